// Logic, shifts and bit operations.
import type { Instruction } from "../../isa/form.ts";
import { type Change, modify, read } from "../addressing.ts";
import { type Core, type Semantics, Slot, type Value } from "../core.ts";
import { bitOf, not, setExplicitFlags, setLogicFlags, setZeroFlag } from "../flags.ts";

function withLogicFlags(cpu: Core, result: Value): Value {
  setLogicFlags(cpu, result);
  return result;
}

const and: Change = (cpu, a, b) => withLogicFlags(cpu, cpu.and(a, b));
const or: Change = (cpu, a, b) => withLogicFlags(cpu, cpu.or(a, b));
const exclusiveOr: Change = (cpu, a, b) => withLogicFlags(cpu, cpu.xor(a, b));

/** Shifts by any count, where the host takes the count modulo 32. */
const shiftLeft: Change = (cpu, value, count) => cpu.select(cpu.below(count, 32), cpu.shl(value, count), 0);
const shiftRight: Change = (cpu, value, count) => cpu.select(cpu.below(count, 32), cpu.shr(value, count), 0);
const shiftRightSigned: Change = (cpu, value, count) => cpu.sar(value, cpu.select(cpu.below(count, 32), count, 31));

/** ColdFire never sets V on a shift, so ASL and LSL are one operation. A count of 0 clears C and keeps X. */
function shift(cpu: Core, { operands }: Instruction, shiftBy: Change, lastBitOut: number): void {
  const count = cpu.and(read(cpu, operands[0], 4), 63);
  const value = cpu.get(operands[1].register);
  const result = shiftBy(cpu, value, count);
  const carry = cpu.select(count, bitOf(cpu, shiftBy(cpu, value, cpu.sub(count, 1)), lastBitOut), 0);
  cpu.set(operands[1].register, result);
  cpu.set(Slot.X, cpu.select(count, carry, cpu.get(Slot.X)));
  setExplicitFlags(cpu, result, 0, carry);
}

function bitMask(cpu: Core, { operands, size }: Instruction): Value {
  return cpu.shl(1, cpu.and(read(cpu, operands[0], 4), 8 * size - 1));
}

function tested(cpu: Core, value: Value, mask: Value): Value {
  setZeroFlag(cpu, not(cpu, cpu.and(value, mask)));
  return value;
}

const changeBit: Change = (cpu, value, mask) => cpu.xor(tested(cpu, value, mask), mask);
const clearBit: Change = (cpu, value, mask) => cpu.and(tested(cpu, value, mask), cpu.xor(mask, -1));
const setBit: Change = (cpu, value, mask) => cpu.or(tested(cpu, value, mask), mask);

function modifyBit(cpu: Core, instruction: Instruction, change: Change): void {
  modify(cpu, instruction.operands[1], instruction.size, change, bitMask(cpu, instruction));
}

const testAndSet: Change = (cpu, value, mask) => {
  setLogicFlags(cpu, cpu.signExtend(value, 1));
  return cpu.or(value, mask);
};

/** Exchanges each group of `width` bits that `mask` selects with the group above it. */
function swapGroups(cpu: Core, value: Value, width: number, mask: number): Value {
  return cpu.or(cpu.shl(cpu.and(value, mask), width), cpu.and(cpu.shr(value, width), mask));
}

const reverseBytes: Change = (cpu, value) => swapGroups(cpu, cpu.rotl(value, 16), 8, 0x00ff_00ff);

const reverseBits: Change = (cpu, value) => {
  const nibbles = swapGroups(cpu, reverseBytes(cpu, value, 0), 4, 0x0f0f_0f0f);
  return swapGroups(cpu, swapGroups(cpu, nibbles, 2, 0x3333_3333), 1, 0x5555_5555);
};

const swapHalves: Change = (cpu, value) => withLogicFlags(cpu, cpu.rotl(value, 16));

/** The flags describe the source. */
const findFirstOne: Change = (cpu, value) => cpu.leadingZeros(withLogicFlags(cpu, value));

export const LOGIC: Record<string, Semantics> = {
  and: (cpu, { operands }) => modify(cpu, operands[1], 4, and, read(cpu, operands[0], 4)),
  or: (cpu, { operands }) => modify(cpu, operands[1], 4, or, read(cpu, operands[0], 4)),
  eor: (cpu, { operands }) => modify(cpu, operands[1], 4, exclusiveOr, read(cpu, operands[0], 4)),
  not: (cpu, { operands }) => modify(cpu, operands[0], 4, exclusiveOr, -1),
  lsl: (cpu, instruction) => shift(cpu, instruction, shiftLeft, 31),
  lsr: (cpu, instruction) => shift(cpu, instruction, shiftRight, 0),
  asr: (cpu, instruction) => shift(cpu, instruction, shiftRightSigned, 0),
  swap: (cpu, { operands }) => modify(cpu, operands[0], 4, swapHalves, 0),
  byterev: (cpu, { operands }) => modify(cpu, operands[0], 4, reverseBytes, 0),
  bitrev: (cpu, { operands }) => modify(cpu, operands[0], 4, reverseBits, 0),
  ff1: (cpu, { operands }) => modify(cpu, operands[0], 4, findFirstOne, 0),
  tas: (cpu, { operands }) => modify(cpu, operands[0], 1, testAndSet, 0x80),
  bchg: (cpu, instruction) => modifyBit(cpu, instruction, changeBit),
  bclr: (cpu, instruction) => modifyBit(cpu, instruction, clearBit),
  bset: (cpu, instruction) => modifyBit(cpu, instruction, setBit),

  btst(cpu, instruction) {
    const mask = bitMask(cpu, instruction);
    tested(cpu, read(cpu, instruction.operands[1], instruction.size), mask);
  },
};
