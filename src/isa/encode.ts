import type { BitWriter } from "./codec.ts";
import type { Form } from "./form.ts";
import { hasMode, type Operand, type Size } from "./operand.ts";
import { writeField } from "./pattern.ts";

/** Where an operand's value lies in the encoded bytes. */
export interface ValuePlace {
  /** In bytes from the start of the instruction. */
  offset: number;
  size: Size;
  /** For a PC-relative value: the address that it counts from. */
  relativeTo: number | undefined;
}

export interface Encoding {
  words: number[];
  /** By operand. Undefined for an operand without a value, or with one that is packed into a few bits. */
  places: (ValuePlace | undefined)[];
  /** Values that do not fit. They are stored truncated, so the length is right all the same. */
  problems: { operand: number; message: string }[];
}

class Writer implements BitWriter {
  readonly size: Size;
  readonly words: number[];
  place: ValuePlace | undefined;

  constructor(
    private readonly form: Form,
    readonly start: number,
  ) {
    this.size = form.size;
    this.words = [...form.pattern.matches];
  }

  get here(): number {
    return this.start + 2 * this.words.length;
  }

  field(letters: string, value: number): void {
    writeField(this.form.pattern, this.words, letters, value);
  }

  word(value: number): void {
    this.words.push(value & 0xffff);
  }

  long(value: number): void {
    this.words.push(value >>> 16, value & 0xffff);
  }

  mark(offset: number, size: Size, relativeTo?: number): void {
    this.place = { offset: 2 * this.words.length + offset, size, relativeTo };
  }
}

/** Whether the operands have modes that the form takes. Their values may still not fit. */
export function takesModes(form: Form, operands: readonly Operand[]): boolean {
  return (
    operands.length === form.operands.length &&
    form.operands.every((codec, index) => hasMode(codec.modes, operands[index].mode))
  );
}

/** Encodes operands for which `takesModes` holds. Bits that the processor ignores are 0. */
export function encode(form: Form, operands: readonly Operand[], address: number): Encoding {
  const writer = new Writer(form, address);
  const encoding: Encoding = { words: writer.words, places: [], problems: [] };
  for (let index = 0; index < operands.length; index++) {
    const codec = form.operands[index];
    const message = codec.refuse?.(operands[index], writer);
    if (message) encoding.problems.push({ operand: index, message });
    writer.place = undefined;
    codec.encode(operands[index], writer);
    encoding.places.push(writer.place);
  }
  return encoding;
}
