// Execution times of the V2 core: section 9 of the manual, which writes them as C(r/w).
// Assumed: an instruction with no published time costs what its nearest kin does.
import { isInMemory, Mode, type Operand, type Size } from "./operand.ts";
import type { Part } from "./parts.ts";

export interface Timing {
  /** With aligned operands. For a conditional branch, when it is not taken. */
  readonly cycles: number;
  readonly reads: number;
  readonly writes: number;
  /** Only a conditional branch has this. */
  readonly takenCycles?: number;
}

export interface TimedInstruction {
  readonly operands: readonly Operand[];
  readonly size: Size;
  readonly address: number;
}

export type TimingRule = (instruction: TimedInstruction, part: Part) => Timing;

export function fixed(cycles: number, reads = 0, writes = 0): TimingRule {
  return () => ({ cycles, reads, writes });
}

const isIndexed = ({ mode }: Operand): boolean => mode === Mode.Indexed || mode === Mode.PcIndexed;

/** No instruction has two indexes. */
function indexCycles(operands: readonly Operand[]): number {
  return operands.some(isIndexed) ? 1 : 0;
}

/** One time without a memory operand and another with it. Everywhere in the tables an index adds one cycle. */
export function byOperand(inRegister: number, inMemory: number, reads: number, writes: number): TimingRule {
  return ({ operands }) =>
    operands.some(isInMemory)
      ? { cycles: inMemory + indexCycles(operands), reads, writes }
      : { cycles: inRegister, reads: 0, writes: 0 };
}

export const ONE_CYCLE = fixed(1);
export const READ = byOperand(1, 3, 1, 0);
export const WRITE = byOperand(1, 1, 0, 1);
export const READ_MODIFY_WRITE = byOperand(1, 3, 1, 1);

/** Tables 9-1 and 9-2. TST and the later extending moves cost what a move to a register does. */
export const MOVE: TimingRule = ({ operands, size }) => {
  const reads = isInMemory(operands[0]) ? 1 : 0;
  const writes = operands.length > 1 && isInMemory(operands[1]) ? 1 : 0;
  const slow = reads === 1 || (writes === 1 && operands[0].mode === Mode.Immediate);
  return { cycles: (slow ? (size === 4 ? 2 : 3) : 1) + indexCycles(operands), reads, writes };
};

export function moveMultiple(direction: "load" | "store"): TimingRule {
  return ({ operands }) => {
    const count = operands[direction === "load" ? 1 : 0].value.toString(2).replaceAll("0", "").length;
    return { cycles: 1 + count, reads: direction === "load" ? count : 0, writes: direction === "store" ? count : 0 };
  };
}

/** Assumed: without a MAC the multiplier never finishes early, and the MCF5206e multiplies in its MAC. */
export const MULTIPLY: TimingRule = (instruction, part) => {
  const [word, long] = part.features.has("emac") ? [4, 4] : part.features.has("mac") ? [3, 5] : [9, 18];
  const cycles = instruction.size === 2 ? word : long;
  return byOperand(cycles, cycles + 2, 1, 0)(instruction, part);
};

/** Assumed: a divide always takes its longest time, and only the MCF5206e hides the read. */
export const DIVIDE_LONG: TimingRule = (instruction, part) =>
  byOperand(35, part.name === "5206e" ? 35 : 38, 1, 0)(instruction, part);

/** Assumed: the three parts without a divider, the oldest, take 8. */
export const RETURN_FROM_EXCEPTION: TimingRule = (_, part) => ({
  cycles: part.core === "V2" && !part.features.has("div") ? 8 : 10,
  reads: 2,
  writes: 0,
});

export const MOVE_TO_SR: TimingRule = ({ operands: [source] }) => ({
  cycles: source.mode === Mode.Immediate && source.value & 0x2000 ? 1 : 7,
  reads: 0,
  writes: 0,
});

/** Table 9-7: the core predicts that a backward branch is taken and a forward one is not. */
export const CONDITIONAL_BRANCH: TimingRule = ({ operands: [target], address }) => {
  const backward = ((target.value - address - 2) | 0) < 0;
  return { cycles: backward ? 3 : 1, takenCycles: backward ? 2 : 3, reads: 0, writes: 0 };
};

/** Issue rates. Assumed: reading the result never stalls, and the load adds 2 cycles on the MAC and 1 on the EMAC. */
export const MULTIPLY_ACCUMULATE: TimingRule = (instruction, part) => {
  const cycles = instruction.size === 4 && part.features.has("mac") ? 3 : 1;
  return byOperand(cycles, cycles + (part.features.has("mac") ? 2 : 1), 1, 0)(instruction, part);
};

/** What the original MAC adds to a long multiply in fractional mode. */
export const FRACTIONAL_LONG_PENALTY = 1;

/** Assumed: every exception and interrupt takes as long as TRAP, the one entry that the tables give. */
export const EXCEPTION_CYCLES = 15;

/** Extra cycles for a misaligned operand, by its address modulo 4: the core splits the access. */
export function misalignmentCycles(size: Size, isWrite: boolean): readonly number[] {
  return (isWrite ? MISALIGNED_WRITES : MISALIGNED_READS)[size];
}

const MISALIGNED_READS = { 1: [0, 0, 0, 0], 2: [0, 2, 0, 2], 4: [0, 3, 2, 3] };
const MISALIGNED_WRITES = { 1: [0, 0, 0, 0], 2: [0, 1, 0, 1], 4: [0, 2, 1, 2] };

/** Such as `3(1/0)`, or `1/3(0/0)` for a branch: not taken, then taken. */
export function formatTiming({ cycles, takenCycles, reads, writes }: Timing): string {
  return `${cycles}${takenCycles === undefined ? "" : `/${takenCycles}`}(${reads}/${writes})`;
}
