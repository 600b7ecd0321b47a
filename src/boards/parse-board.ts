// Reads and checks board files. A mistake is reported with its line, its place in the definition and its cause.
import { findNodeAtLocation, type Node, type ParseError, parseTree, printParseErrorCode, visit } from "jsonc-parser";
import type { z } from "zod";
import { InputError } from "../errors.ts";
import { formatSize } from "../formats/limits.ts";
import { printable } from "../formats/text.ts";
import { BUILT_IN_BOARD_NAMES, buildBoard, builtInBoard } from "./board.ts";
import { BoardError, notOneOf, type Path } from "./board-error.ts";
import { BOARD_FORMAT_VERSION, type BoardDefinition } from "./definition.ts";
import { MAX_BOARD_FILE_BYTES, MAX_BOARD_NESTING } from "./limits.ts";
import { completeBoard, extendingBoard } from "./schema.ts";

const MAX_MESSAGE_LENGTH = 800;

/** By the parser's name for the error. The other names say what was expected. */
const SYNTAX_ERRORS: Record<string, string> = {
  InvalidSymbol: 'this is not JSON; names and strings need double quotes, and so does a number such as "0x10"',
  InvalidNumberFormat: "a number is malformed",
  UnexpectedEndOfNumber: "a number is malformed",
  UnexpectedEndOfComment: "a comment is not closed",
  UnexpectedEndOfString: "a string is not closed",
  InvalidUnicode: "\\u needs four hexadecimal digits",
  InvalidEscapeCharacter: "a string has an unknown escape; write a backslash twice, or use / in a path",
  InvalidCharacter: "a string holds a control character",
};

const LISTS = ["memory", "devices", "stubs", "images", "leds", "switches"] as const;
type Entry = { name?: string };

/** The text is JSON, which may have comments and trailing commas. */
export function parseBoard(text: string, fileName: string): BoardDefinition {
  if (text.length > MAX_BOARD_FILE_BYTES) {
    throw new InputError(
      `${fileName} is larger than the limit of ${formatSize(MAX_BOARD_FILE_BYTES)} for a board file`,
    );
  }
  const refuse = (offset: number, cause: string): InputError => {
    const lines = text.slice(0, offset).split("\n");
    return complaint(`${fileName}:${lines.length}:${lines[lines.length - 1].length + 1}`, cause);
  };
  checkSyntax(text, refuse);
  const tree = parseTree(text, [], { allowTrailingComma: true }) as Node;
  try {
    return check(toValue(tree, []));
  } catch (error) {
    throw error instanceof BoardError ? refuse(offsetOf(tree, error.path), error.message) : error;
  }
}

export function checkBoard(board: unknown, name = "the board"): BoardDefinition {
  try {
    return check(board);
  } catch (error) {
    throw error instanceof BoardError ? complaint(name, error.message) : error;
  }
}

function complaint(place: string, cause: string): InputError {
  const shown = cause.length > MAX_MESSAGE_LENGTH ? `${cause.slice(0, MAX_MESSAGE_LENGTH)}...` : cause;
  return new InputError(`${place}: ${printable(shown)}`);
}

function checkSyntax(text: string, refuse: (offset: number, cause: string) => InputError): void {
  let depth = 0;
  const open = (offset: number): void => {
    if (++depth > MAX_BOARD_NESTING)
      throw refuse(offset, `brackets nest deeper than the limit of ${MAX_BOARD_NESTING}`);
  };
  const close = (): void => void depth--;
  const onError = (code: ParseError["error"], offset: number): never => {
    const name = printParseErrorCode(code);
    const expected = name.replace("Expected", "").replace(/\B[A-Z]/g, " $&");
    const cause = SYNTAX_ERRORS[name] ?? `${expected.toLowerCase()} expected`;
    throw refuse(offset, text.trim() === "" ? "the file is empty" : cause);
  };
  const visitor = { onObjectBegin: open, onArrayBegin: open, onObjectEnd: close, onArrayEnd: close, onError };
  visit(text, visitor, { allowTrailingComma: true });
}

/** Unlike JSON.parse, it does not let the second of two equal keys win in silence. */
function toValue({ type, value, children = [] }: Node, path: Path): unknown {
  if (type === "array") return children.map((child, index) => toValue(child, [...path, index]));
  if (type !== "object") return value;
  const fields = new Map<string, unknown>();
  for (const property of children) {
    const [{ value: key }, child] = property.children as Node[];
    if (fields.has(key)) throw new BoardError([...path, key], "this field is given twice");
    fields.set(key, toValue(child, [...path, key]));
  }
  return Object.fromEntries(fields);
}

/** Of the nearest thing that is there: a missing field is blamed on its object. */
function offsetOf(tree: Node, path: Path): number {
  const node = findNodeAtLocation(tree, path as (string | number)[]);
  if (!node) return offsetOf(tree, path.slice(0, -1));
  return node.parent?.type === "property" ? node.parent.offset : node.offset;
}

function check(board: unknown): BoardDefinition {
  if (typeof board !== "object" || board === null || Array.isArray(board)) {
    throw new BoardError([], "a board is a JSON object");
  }
  if ("version" in board && typeof board.version === "number" && board.version > BOARD_FORMAT_VERSION) {
    const cause = `the format is version ${board.version}, and this coldfire reads version ${BOARD_FORMAT_VERSION}`;
    throw new BoardError(["version"], `${cause}; update coldfire`);
  }
  if (!("extends" in board)) return tryOut(conform(completeBoard, board));
  const { extends: baseName, ...own } = conform(extendingBoard, board);
  const base = builtInBoard(baseName);
  if (!base) throw notOneOf(["extends"], "built-in board", baseName, BUILT_IN_BOARD_NAMES);
  const merged = { ...base, description: undefined, ...own } as BoardDefinition;
  const lists = Object.fromEntries(LISTS.map((key) => [key, mergeLists(base[key] as Entry[], own[key] as Entry[])]));
  try {
    return tryOut(JSON.parse(JSON.stringify({ ...merged, ...lists })));
  } catch (error) {
    if (!(error instanceof BoardError)) throw error;
    // The path must lead into the file's own list, not the merged one.
    const [key, index, ...rest] = error.path as [(typeof LISTS)[number], number];
    const entry = lists[key]?.[index];
    if (!entry) throw error;
    const ownIndex = (own[key] as Entry[] | undefined)?.indexOf(entry) ?? -1;
    if (ownIndex >= 0) throw new BoardError([key, ownIndex, ...rest], error.reason);
    throw new BoardError(["extends"], `${baseName}'s '${entry.name}' no longer fits: ${error.reason}`);
  }
}

function mergeLists(base: Entry[] = [], own: Entry[] = []): Entry[] {
  const merged = base.map((entry) => own.find(({ name }) => name !== undefined && name === entry.name) ?? entry);
  return [...merged, ...own.filter((entry) => !merged.includes(entry))];
}

/** Building the board finds what its shape cannot show: overlaps, unknown pins, sources taken twice. */
function tryOut(definition: BoardDefinition): BoardDefinition {
  buildBoard(definition, { engine: "interpreter" });
  return definition;
}

function conform<Shape extends z.ZodType>(schema: Shape, board: object): z.output<Shape> {
  const result = schema.safeParse(board, { reportInput: true, error: describeIssue });
  if (result.success) return result.data;
  // A misspelt field is also a missing one, and the misspelling is the better hint.
  const { issues } = result.error;
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  if (issue.code === "unrecognized_keys") throw new BoardError([...issue.path, issue.keys[0]], issue.message);
  throw new BoardError(issue.path, issue.input === undefined ? "this field is missing" : issue.message);
}

function describeIssue(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === "unrecognized_keys") {
    return `unknown field; the fields here are ${Object.keys((issue.inst as z.ZodObject).shape).join(", ")}`;
  }
  if (issue.code === "invalid_value") return `expected ${issue.values.map((one) => JSON.stringify(one)).join(" or ")}`;
  if (issue.code !== "invalid_type") return undefined;
  const expected: Record<string, string> = { array: "a list", boolean: "true or false", string: "a string" };
  return `expected ${expected[issue.expected] ?? "an object"}`;
}
