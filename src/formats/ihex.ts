// Intel HEX, with 16-bit, segmented and 32-bit addresses.
import { InputError } from "../errors.ts";
import { hexDigits } from "../hex.ts";
import { ByteReader, ByteWriter } from "./bytes.ts";
import type { Image } from "./image.ts";
import { bigEndian, quote, RecordReader, writeRecord } from "./records.ts";

enum Type {
  Data,
  EndOfFile,
  SegmentAddress,
  StartSegmentAddress,
  LinearAddress,
  StartLinearAddress,
}

/** The data bytes in a record of each type but `Data`. */
const LENGTHS = [undefined, 0, 2, 4, 2, 4];
const BANK = 0x10000;

export function readIhex(text: string, name: string): Image {
  const reader = new RecordReader(name);
  const image: Image = { segments: [], symbols: [], lines: [] };
  let base = 0;
  let segmented = false;
  let ended = false;
  reader.forEach(text, (record) => {
    if (record[0] !== ":") throw reader.error(`expected an Intel HEX record (a colon first), found ${quote(record)}`);
    const bytes = reader.bytes(record, 1, 5, 0);
    const fields = new ByteReader(bytes, 1);
    const offset = fields.u16();
    const type: Type = fields.u8();
    const data = bytes.subarray(4, -1);
    if (type > Type.StartLinearAddress) throw reader.error(`unknown record type ${hexDigits(type, 2)}`);
    if (type !== Type.Data && data.length !== LENGTHS[type]) {
      throw reader.error(`a record of type 0${type} has ${LENGTHS[type]} data bytes, not ${data.length}`);
    }
    ended = type === Type.EndOfFile;
    if (type === Type.Data) {
      // An offset wraps around within its segment, but carries into a linear address.
      const room = segmented ? BANK - offset : data.length;
      reader.store(base + offset, data.subarray(0, room));
      reader.store(base, data.subarray(room));
    } else if (type === Type.StartSegmentAddress) {
      image.entry ??= fields.u16() * 16 + fields.u16();
    } else if (type === Type.StartLinearAddress) {
      image.entry ??= fields.u32();
    } else {
      // After the end, another file may have been appended.
      segmented = type === Type.SegmentAddress;
      base = ended ? 0 : fields.u16() * (segmented ? 16 : BANK);
    }
  });
  if (!ended) throw reader.error("the file is cut short: it lacks the end-of-file record, :00000001FF");
  image.segments = reader.segments();
  return image;
}

export function writeIhex(image: Image, { recordBytes = 16 }: { recordBytes?: number }): Uint8Array {
  if (!(recordBytes >= 1 && recordBytes <= 0xff)) {
    throw new InputError(`an Intel HEX record holds 1 to 255 bytes, not ${recordBytes}`);
  }
  const out = new ByteWriter();
  const record = (type: Type, offset: number, data: Uint8Array): void =>
    writeRecord(out, ":", [data.length, ...bigEndian(offset, 2), type], data, 0);
  let bank = 0;
  for (const { address, data } of image.segments) {
    for (let at = 0; at < data.length; ) {
      const here = address + at;
      if (here >>> 16 !== bank) {
        bank = here >>> 16;
        record(Type.LinearAddress, 0, Uint8Array.from(bigEndian(bank, 2)));
      }
      const piece = data.subarray(at, at + Math.min(recordBytes, BANK - (here % BANK)));
      record(Type.Data, here, piece);
      at += piece.length;
    }
  }
  if (image.entry !== undefined) record(Type.StartLinearAddress, 0, Uint8Array.from(bigEndian(image.entry, 4)));
  record(Type.EndOfFile, 0, new Uint8Array());
  return out.finish();
}
