// What S-records and Intel HEX share: lines of hexadecimal pairs, each with some bytes for some address.
import { InputError } from "../errors.ts";
import { hex, hexDigits } from "../hex.ts";
import { ByteWriter } from "./bytes.ts";
import type { Segment } from "./image.ts";
import { MAX_RECORD_RUNS } from "./limits.ts";

const DIGITS = "0123456789ABCDEF";
const DIGIT_VALUES = Int8Array.from({ length: 128 }, (_, code) =>
  DIGITS.indexOf(String.fromCharCode(code).toUpperCase()),
);
const COMMENT = /^(;|#|\*|\/\/)/;

/** Records that follow one another in the file and in memory. */
interface Run {
  address: number;
  length: number;
  /** Where its bytes lie in the pool. */
  start: number;
  firstLine: number;
  lastLine: number;
}

export class RecordReader {
  /** The line in hand, counted from 1. */
  line = 0;
  private readonly pairs = new Uint8Array(260);
  private readonly pool = new ByteWriter();
  private readonly runs: Run[] = [];

  constructor(private readonly name: string) {}

  /** Calls `visit` with each line that is neither blank nor a comment. */
  forEach(text: string, visit: (record: string) => void): void {
    for (let start = 0; start < text.length; ) {
      const found = text.indexOf("\n", start);
      const end = found < 0 ? text.length : found;
      const record = text.slice(start, end).trim();
      this.line++;
      if (record && !COMMENT.test(record)) visit(record);
      start = end + 1;
    }
  }

  error(message: string): InputError {
    return new InputError(`${this.name}:${this.line}: ${message}`);
  }

  /**
   * The bytes that a record spells from column `first` on, valid until the next call. The first counts all but
   * `uncounted` of them, and the last is a checksum that brings their sum to `total`.
   */
  bytes(record: string, first: number, uncounted: number, total: number): Uint8Array {
    const { pairs } = this;
    const digits = record.length - first;
    for (let index = 0; index < digits; index++) {
      const value = DIGIT_VALUES[record.charCodeAt(first + index)] ?? -1;
      if (value < 0) {
        throw this.error(`${quote(record[first + index])} in column ${first + index + 1} is not a hexadecimal digit`);
      }
      pairs[index >> 1] = (pairs[index >> 1] << 4) | value;
    }
    if (digits < 2) throw this.error("the record is cut short: it has no count");
    const length = pairs[0] + uncounted;
    if (digits !== 2 * length) {
      const fault = digits < 2 * length ? "cut short" : "too long";
      throw this.error(`the record is ${fault}: its count calls for ${2 * length} digits, and it has ${digits}`);
    }
    let expected = total;
    for (let index = 0; index < length - 1; index++) expected = (expected - pairs[index]) & 0xff;
    if (expected !== pairs[length - 1]) {
      throw this.error(
        `wrong checksum: the record has ${hex(pairs[length - 1], 2)}, its bytes give ${hex(expected, 2)}`,
      );
    }
    return pairs.subarray(0, length);
  }

  store(address: number, data: Uint8Array): void {
    if (data.length === 0) return;
    if (address + data.length > 2 ** 32) throw this.error("the record runs past the end of the 32-bit address space");
    const last = this.runs.at(-1);
    if (last && last.address + last.length === address) {
      last.length += data.length;
      last.lastLine = this.line;
    } else if (this.runs.length < MAX_RECORD_RUNS) {
      const { line } = this;
      this.runs.push({ address, length: data.length, start: this.pool.length, firstLine: line, lastLine: line });
    } else {
      throw this.error(`the records jump to a new address more often than the limit of ${MAX_RECORD_RUNS} times`);
    }
    this.pool.bytes(data);
  }

  /** Joins the records, in whatever order they came. Two may cover one address only if they agree. */
  segments(): Segment[] {
    if (this.runs.length === 0) throw new InputError(`${this.name}: the file has no data records`);
    const pool = this.pool.finish();
    const joined = new Uint8Array(pool.length);
    const spans: { address: number; start: number; end: number }[] = [];
    let used = 0;
    for (const run of this.runs.toSorted((a, b) => a.address - b.address)) {
      let span = spans.at(-1);
      if (!span || run.address > span.address + used - span.start) {
        span = { address: run.address, start: used, end: used };
        spans.push(span);
      }
      const at = span.start + run.address - span.address;
      const data = pool.subarray(run.start, run.start + run.length);
      const clash = data.subarray(0, used - at).findIndex((byte, index) => byte !== joined[at + index]);
      if (clash >= 0) throw this.overlap(run.address + clash, pool);
      joined.set(data, at);
      used = span.end = Math.max(used, at + run.length);
    }
    return spans.map(({ address, start, end }) => ({ address, data: joined.subarray(start, end), size: end - start }));
  }

  private overlap(address: number, pool: Uint8Array): InputError {
    const byteOf = (run: Run): number => pool[run.start + address - run.address];
    const runs = this.runs.filter((run) => address >= run.address && address < run.address + run.length);
    const earlier = runs[0];
    const later = runs.find((run) => byteOf(run) !== byteOf(earlier)) ?? earlier;
    const place = ({ firstLine, lastLine }: Run): string =>
      firstLine === lastLine ? `line ${firstLine}` : `lines ${firstLine}-${lastLine}`;
    this.line = later.firstLine;
    return this.error(
      `records overlap: ${hex(address)} is ${hex(byteOf(earlier), 2)} in ${place(earlier)} ` +
        `and ${hex(byteOf(later), 2)} in ${place(later)}`,
    );
  }
}

/** A short piece of a file, safe to print. */
export function quote(text: string): string {
  const shown = text.slice(0, 20).replace(/\p{C}/gu, (character) => `\\x${hexDigits(character.charCodeAt(0), 2)}`);
  return `'${shown}${text.length > 20 ? "..." : ""}'`;
}

/** The low `size` bytes of `value`, most significant first. */
export function bigEndian(value: number, size: number): number[] {
  return [value >>> 24, (value >>> 16) & 0xff, (value >>> 8) & 0xff, value & 0xff].slice(4 - size);
}

/** Writes one line, with the checksum that brings the sum of its bytes to `total`. */
export function writeRecord(out: ByteWriter, mark: string, head: number[], data: Uint8Array, total: number): void {
  let checksum = total;
  const pair = (byte: number): void => {
    out.u8(DIGITS.charCodeAt(byte >> 4), DIGITS.charCodeAt(byte & 15));
    checksum = (checksum - byte) & 0xff;
  };
  for (let at = 0; at < mark.length; at++) out.u8(mark.charCodeAt(at));
  head.forEach(pair);
  data.forEach(pair);
  pair(checksum);
  out.u8(10);
}
