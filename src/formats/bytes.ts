// Big-endian numbers, LEB128 and C strings, as ELF and DWARF store them.
import { MAX_NAME_BYTES } from "./limits.ts";

const decoder = new TextDecoder();
const encoder = new TextEncoder();

/** The string that begins at `start` and ends at a NUL. Empty when `start` is out of range. */
export function stringAt(bytes: Uint8Array, start: number): string {
  const rest = bytes.subarray(start, start + MAX_NAME_BYTES);
  const end = rest.indexOf(0);
  return decoder.decode(end < 0 ? rest : rest.subarray(0, end));
}

/** Reading past the end throws a RangeError. */
export class ByteReader {
  constructor(
    readonly bytes: Uint8Array,
    public at = 0,
  ) {}

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  u8(): number {
    if (this.done) throw new RangeError("read past the end");
    return this.bytes[this.at++];
  }

  u16(): number {
    return (this.u8() << 8) | this.u8();
  }

  u32(): number {
    return ((this.u16() << 16) | this.u16()) >>> 0;
  }

  unsigned(size: number): number {
    return this.take(size).reduce((value, byte) => value * 256 + byte, 0);
  }

  uleb(): number {
    let value = 0;
    for (let weight = 1; weight < 2 ** 70; weight *= 128) {
      const byte = this.u8();
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
    throw new RangeError("a number that never ends");
  }

  sleb(): number {
    const start = this.at;
    const value = this.uleb();
    return this.bytes[this.at - 1] & 0x40 ? value - 128 ** (this.at - start) : value;
  }

  take(length: number): Uint8Array {
    if (length < 0 || this.at + length > this.bytes.length) throw new RangeError("read past the end");
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  string(): string {
    return stringAt(this.take(this.bytes.indexOf(0, this.at) + 1 - this.at || -1), 0);
  }
}

export class ByteWriter {
  length = 0;
  private buffer = new Uint8Array(256);

  u8(...values: number[]): this {
    this.reserve(values.length);
    for (const value of values) this.buffer[this.length++] = value;
    return this;
  }

  u16(...values: number[]): this {
    for (const value of values) this.u8(value >>> 8, value);
    return this;
  }

  u32(...values: number[]): this {
    for (const value of values) this.u16(value >>> 16, value);
    return this;
  }

  uleb(value: number): this {
    return value < 0x80 ? this.u8(value) : this.u8(value | 0x80).uleb(value >>> 7);
  }

  sleb(value: number): this {
    return value >= -0x40 && value < 0x40 ? this.u8(value & 0x7f) : this.u8(value | 0x80).sleb(value >> 7);
  }

  bytes(bytes: Uint8Array): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  string(text: string): this {
    this.reserve(3 * text.length);
    this.length += encoder.encodeInto(text, this.buffer.subarray(this.length)).written;
    return this.u8(0);
  }

  zeros(count: number): this {
    this.reserve(count);
    this.length += count;
    return this;
  }

  /** Writes what `body` writes, after its length in 32 bits. */
  sized(body: () => void): this {
    const start = this.u32(0).length;
    body();
    new DataView(this.buffer.buffer).setUint32(start - 4, this.length - start);
    return this;
  }

  finish(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const larger = new Uint8Array(Math.max(2 * this.buffer.length, this.length + count));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
