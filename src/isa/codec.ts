// What the instruction table needs to know about a kind of operand: how it is read from bits and written back.
import type { ModeSet, Operand, Size } from "./operand.ts";

export interface BitReader {
  readonly size: Size;
  /** The address of the instruction. */
  readonly start: number;
  /** The address of the word that `word()` takes next. */
  readonly here: number;
  field(letters: string): number;
  /** Takes the next extension word, sign-extended. */
  word(): number;
  long(): number;
  /** Notes an index word that the processor answers with an address error. */
  badIndex(): void;
  /** Index scale 8 exists only beside an FPU. */
  readonly allowsScale8: boolean;
}

export interface BitWriter {
  readonly size: Size;
  readonly start: number;
  readonly here: number;
  field(letters: string, value: number): void;
  word(value: number): void;
  long(value: number): void;
  /** Says where the operand's value lies, in bytes from `here`, so that a linker can patch it. */
  mark(offset: number, size: Size, relativeTo?: number): void;
}

export interface OperandCodec {
  /** How the manual writes it: `<ea>`, `Dx`, `#<data>`. */
  readonly syntax: string;
  /** The pattern's letters that it owns. */
  readonly letters: string;
  readonly modes: ModeSet;
  /** What source text means when it leaves the operand out. */
  readonly omitted?: Operand;
  /** Undefined when the bits are not an operand of this kind, so not an instruction of this form. */
  decode(bits: BitReader): Operand | undefined;
  /** For an operand in one of `modes`: why it cannot be encoded, or undefined when it can. */
  refuse?(operand: Operand, bits: Pick<BitWriter, "size" | "start" | "here">): string | undefined;
  encode(operand: Operand, bits: BitWriter): void;
}

export function outOfRange(what: string, value: number, low: number, high: number): string | undefined {
  return value < low || value > high ? `${what} ${value} is outside ${low} to ${high}` : undefined;
}

export function signExtend(value: number, bits: number): number {
  return (value << (32 - bits)) >> (32 - bits);
}
