import type { Size } from "../isa/operand.ts";
import type { Arithmetic } from "./core.ts";

/** The core's arithmetic on plain numbers: what the interpreter computes with, and the JIT folds constants with. */
// biome-ignore format: one operation a line
export class Numeric implements Arithmetic {
  add(a: number, b: number): number { return (a + b) | 0; }
  sub(a: number, b: number): number { return (a - b) | 0; }
  mul(a: number, b: number): number { return Math.imul(a, b); }
  divide(a: number, b: number, signed: boolean): number { return (signed ? a / b : (a >>> 0) / (b >>> 0)) | 0; }
  and(a: number, b: number): number { return a & b; }
  or(a: number, b: number): number { return a | b; }
  xor(a: number, b: number): number { return a ^ b; }
  shl(a: number, count: number): number { return a << count; }
  shr(a: number, count: number): number { return (a >>> count) | 0; }
  sar(a: number, count: number): number { return a >> count; }
  rotl(a: number, count: number): number { return (a << count) | (a >>> -count); }
  leadingZeros(a: number): number { return Math.clz32(a); }
  signExtend(a: number, size: Size): number { return (a << (32 - 8 * size)) >> (32 - 8 * size); }
  equal(a: number, b: number): number { return a === b ? 1 : 0; }
  less(a: number, b: number): number { return a < b ? 1 : 0; }
  below(a: number, b: number): number { return a >>> 0 < b >>> 0 ? 1 : 0; }
  select(condition: number, ifTrue: number, ifFalse: number): number { return condition !== 0 ? ifTrue : ifFalse; }

  widen(a: number, signed: boolean): bigint { return BigInt(signed ? a : a >>> 0); }
  narrow(a: bigint): number { return Number(BigInt.asIntN(32, a)); }
  wideAdd(a: bigint, b: bigint): bigint { return BigInt.asIntN(64, a + b); }
  wideSub(a: bigint, b: bigint): bigint { return BigInt.asIntN(64, a - b); }
  wideMul(a: bigint, b: bigint): bigint { return BigInt.asIntN(64, a * b); }
  wideAnd(a: bigint, b: bigint): bigint { return a & b; }
  wideShl(a: bigint, count: number): bigint { return BigInt.asIntN(64, a << BigInt(count)); }
  wideSar(a: bigint, count: number): bigint { return a >> BigInt(count); }
  wideEqual(a: bigint, b: bigint): number { return a === b ? 1 : 0; }
  wideLess(a: bigint, b: bigint): number { return a < b ? 1 : 0; }
  wideSelect(condition: number, ifTrue: bigint, ifFalse: bigint): bigint { return condition !== 0 ? ifTrue : ifFalse; }
}
