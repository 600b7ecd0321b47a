// What an editor or a menu needs to know about boards, parts and the assembler's words.
import { detectDialect as detect } from "../assembler/dialect.ts";
import { DIRECTIVES, mnemonicsOf, RUNTIME_NAMES, registersOf } from "../assembler/names.ts";
import { cyclesAreEstimates, DEFAULT_PART_NAME, findPart, isaName, PARTS } from "../isa/parts.ts";
import { type FormHelp, referenceFor } from "../isa/reference.ts";
import { boardNames, definitionFor } from "./boards.ts";

export interface BoardSummary {
  name: string;
  description: string;
  cpu: string;
}

export interface PartSummary {
  /** As GCC's -mcpu spells it. */
  name: string;
  /** `V1` to `V4e`. */
  core: string;
  /** `ISA_A`, `ISA_A+`, `ISA_B` or `ISA_C`. */
  isa: string;
  /** The published tables describe the V2 core, and the others borrow them. */
  cyclesAreEstimates: boolean;
}

export interface InstructionHelp {
  mnemonic: string;
  summary: string;
  forms: FormHelp[];
}

export interface Vocabulary {
  /** With their sizes: `add.l`, `lea`. */
  mnemonics: string[];
  registers: string[];
  /** Each may be written with or without a leading dot. */
  directives: string[];
  /** The routines that a source may call without defining them. */
  runtime: string[];
}

/** The built-in boards. */
export function listBoards(): BoardSummary[] {
  return boardNames().map((name) => {
    const { description = "", part } = definitionFor({ board: name });
    return { name, description, cpu: part };
  });
}

export function listParts(): PartSummary[] {
  return PARTS.map((part) => {
    return { name: part.name, core: part.core, isa: isaName(part), cyclesAreEstimates: cyclesAreEstimates(part) };
  });
}

/** Takes `add` or `ADD.L`. With a part, the forms and cycles are that part's, unless it lacks the instruction. */
export function describeInstruction(name: string, cpu?: string): InstructionHelp | undefined {
  const found = referenceFor(name, cpu === undefined ? undefined : findPart(cpu));
  return found && { ...found, forms: found.forms.map(({ form: _, ...facts }) => facts) };
}

/** The words that the assembler knows for a part. */
export function vocabularyOf(cpu = DEFAULT_PART_NAME): Vocabulary {
  const part = findPart(cpu);
  return {
    mnemonics: mnemonicsOf(part),
    registers: registersOf(part),
    directives: [...DIRECTIVES],
    runtime: [...RUNTIME_NAMES],
  };
}

/** The dialect that `assemble` would take a source for. */
export function detectDialect(text: string): "gnu" | "motorola" | "codewarrior" {
  return detect(text);
}
