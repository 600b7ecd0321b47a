// The library. All that is exported here is kept for good, works in a browser, and is described in docs/api.md.

export { Checker, Profiler, type ProfilerOptions } from "./api/analysis.ts";
export { Machine } from "./api/checked-machine.ts";
export { Debugger, type DebugStop, type MoveLimits, type StepOptions } from "./api/debugger.ts";
export { GuestError } from "./api/guest-error.ts";
export { Pacer, type Slice } from "./api/pacer.ts";
export {
  type BoardSummary,
  describeInstruction,
  detectDialect,
  type InstructionHelp,
  listBoards,
  listParts,
  type PartSummary,
  type Vocabulary,
  vocabularyOf,
} from "./api/reference.ts";
export { loadState, saveState } from "./api/snapshot-file.ts";
export type * from "./api/types.ts";
export {
  type AssembleOptions,
  type Assembly,
  AssemblyError,
  assemble,
  type Diagnostic,
  formatDiagnostic,
  type ListingLine,
  type Source,
} from "./assembler/assemble.ts";
export type { BoardDefinition } from "./boards/definition.ts";
export { parseBoard } from "./boards/parse-board.ts";
export type { Breakpoint, Condition, ExceptionFrame, StackFrame, WatchKind } from "./debug/events.ts";
export type { CheckWarning, FunctionCycles, LineCycles } from "./debug/reports.ts";
export {
  type DisassembleOptions,
  type Disassembly,
  type DisassemblyLine,
  disassemble,
} from "./disassembler/disassemble.ts";
export { InputError } from "./errors.ts";
export type { Image, ImageSymbol, LineRange, Segment } from "./formats/image.ts";
export { MAX_FILE_BYTES } from "./formats/limits.ts";
export { detectFormat, type ImageFormat, type ReadOptions, readImage } from "./formats/read-image.ts";
export { decodeText } from "./formats/text.ts";
export { type WriteOptions, writeImage } from "./formats/write-image.ts";
