// What every tool here looks at: a machine, and the names and source lines of its programs.
import type { SymbolTable } from "../formats/symbols.ts";
import { hex } from "../hex.ts";
import { decode } from "../isa/decode.ts";
import type { Instruction } from "../isa/form.ts";
import { formatInstruction } from "../isa/format.ts";
import type { Emulator } from "../machine/emulator.ts";

export interface Target {
  readonly emulator: Emulator;
  readonly symbols: SymbolTable;
}

/** Decodes without side effects. Undefined where there is no instruction, or no memory. */
export function peekInstruction({ space, cpu }: Emulator, address: number): Instruction | undefined {
  if (address & 1 || space.peek(address, 2) === undefined) return undefined;
  return decode((at) => space.peek(at, 2) ?? 0, address, cpu.part);
}

export function instructionText({ emulator, symbols }: Target, instruction: Instruction): string {
  return formatInstruction(instruction, { part: emulator.cpu.part, nameOf: (address) => symbols.describe(address) });
}

/** Such as `main+0x1c`, or else the number. */
export function nameOf({ symbols }: Target, address: number): string {
  return symbols.describe(address) ?? hex(address);
}
