// The instructions of the MAC and the EMAC. Their arithmetic is in mac-unit.ts.
import type { Instruction } from "../../isa/form.ts";
import { Mode, type Operand, SPECIAL_NAMES } from "../../isa/operand.ts";
import { FRACTIONAL_LONG_PENALTY } from "../../isa/timing.ts";
import { addressOf, read } from "../addressing.ts";
import { type Core, type Semantics, Slot, type Value } from "../core.ts";
import { setCcr } from "../flags.ts";
import {
  accumulate,
  formatOf,
  getExtensions,
  getMacsr,
  loadAccumulator,
  multiply,
  overflowOf,
  readAccumulator,
  setAccumulator,
  setExtensions,
  setMacsr,
  setMask,
  setOverflow,
} from "../mac-unit.ts";

const FIRST_EXTENSION = SPECIAL_NAMES.indexOf("accext01");

/** The MAC's one accumulator, named or not, is number 0. */
function accumulatorOf(operand: Operand | undefined): number {
  return operand && operand.value < 4 ? operand.value : 0;
}

/** Multiplies, and applies the product to the accumulators that the operands from `first` on name. */
function multiplyInto(cpu: Core, { operands, size }: Instruction, first: number, ...subtractions: boolean[]): void {
  const format = formatOf(cpu, cpu.macMode());
  const factor = ({ register, modified: isUpper }: Operand): Value => {
    const value = cpu.get(register);
    if (size === 4) return value;
    const inTop = isUpper ? cpu.and(value, ~0xffff) : cpu.shl(value, 16);
    return format.fractional ? inTop : format.signed ? cpu.sar(inTop, 16) : cpu.shr(inTop, 16);
  };
  const product = multiply(cpu, format, factor(operands[0]), factor(operands[1]), operands[2].value);
  for (const [index, subtracts] of subtractions.entries()) {
    accumulate(cpu, format, accumulatorOf(operands[first + index]), product, subtracts);
  }
  if (size === 4 && format.fractional && !format.isEmac) cpu.stall(FRACTIONAL_LONG_PENALTY);
}

/** With `&`, MASK limits the address, except that (An)+ reads where An points and limits the new An. */
function maskedAddress(cpu: Core, operand: Operand): Value {
  const address = addressOf(cpu, operand, 4);
  if (!operand.modified) return address;
  const mask = cpu.get(Slot.MacMask);
  const { mode, register } = operand;
  if (mode === Mode.PostIncrement || mode === Mode.PreDecrement) cpu.set(register, cpu.and(cpu.get(register), mask));
  return mode === Mode.PostIncrement ? address : cpu.and(address, mask);
}

/** Assumed: the multiply sees the registers as they were before the load, and a failed load abandons it. */
function multiplyWithLoad(cpu: Core, instruction: Instruction, subtracts: boolean): void {
  const [, , , source, destination] = instruction.operands;
  const before = cpu.get(source.register);
  const loaded = cpu.load(maskedAddress(cpu, source), 4);
  const after = cpu.get(source.register);
  cpu.set(source.register, before);
  multiplyInto(cpu, instruction, 5, subtracts);
  cpu.set(source.register, after);
  cpu.set(destination.register, loaded);
}

const moveFromAcc: Semantics = (cpu, { operands }) =>
  cpu.set(operands[1].register, readAccumulator(cpu, cpu.macMode(), accumulatorOf(operands[0])));

export const MAC: Record<string, Semantics> = {
  mac: (cpu, instruction) => multiplyInto(cpu, instruction, 3, false),
  msac: (cpu, instruction) => multiplyInto(cpu, instruction, 3, true),
  macWithLoad: (cpu, instruction) => multiplyWithLoad(cpu, instruction, false),
  msacWithLoad: (cpu, instruction) => multiplyWithLoad(cpu, instruction, true),
  maaac: (cpu, instruction) => multiplyInto(cpu, instruction, 3, false, false),
  masac: (cpu, instruction) => multiplyInto(cpu, instruction, 3, false, true),
  msaac: (cpu, instruction) => multiplyInto(cpu, instruction, 3, true, false),
  mssac: (cpu, instruction) => multiplyInto(cpu, instruction, 3, true, true),

  moveToAcc(cpu, { operands }) {
    loadAccumulator(cpu, formatOf(cpu, cpu.macMode()), accumulatorOf(operands[1]), read(cpu, operands[0], 4));
  },

  moveFromAcc,

  movclr(cpu, instruction) {
    const index = accumulatorOf(instruction.operands[0]);
    moveFromAcc(cpu, instruction);
    cpu.setWide(Slot.Acc0 + index, 0n);
    setOverflow(cpu, index, 0);
  },

  copyAcc(cpu, { operands }) {
    const [from, to] = operands.map(accumulatorOf);
    setAccumulator(cpu, formatOf(cpu, cpu.macMode()), to, cpu.getWide(Slot.Acc0 + from), overflowOf(cpu, from));
  },

  moveToAccExtension(cpu, { operands }) {
    setExtensions(cpu, operands[1].value - FIRST_EXTENSION, read(cpu, operands[0], 4));
  },

  moveFromAccExtension(cpu, { operands }) {
    cpu.set(operands[1].register, getExtensions(cpu, operands[0].value - FIRST_EXTENSION));
  },

  moveToMacsr: (cpu, { operands }) => setMacsr(cpu, read(cpu, operands[0], 4)),
  moveFromMacsr: (cpu, { operands }) => cpu.set(operands[1].register, getMacsr(cpu)),
  moveToMask: (cpu, { operands }) => setMask(cpu, read(cpu, operands[0], 4)),
  moveFromMask: (cpu, { operands }) => cpu.set(operands[1].register, cpu.get(Slot.MacMask)),
  moveMacsrToCcr: (cpu) => setCcr(cpu, cpu.get(Slot.MacFlags)),
};
