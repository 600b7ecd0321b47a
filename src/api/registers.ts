// The registers and flags as properties.
import { CORE_REGISTERS, type RegisterAccess, registersOf } from "../cpu/registers.ts";
import { Sr } from "../cpu/status.ts";
import { isSecondName } from "../isa/parts.ts";
import type { Emulator } from "../machine/emulator.ts";
import { checkValue } from "./checks.ts";
import type { Flags, Registers } from "./types.ts";

const FLAG_BITS = { x: Sr.Extend, n: Sr.Negative, z: Sr.Zero, v: Sr.Overflow, c: Sr.Carry };

/** The object is sealed, so that a misspelt name throws when it is set. Its keys list each register once. */
export function registersView({ cpu, journal }: Emulator): Registers {
  const view = {} as Registers;
  const define = (name: string, { read, write }: RegisterAccess, enumerable: boolean): void => {
    const set = (given: number): void => {
      const value = checkValue(given, name);
      journal.change(() => write(cpu, value));
    };
    Object.defineProperty(view, name, { enumerable, get: () => read(cpu), set });
  };
  for (const [name, access] of Object.entries(registersOf(cpu.part)))
    define(name, access, !isSecondName(cpu.part, name));
  define("sp", CORE_REGISTERS.a7, false);
  return Object.seal(view);
}

export function flagsView(registers: Registers): Flags {
  const view = {} as Flags;
  for (const [name, bit] of Object.entries(FLAG_BITS)) {
    const set = (isSet: boolean): void => {
      registers.sr = isSet ? registers.sr | bit : registers.sr & ~bit;
    };
    Object.defineProperty(view, name, { enumerable: true, get: () => (registers.sr & bit) !== 0, set });
  }
  return Object.seal(view);
}
