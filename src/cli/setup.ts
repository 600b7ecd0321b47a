// From a command line to a machine with its program loaded.
import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { definitionFor } from "../api/boards.ts";
import { coreOf } from "../api/core.ts";
import { Machine } from "../api/machine.ts";
import type { BoardDefinition } from "../boards/definition.ts";
import { SANDBOX } from "../boards/sandbox.ts";
import type { NamedImage } from "../boards/start.ts";
import { InputError } from "../errors.ts";
import { detectFormat, readImage } from "../formats/read-image.ts";
import { decodeText } from "../formats/text.ts";
import { readInput } from "./files.ts";
import { parseAddress } from "./numbers.ts";
import type { RunOptions } from "./run-options.ts";
import { assembleFiles, isSourceFile } from "./sources.ts";

export interface Setup {
  machine: Machine;
  /** Every file that was read, which no output may replace. */
  inputs: string[];
}

const TEXT_SAMPLE_BYTES = 512;

export async function setUp(files: readonly string[], given: RunOptions): Promise<Setup> {
  const state = given.loadState && new (await import("./saved-state.ts")).SavedState(given.loadState);
  const options = state ? state.complete(given) : given;
  const inputs = [...files];
  const board = await findBoard(options.board, inputs);
  if (files.length === 0 && options.loadState === undefined && !board.images?.length) {
    throw new InputError("there is nothing to run; name a source or an image, as in `coldfire run hello.s`");
  }
  const { ram, engine, timing } = options;
  const build = (cpu: string | undefined): Machine => new Machine({ board, cpu, ram, engine, timing });
  let machine = build(options.cpu);

  const { loadAddress, images } = coreOf(machine).board;
  const programChoosesPart = board === SANDBOX && options.cpu === undefined;
  const programs = await readPrograms(
    files,
    { ...options, cpu: programChoosesPart ? undefined : machine.cpu },
    board === SANDBOX ? undefined : loadAddress,
    inputs,
  );
  for (const { file, address = loadAddress } of images) {
    const name = isAbsolute(file) ? file : join(dirname(options.board ?? "."), file);
    inputs.push(name);
    programs.push({ name, image: readImage(readInput(name), { name, loadAddress: address }) });
  }
  const asked = programs.find(({ image }) => image.cpu)?.image.cpu;
  if (programChoosesPart && asked && asked !== machine.cpu) machine = build(asked);

  if (programs.length > 0) machine.load(programs, { entry: parseEntry(options.entry) });
  if (options.allowDir) {
    const { AllowedFiles } = await import("./allowed-files.ts");
    coreOf(machine).hostCalls.descriptors.files = new AllowedFiles(options.allowDir);
  }
  if (state) state.loadInto(machine);
  return { machine, inputs };
}

async function findBoard(name: string | undefined, inputs: string[]): Promise<BoardDefinition> {
  if (name === undefined) return SANDBOX;
  if (!/\.json$|[/\\]/i.test(name)) {
    try {
      return definitionFor({ board: name });
    } catch (error) {
      if (!existsSync(name)) throw error;
    }
  }
  inputs.push(name);
  const text = decodeText(readInput(name), name);
  const { parseBoard } = await import("../boards/parse-board.ts");
  return parseBoard(text, name);
}

function parseEntry(text: string | undefined): string | number | undefined {
  if (text === undefined || !/^[\d$]/.test(text)) return text;
  try {
    return parseAddress(text);
  } catch (error) {
    throw new InputError(`--entry: ${(error as Error).message}`);
  }
}

/** In the order of the command line. All the sources make one program, in the place of the first. */
async function readPrograms(
  files: readonly string[],
  options: RunOptions,
  boardAddress: number | undefined,
  inputs: string[],
): Promise<NamedImage[]> {
  const loadAddress = options.loadAddress ?? boardAddress;
  const programs: NamedImage[] = [];
  const sources: string[] = [];
  let sourcesAt = 0;
  let hasRawBinary = false;
  for (const name of files) {
    const isSource = isSourceFile(name);
    // Some tools call their S-records `.s`.
    const bytes = readInput(name);
    const format = detectFormat(bytes);
    if (isSource && (format === "bin" || (format !== "elf" && !startsWithRecord(bytes)))) {
      if (sources.push(name) === 1) sourcesAt = programs.length;
      continue;
    }
    if (format === "bin" && options.loadAddress === undefined) refuseText(name, bytes);
    hasRawBinary ||= format === "bin";
    programs.push({ name, image: readImage(bytes, { name, loadAddress }) });
  }
  if (sources.length > 0) {
    const { cpu, dialect, includeDir: includeDirs, define: defines } = options;
    const origin = hasRawBinary ? boardAddress : loadAddress;
    const onInclude = (path: string): number => inputs.push(path);
    const { image } = await assembleFiles(sources, { cpu, dialect, includeDirs, defines, origin, onInclude });
    if (image.segments.length === 0) throw new InputError(`${sources.join(", ")}: there is no code to run`);
    programs.splice(sourcesAt, 0, { name: sources.join(", "), image });
  } else if (options.loadAddress !== undefined && !hasRawBinary) {
    throw new InputError("--load-address is for raw binaries and sources; other files carry their own addresses");
  }
  return programs;
}

function startsWithRecord(bytes: Uint8Array): boolean {
  return /^\s*(S\d|:)[0-9a-f]{8,}$/im.exec(decodeText(bytes.subarray(0, 2 * TEXT_SAMPLE_BYTES)))?.index === 0;
}

/** Text would run as instructions, and crash in a way that says nothing of the mistake. */
function refuseText(name: string, bytes: Uint8Array): void {
  const sample = String.fromCharCode(...bytes.subarray(0, TEXT_SAMPLE_BYTES));
  if (sample.length < 16 || !sample.includes("\n") || !/^[\t\r\n -~]*$/.test(sample)) return;
  throw new InputError(
    `${name} is text, but not S-records or Intel HEX. An assembly source's name must end in .s, .S or .asm; ` +
      "to run these bytes as they are, give --load-address",
  );
}
