// Expressions, and the core's arithmetic on them. It folds what it can as it goes, mostly by tracking known bits, so
// that semantics written for the general case cost only what the case at hand needs.
import type { Arithmetic, Symbolic } from "../cpu/core.ts";
import { Numeric } from "../cpu/numeric.ts";
import type { Size } from "../isa/operand.ts";
import { Op } from "./encoder.ts";

export type Narrow = number | Node;
export type Long = bigint | Node;
export type Term = number | bigint | Node;

/**
 * `Op.LocalGet` stands for slot `a` as it was at the start of the block, and `Op.LocalSet` for a value that a statement
 * loads. A load with arguments reads the arena at `a` plus `b`, where nothing may be stored before its last use.
 */
export class Node implements Symbolic {
  /** The bits that may be 1, and those that must be. */
  mayBeSet = -1;
  mustBeSet = 0;
  /** The slots that it is computed from, one bit each. */
  readonly inputs: number;
  references = 0;
  /** The local that holds it, while the emitter has it in one. */
  local = -1;

  constructor(
    readonly op: Op,
    readonly isWide: boolean,
    readonly a: Term = 0,
    readonly b: Term | undefined = undefined,
    readonly c: Term | undefined = undefined,
  ) {
    this.inputs = op === Op.LocalGet ? 1 << (a as number) : refer(a) | refer(b) | refer(c);
  }
}

/** Counts a use of a term, and gives the slots that it depends on. */
export function refer(term: Term | undefined): number {
  if (typeof term !== "object") return 0;
  term.references++;
  return term.inputs;
}

export const inputsOf = (term: Term | undefined): number => (typeof term === "object" ? term.inputs : 0);
export const mayBeSet = (value: Narrow): number => (typeof value === "number" ? value : value.mayBeSet);
export const mustBeSet = (value: Narrow): number => (typeof value === "number" ? value : value.mustBeSet);

export function withBits(node: Node, may: number, must: number): Narrow {
  node.mayBeSet = may;
  node.mustBeSet = must;
  return may === must ? may : node;
}

/** Splits off a constant that is added. */
export function splitOffset(value: Narrow): [base: Node | undefined, offset: number] {
  if (typeof value === "number") return [undefined, value];
  return value.op === Op.Add && typeof value.b === "number" ? [value.a as Node, value.b] : [value, 0];
}

/** A value that agrees with `value` in the bits of `mask`, without the operations that affect only other bits. */
export function demand(value: Narrow, mask: number): Narrow {
  if (((mayBeSet(value) ^ mustBeSet(value)) & mask) === 0) return mustBeSet(value) & mask;
  const node = value as Node;
  const a = node.a as Narrow;
  const b = node.b as Narrow;
  if (node.op === Op.And && (mask & ~mustBeSet(b)) === 0) return demand(a, mask);
  if (node.op === Op.Or && (mask & mayBeSet(a)) === 0) return demand(b, mask);
  if (node.op === Op.Or && (mask & mayBeSet(b)) === 0) return demand(a, mask);
  if (node.op === Op.Extend8 && (mask & ~0xff) === 0) return demand(a, mask);
  if (node.op === Op.Extend16 && (mask & ~0xffff) === 0) return demand(a, mask);
  return value;
}

const OPPOSITES = new Map<Op, Op>(
  [
    [Op.Equal, Op.NotEqual],
    [Op.Less, Op.AtLeast],
    [Op.Below, Op.AboveOrEqual],
    [Op.Equal64, Op.NotEqual64],
    [Op.Less64, Op.AtLeast64],
  ].flatMap(([one, other]): [Op, Op][] => [
    [one, other],
    [other, one],
  ]),
);

const numeric = new Numeric();
const plain = (op: Op, a: Term, b?: Term): Node => new Node(op, false, a, b);
const wide = (op: Op, a: Term, b?: Term): Node => new Node(op, true, a, b);
const truth = (op: Op, a: Term, b: Term): Narrow => withBits(plain(op, a, b), 1, 0);

export class SymbolicArithmetic implements Arithmetic {
  add(a: Narrow, b: Narrow): Narrow {
    if (typeof a === "number") return typeof b === "number" ? numeric.add(a, b) : this.add(b, a);
    if (typeof b !== "number") return a === b ? this.shl(a, 1) : plain(Op.Add, a, b);
    if (b === 0) return a;
    return a.op === Op.Add && typeof a.b === "number"
      ? this.add(a.a as Node, numeric.add(a.b, b))
      : plain(Op.Add, a, b);
  }

  sub(a: Narrow, b: Narrow): Narrow {
    if (typeof b === "number") return this.add(a, -b | 0);
    return a === b ? 0 : plain(Op.Sub, a, b);
  }

  mul(a: Narrow, b: Narrow): Narrow {
    if (typeof a === "number") return typeof b === "number" ? numeric.mul(a, b) : this.mul(b, a);
    if (typeof b === "number" && (b & (b - 1)) === 0) return b === 0 ? 0 : this.shl(a, 31 - Math.clz32(b));
    return plain(Op.Mul, a, b);
  }

  divide(a: Narrow, b: Narrow, signed: boolean): Narrow {
    if (typeof a === "number" && typeof b === "number") return numeric.divide(a, b, signed);
    return plain(signed ? Op.DivideSigned : Op.DivideUnsigned, a, b);
  }

  and(a: Narrow, b: Narrow): Narrow {
    if (typeof a === "number") return typeof b === "number" ? a & b : this.and(b, a);
    if (a === b) return a;
    const kept = typeof b === "number" && (a.mayBeSet & ~b) !== 0 ? demand(a, b) : a;
    if (typeof kept === "number") return this.and(kept, b);
    if ((kept.mayBeSet & ~mustBeSet(b)) === 0) return kept;
    if (typeof b === "number" && kept.op === Op.And && typeof kept.b === "number") {
      return this.and(kept.a as Node, kept.b & b);
    }
    return withBits(plain(Op.And, kept, b), kept.mayBeSet & mayBeSet(b), kept.mustBeSet & mustBeSet(b));
  }

  or(a: Narrow, b: Narrow): Narrow {
    if (typeof a === "number") return typeof b === "number" ? a | b : this.or(b, a);
    if (a === b || (mayBeSet(b) & ~a.mustBeSet) === 0) return a;
    return withBits(plain(Op.Or, a, b), a.mayBeSet | mayBeSet(b), a.mustBeSet | mustBeSet(b));
  }

  xor(a: Narrow, b: Narrow): Narrow {
    if (typeof a === "number") return typeof b === "number" ? a ^ b : this.xor(b, a);
    if (b === 0) return a;
    return a === b ? 0 : withBits(plain(Op.Xor, a, b), a.mayBeSet | mayBeSet(b), 0);
  }

  shl(a: Narrow, count: Narrow): Narrow {
    if (typeof count !== "number") return a === 0 ? 0 : plain(Op.Shl, a, demand(count, 31));
    if ((count & 31) === 0) return a;
    const kept = demand(a, (-1 >>> count) | 0);
    if (typeof kept === "number") return kept << count;
    if (kept.op === Op.Shl && typeof kept.b === "number" && kept.b + (count & 31) < 32) {
      return this.shl(kept.a as Narrow, kept.b + (count & 31));
    }
    return withBits(plain(Op.Shl, kept, count & 31), kept.mayBeSet << count, kept.mustBeSet << count);
  }

  shr(a: Narrow, count: Narrow): Narrow {
    if (typeof count !== "number") return a === 0 ? 0 : plain(Op.Shr, a, demand(count, 31));
    if ((count & 31) === 0) return a;
    const kept = demand(a, -1 << count);
    if (typeof kept === "number") return numeric.shr(kept, count);
    if (kept.op === Op.Shl && kept.b === count) return this.and(kept.a as Narrow, (-1 >>> count) | 0);
    return withBits(plain(Op.Shr, kept, count & 31), kept.mayBeSet >>> count, kept.mustBeSet >>> count);
  }

  sar(a: Narrow, count: Narrow): Narrow {
    if (mayBeSet(a) >= 0) return this.shr(a, count);
    if (typeof count !== "number") return plain(Op.Sar, a, demand(count, 31));
    if (typeof a === "number") return a >> count;
    return (count & 31) === 0 ? a : plain(Op.Sar, a, count & 31);
  }

  rotl(a: Narrow, count: Narrow): Narrow {
    if (typeof count !== "number") return plain(Op.Rotl, a, count);
    if (typeof a === "number") return numeric.rotl(a, count);
    return withBits(plain(Op.Rotl, a, count), numeric.rotl(a.mayBeSet, count), numeric.rotl(a.mustBeSet, count));
  }

  leadingZeros(a: Narrow): Narrow {
    return typeof a === "number" ? Math.clz32(a) : withBits(plain(Op.LeadingZeros, a), 63, 0);
  }

  signExtend(a: Narrow, size: Size): Narrow {
    if (size === 4) return a;
    const mask = size === 1 ? 0xff : 0xffff;
    if ((mayBeSet(a) & ~(mask >> 1) & mask) === 0) return this.and(a, mask);
    const kept = demand(a, mask);
    if (typeof kept === "number") return numeric.signExtend(kept, size);
    return kept.op === Op.Extend8 ? kept : plain(size === 1 ? Op.Extend8 : Op.Extend16, kept);
  }

  equal(a: Narrow, b: Narrow): Narrow {
    if (typeof a === "number") return typeof b === "number" ? numeric.equal(a, b) : this.equal(b, a);
    if (a === b) return 1;
    if ((a.mustBeSet & ~mayBeSet(b)) !== 0 || (mustBeSet(b) & ~a.mayBeSet) !== 0) return 0;
    if (b !== 0) return truth(Op.Equal, a, b);
    const opposite = OPPOSITES.get(a.op);
    if (opposite !== undefined) return truth(opposite, a.a, a.b as Term);
    if (a.op === Op.Extend8) return this.equal(this.and(a.a as Node, 0xff), 0);
    if (a.op === Op.Extend16) return this.equal(this.and(a.a as Node, 0xffff), 0);
    return truth(Op.Equal, a, 0);
  }

  less(a: Narrow, b: Narrow): Narrow {
    if (typeof a === "number" && typeof b === "number") return numeric.less(a, b);
    return a === b || (b === 0 && mayBeSet(a) >= 0) ? 0 : truth(Op.Less, a, b);
  }

  below(a: Narrow, b: Narrow): Narrow {
    if (numeric.below(mayBeSet(a), mustBeSet(b))) return 1;
    return a === b || !numeric.below(mustBeSet(a), mayBeSet(b)) ? 0 : truth(Op.Below, a, b);
  }

  select(condition: Narrow, ifTrue: Narrow, ifFalse: Narrow): Narrow {
    if (mustBeSet(condition) !== 0 || ifTrue === ifFalse) return ifTrue;
    if (condition === 0) return ifFalse;
    const node = new Node(Op.Select, false, ifTrue, ifFalse, condition);
    return withBits(node, mayBeSet(ifTrue) | mayBeSet(ifFalse), mustBeSet(ifTrue) & mustBeSet(ifFalse));
  }

  /** The one of four numbers below 4 that the low two bits of `index` name. */
  pick(table: readonly number[], index: Narrow): Narrow {
    // Two bits for each value of the index's low four, so that the shift needs no mask.
    const packed = table.reduce((bits, entry, at) => bits | (entry << (2 * at)), 0) * 0x0101_0101;
    return this.and(this.shr(packed | 0, this.shl(index, 1)), 3);
  }

  widen(a: Narrow, signed: boolean): Long {
    return typeof a === "number" ? numeric.widen(a, signed) : wide(signed ? Op.WidenSigned : Op.WidenUnsigned, a);
  }

  narrow(a: Long): Narrow {
    return typeof a === "bigint" ? numeric.narrow(a) : plain(Op.Narrow, a);
  }

  wideAdd(a: Long, b: Long): Long {
    return typeof a === "bigint" && typeof b === "bigint" ? numeric.wideAdd(a, b) : wide(Op.Add64, a, b);
  }

  wideSub(a: Long, b: Long): Long {
    return wide(Op.Sub64, a, b);
  }

  wideMul(a: Long, b: Long): Long {
    return wide(Op.Mul64, a, b);
  }

  wideAnd(a: Long, b: Long): Long {
    return wide(Op.And64, a, b);
  }

  wideShl(a: Long, count: number): Long {
    if (count === 0) return a;
    return typeof a === "bigint" ? numeric.wideShl(a, count) : wide(Op.Shl64, a, BigInt(count));
  }

  wideSar(a: Long, count: number): Long {
    if (count === 0) return a;
    return typeof a === "bigint" ? numeric.wideSar(a, count) : wide(Op.Sar64, a, BigInt(count));
  }

  wideEqual(a: Long, b: Long): Narrow {
    return truth(Op.Equal64, a, b);
  }

  wideLess(a: Long, b: Long): Narrow {
    return truth(Op.Less64, a, b);
  }

  wideSelect(condition: Narrow, ifTrue: Long, ifFalse: Long): Long {
    if (typeof condition === "number") return condition !== 0 ? ifTrue : ifFalse;
    return new Node(Op.Select, true, ifTrue, ifFalse, condition);
  }
}
