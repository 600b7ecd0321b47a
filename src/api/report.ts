// What to tell a person about a stop: one line, or for a crash the whole report.
import { DbugCall } from "../boards/host/dbug.ts";
import { type Exception, FaultStatus, Vector, vectorName } from "../cpu/exceptions.ts";
import type { Standstill } from "../cpu/processor.ts";
import { formatFlags } from "../cpu/status.ts";
import { printable } from "../formats/text.ts";
import { hex, hexDigits } from "../hex.ts";
import { describeForeign } from "../isa/foreign.ts";
import type { Core } from "./core.ts";
import { disassembleAt, instructionAt, wordsAt } from "./instructions.ts";
import type { Stop } from "./types.ts";

const SIZE_NAMES: Record<number, string> = { 1: "byte", 2: "word", 4: "longword" };
const UNKNOWN_OPWORD = [Vector.IllegalInstruction, Vector.LineA, Vector.LineF];

/** Such as `0x00010004 in main+0x4 (blink.s:7)`. */
export function describePlace({ symbols }: Core, address: number): string {
  const name = symbols.describe(address);
  const line = symbols.lineAt(address);
  return printable(hex(address) + (name ? ` in ${name}` : "") + (line ? ` (${line.file}:${line.line})` : ""));
}

/** The cause and the place, the instruction there, any notes, and the registers. */
export function formatReport(core: Core, cause: string, address: number, notes: readonly string[] = []): string {
  const { cpu } = core.emulator;
  const instruction = disassembleAt(core, address);
  const words = wordsAt(core, address).slice(0, (instruction?.bytes.length ?? 0) / 2);
  const listing = `${hexDigits(address)}  ${words.map((word) => hexDigits(word, 4)).join(" ")}  ${instruction?.text}`;
  const row = (first: number): string =>
    [0, 1, 2, 3].map((at) => `${"da"[first >> 3]}${(first + at) & 7} ${hexDigits(cpu.get(first + at))}`).join("  ");
  const mode = cpu.isSupervisor ? "supervisor" : "user";
  return [
    `${cause} at ${describePlace(core, address)}`,
    ...(instruction ? [`    ${printable(listing)}`] : []),
    ...notes.map((note) => `note: ${note}`),
    ...[0, 4, 8, 12].map((first) => `    ${row(first)}`),
    `    pc ${hexDigits(cpu.pc)}  sr ${hexDigits(cpu.sr, 4)} (${mode}, mask ${(cpu.sr >> 8) & 7}, ${formatFlags(cpu.sr)})`,
  ].join("\n");
}

function describeAccess({ kind, address, size }: NonNullable<Exception["access"]>): string {
  if (kind === "fetch") return `fetch from ${address % 2 ? "the odd address " : ""}${hex(address)}`;
  return `${SIZE_NAMES[size]} ${kind === "read" ? "read from" : "write to"} ${hex(address)}`;
}

export function describeCrash(
  core: Core,
  crash: Exclude<Standstill, { kind: "halt" }>,
): { cause: string; report: string } {
  const { exception } = crash;
  const address = exception?.address ?? core.emulator.cpu.pc;
  let cause = "fault on fault";
  let notes: string[];
  if (crash.kind === "noHandler") {
    const { vector, access } = crash.exception;
    cause = vectorName(vector) + (access ? ` (${describeAccess(access)})` : "");
    notes = [...explain(core, crash.exception), describeVector(core, vector)];
  } else if (crash.access) {
    const entered = exception ? `${vectorName(exception.vector)} (vector ${exception.vector})` : "reset";
    notes = [`the ${describeAccess(crash.access)} failed while the processor was entering ${entered}`];
    if (crash.access.kind === "write") notes.push("the stack pointer does not point into RAM");
  } else {
    notes = ["the processor has halted, and only a reset starts it again"];
  }
  return { cause, report: formatReport(core, cause, address, notes) };
}

function describeVector({ emulator: { cpu, space } }: Core, vector: number): string {
  const entry = cpu.vbr + 4 * vector;
  const value = space.peek(entry, 4);
  return `the program has no handler for vector ${vector}${value ? ` (${hex(entry)} holds ${hex(value)})` : ""}`;
}

function explain(core: Core, { vector, address, access, faultStatus, level }: Exception): string[] {
  const { cpu, space } = core.emulator;
  if (level !== undefined) return [];
  const words = wordsAt(core, address);
  const hasBadIndex = vector === Vector.AddressError && instructionAt(core, address)?.hasBadIndex;
  if (UNKNOWN_OPWORD.includes(vector) || hasBadIndex) {
    const foreign = words.length > 0 ? describeForeign(words.slice(0, 3), cpu.part) : undefined;
    if (foreign) return [foreign];
    return words[0] === 0 ? ["there is no code here: the program has run off its end, or jumped astray"] : [];
  }
  if (vector === Vector.AccessError && access) {
    const name = space.spanAt(access.address)?.region.name;
    if (faultStatus === FaultStatus.WriteProtected) return [`'${name}' is read-only`];
    return [`nothing answers at ${hex(access.address)} on ${core.boardName}`];
  }
  return vector === Vector.PrivilegeViolation ? ["only supervisor mode may run this instruction"] : [];
}

/** A program for another monitor ends at its first call, and its author should learn why. */
export function describeUnknownCall(core: Core): string | undefined {
  const { cpu, space } = core.emulator;
  const call = cpu.get(0) & 0xffff;
  if (space.peek(cpu.pc - 2, 2) !== 0x4e4f || call in DbugCall) return undefined;
  return `trap #15 with ${call} in d0 is no call of dBUG, so it went back to the monitor (EASy68K's tasks are not there)`;
}

export function describeStop(core: Core, stop: Stop): string {
  const { pc } = core.emulator.cpu;
  switch (stop.reason) {
    case "crash":
      return stop.report;
    case "exit":
      return describeUnknownCall(core) ?? `exited with status ${stop.status}`;
    case "return":
      return "returned from the entry point";
    case "halt":
      return `halted at ${describePlace(core, core.emulator.space.peek(pc - 2, 2) === 0x4ac8 ? pc - 2 : pc)}`;
    case "idle":
      return `waiting in STOP at ${describePlace(core, (pc - 4) >>> 0)}`;
    case "input":
      return `waiting for console input at ${describePlace(core, pc)}`;
    case "limit":
      return `reached its limit at ${describePlace(core, pc)}`;
    default:
      return `stopped at ${describePlace(core, pc)}`;
  }
}
