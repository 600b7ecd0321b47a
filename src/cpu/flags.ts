// The condition codes. Most are overwritten unread, so an instruction only notes how to work them out.
import { type Arithmetic, Slot, type Value } from "./core.ts";

export interface FlagStore extends Arithmetic {
  get(slot: number): Value;
  set(slot: number, value: Value): void;
  discard(slot: number): void;
}

/** The low two bits of `Slot.FlagKind` say what `FlagA` and `FlagB` hold. */
enum Kind {
  /** A is the result. V and C are clear. */
  Logic,
  /** The flags are those of A - B. */
  Subtraction,
  /** A is the sum, and B one of its terms. */
  Addition,
  /** A is the result, and B holds V and C as the CCR does. */
  Explicit,
}

const KIND_MASK = 3;
/** With this bit, Z is bit 3 of the kind. A bit test can then set Z without working out the other flags. */
const Z_IS_GIVEN = 4;
const GIVEN_Z_SHIFT = 3;

function setFlags(cpu: FlagStore, kind: Kind, a: Value, b: Value): void {
  cpu.set(Slot.FlagKind, kind);
  cpu.set(Slot.FlagA, a);
  cpu.set(Slot.FlagB, b);
}

/** `result` is sign-extended to 32 bits. */
export function setLogicFlags(cpu: FlagStore, result: Value): void {
  cpu.set(Slot.FlagKind, Kind.Logic);
  cpu.set(Slot.FlagA, result);
  cpu.discard(Slot.FlagB);
}

export function setSubtractionFlags(cpu: FlagStore, minuend: Value, subtrahend: Value): void {
  if (subtrahend === 0) setLogicFlags(cpu, minuend);
  else setFlags(cpu, Kind.Subtraction, minuend, subtrahend);
}

export function setAdditionFlags(cpu: FlagStore, sum: Value, term: Value): void {
  setFlags(cpu, Kind.Addition, sum, term);
}

export function setExplicitFlags(cpu: FlagStore, result: Value, overflow: Value, carry: Value): void {
  setFlags(cpu, Kind.Explicit, result, cpu.or(cpu.shl(overflow, 1), carry));
}

export function setZeroFlag(cpu: FlagStore, isZero: Value): void {
  const kind = cpu.and(cpu.get(Slot.FlagKind), KIND_MASK);
  cpu.set(Slot.FlagKind, cpu.or(cpu.or(kind, Z_IS_GIVEN), cpu.shl(isZero, GIVEN_Z_SHIFT)));
}

export function not(cpu: Arithmetic, truth: Value): Value {
  return cpu.equal(truth, 0);
}

export function bitOf(cpu: Arithmetic, value: Value, bit: Value): Value {
  return cpu.and(cpu.shr(value, bit), 1);
}

type FlagRule = (cpu: FlagStore, kind: Kind, a: Value, b: Value) => Value;

/** Applies the rule of the kind at hand. Where translated code cannot know the kind, it picks among all four. */
function evaluate(cpu: FlagStore, rule: FlagRule): Value {
  const kind = cpu.and(cpu.get(Slot.FlagKind), KIND_MASK);
  const a = cpu.get(Slot.FlagA);
  const b = cpu.get(Slot.FlagB);
  if (typeof kind === "number") return rule(cpu, kind, a, b);
  const pair = (even: Kind): Value => cpu.select(cpu.and(kind, 1), rule(cpu, even + 1, a, b), rule(cpu, even, a, b));
  return cpu.select(cpu.and(kind, 2), pair(Kind.Addition), pair(Kind.Logic));
}

const negativeRule: FlagRule = (cpu, kind, a, b) => cpu.less(kind === Kind.Subtraction ? cpu.sub(a, b) : a, 0);

const zeroRule: FlagRule = (cpu, kind, a, b) => cpu.equal(a, kind === Kind.Subtraction ? b : 0);

const overflowRule: FlagRule = (cpu, kind, a, b) => {
  if (kind === Kind.Logic) return 0;
  if (kind === Kind.Explicit) return bitOf(cpu, b, 1);
  // A sum overflows exactly when taking the term off again does.
  return cpu.shr(cpu.and(cpu.xor(a, b), cpu.xor(a, cpu.sub(a, b))), 31);
};

const carryRule: FlagRule = (cpu, kind, a, b) => {
  if (kind === Kind.Logic) return 0;
  return kind === Kind.Explicit ? cpu.and(b, 1) : cpu.below(a, b);
};

/** N differs from V. */
const lessRule: FlagRule = (cpu, kind, a, b) =>
  kind === Kind.Subtraction ? cpu.less(a, b) : cpu.xor(negativeRule(cpu, kind, a, b), overflowRule(cpu, kind, a, b));

export function zeroFlag(cpu: FlagStore): Value {
  const kind = cpu.get(Slot.FlagKind);
  const isGiven = cpu.and(kind, Z_IS_GIVEN);
  if (isGiven === 0) return evaluate(cpu, zeroRule);
  return cpu.select(isGiven, bitOf(cpu, kind, GIVEN_Z_SHIFT), evaluate(cpu, zeroRule));
}

export function overflowFlag(cpu: FlagStore): Value {
  return evaluate(cpu, overflowRule);
}

/** Table 3-10. The conditions come in pairs, and the even one is the opposite of the odd one. */
export function testCondition(cpu: FlagStore, condition: number): Value {
  const holds = testOddCondition(cpu, condition | 1);
  return condition & 1 ? holds : not(cpu, holds);
}

function testOddCondition(cpu: FlagStore, condition: number): Value {
  switch (condition) {
    case 1: // F
      return 0;
    case 3: // LS
      if (cpu.get(Slot.FlagKind) !== Kind.Subtraction) return cpu.or(evaluate(cpu, carryRule), zeroFlag(cpu));
      return not(cpu, cpu.below(cpu.get(Slot.FlagB), cpu.get(Slot.FlagA)));
    case 5: // CS
      return evaluate(cpu, carryRule);
    case 7: // EQ
      return zeroFlag(cpu);
    case 9: // VS
      return overflowFlag(cpu);
    case 11: // MI
      return evaluate(cpu, negativeRule);
    case 13: // LT
      return evaluate(cpu, lessRule);
    default: // LE
      return lessOrEqual(cpu);
  }
}

function lessOrEqual(cpu: FlagStore): Value {
  const kind = cpu.get(Slot.FlagKind);
  if (kind !== Kind.Subtraction && kind !== Kind.Logic) return cpu.or(evaluate(cpu, lessRule), zeroFlag(cpu));
  return not(cpu, cpu.less(kind === Kind.Logic ? 0 : cpu.get(Slot.FlagB), cpu.get(Slot.FlagA)));
}

export function getCcr(cpu: FlagStore): Value {
  const xn = cpu.or(cpu.shl(cpu.get(Slot.X), 4), cpu.shl(evaluate(cpu, negativeRule), 3));
  const zv = cpu.or(cpu.shl(zeroFlag(cpu), 2), cpu.shl(overflowFlag(cpu), 1));
  return cpu.or(cpu.or(xn, zv), evaluate(cpu, carryRule));
}

export function setCcr(cpu: FlagStore, ccr: Value): void {
  cpu.set(Slot.X, bitOf(cpu, ccr, 4));
  setFlags(cpu, Kind.Explicit, cpu.shl(cpu.and(ccr, 8), 28), cpu.and(ccr, 3));
  setZeroFlag(cpu, bitOf(cpu, ccr, 2));
}
