// Motorola S-records: section 8 of the manual.
import { InputError } from "../errors.ts";
import { hex } from "../hex.ts";
import { ByteReader, ByteWriter } from "./bytes.ts";
import type { Image } from "./image.ts";
import { bigEndian, quote, RecordReader, writeRecord } from "./records.ts";
import { decodeText } from "./text.ts";

/** By record type. S4 is reserved. */
const ADDRESS_BYTES = [2, 2, 3, 4, 0, 2, 3, 4, 3, 2];
const CHECKSUM_TOTAL = 0xff;
const MAX_COUNT = 0xff;
const NO_DATA = new Uint8Array();

export function readSrec(text: string, name: string): Image {
  const reader = new RecordReader(name);
  const image: Image = { segments: [], symbols: [], lines: [] };
  let dataRecords = 0;
  let alreadyCounted = 0;
  let inSymbols = false;
  reader.forEach(text, (record) => {
    // Between two `$$` lines, Motorola's linkers and objcopy's symbolsrec list `name $address`.
    if (record.startsWith("$$")) inSymbols = record !== "$$";
    if (record.startsWith("$$")) return;
    const symbol = inSymbols && /^(\S+)\s+\$([0-9a-f]{1,8})$/i.exec(record);
    if (symbol) {
      image.symbols.push({ name: symbol[1], address: parseInt(symbol[2], 16), size: 0, kind: "label", global: true });
      return;
    }
    if (!/^S\d/i.test(record)) throw reader.error(`expected an S-record (S0 to S9), found ${quote(record)}`);
    const type = Number(record[1]);
    if (type === 4) throw reader.error("S4 is a reserved record type");
    if (type === 0) dataRecords = alreadyCounted = 0;
    // NetBurner's tools put the board's name there as plain text, with no count or checksum.
    if (type === 0 && !/^S0[0-9a-f]{2}0000/i.test(record) && !/^S0[0-9a-f]{10,}$/i.test(record)) {
      image.header ??= record.slice(2);
      return;
    }
    const bytes = reader.bytes(record, 2, 1, CHECKSUM_TOTAL);
    const fields = new ByteReader(bytes, 1);
    const width = ADDRESS_BYTES[type];
    if (bytes[0] <= width) throw reader.error(`an S${type} record needs a count of at least ${width + 1}`);
    // Some tools widen the number in a count record.
    const address = fields.unsigned(type === 5 ? bytes[0] - 1 : width);
    const data = bytes.subarray(fields.at, -1);
    if (type === 0) {
      if (data.length > 0) image.header ??= decodeText(data);
    } else if (type <= 3) {
      reader.store(address, data);
      dataRecords++;
    } else if (type <= 6) {
      const expected = [dataRecords, dataRecords - alreadyCounted];
      if (!expected.some((count) => count % 256 ** (bytes[0] - 1) === address)) {
        throw reader.error(`the S${type} record counts ${address} data records, but the file has ${dataRecords}`);
      }
      alreadyCounted = dataRecords;
    } else {
      // Every file ends with an address, and 0 stands for none. Another file may have been appended.
      if (address !== 0) image.entry ??= address;
      dataRecords = alreadyCounted = 0;
    }
  });
  image.segments = reader.segments();
  return image;
}

export interface SrecOptions {
  /** Data bytes in a record. */
  recordBytes?: number;
  /** 2, 3 or 4, for S1, S2 or S3 records. By default the fewest that hold every address. */
  addressBytes?: number;
}

export function writeSrec(image: Image, options: SrecOptions): Uint8Array {
  const highest = image.segments.reduce(
    (most, { address, data }) => (data.length > 0 ? Math.max(most, address + data.length - 1) : most),
    image.entry ?? 0,
  );
  const needed = highest > 0xffffff ? 4 : highest > 0xffff ? 3 : 2;
  const { addressBytes = needed, recordBytes = 16 } = options;
  if (addressBytes < needed) {
    throw new InputError(`S${addressBytes - 1} records cannot hold the address ${hex(highest)}; use S${needed - 1}`);
  }
  const most = MAX_COUNT - addressBytes - 1;
  if (!(recordBytes >= 1 && recordBytes <= most)) {
    throw new InputError(`an S${addressBytes - 1} record holds 1 to ${most} bytes, not ${recordBytes}`);
  }
  const out = new ByteWriter();
  const record = (type: number, address: number, data: Uint8Array): void => {
    const width = ADDRESS_BYTES[type];
    writeRecord(out, `S${type}`, [width + data.length + 1, ...bigEndian(address, width)], data, CHECKSUM_TOTAL);
  };
  record(0, 0, new TextEncoder().encode(image.header ?? "").subarray(0, MAX_COUNT - 3));
  for (const { address, data } of image.segments) {
    for (let at = 0; at < data.length; at += recordBytes) {
      record(addressBytes - 1, address + at, data.subarray(at, at + recordBytes));
    }
  }
  record(11 - addressBytes, image.entry ?? 0, NO_DATA);
  return out.finish();
}
