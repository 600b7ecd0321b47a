// Any image file, told by its content.
import { InputError } from "../errors.ts";
import { hex } from "../hex.ts";
import { ELF_MAGIC } from "./elf.ts";
import { readElf } from "./elf-reader.ts";
import { readIhex } from "./ihex.ts";
import type { Image } from "./image.ts";
import { readSrec } from "./srec.ts";
import { decodeText } from "./text.ts";

export type ImageFormat = "elf" | "srec" | "ihex" | "bin";

export interface ReadOptions {
  /** The file's name, for messages. */
  name?: string;
  /** Where a raw binary lies; 0 by default. The other formats carry their own addresses. */
  loadAddress?: number;
}

const SAMPLE_BYTES = 64 * 1024;

/** A file counts as a text image as soon as it looks like one, so that damage is reported and not run as code. */
export function detectFormat(bytes: Uint8Array): ImageFormat {
  if (ELF_MAGIC.every((byte, index) => bytes[index] === byte)) return "elf";
  const head = decodeText(bytes.subarray(0, SAMPLE_BYTES)).trimStart();
  const strange = head.replace(/[\t\n -~\u00a0-\ufffc]/g, "").length;
  const record = /^[ \t]*(?:(S\d)[0-9a-f]{8}|:[0-9a-f]{10})/im.exec(head);
  if (record && (record.index === 0 || strange * 20 < head.length)) return record[1] ? "srec" : "ihex";
  if (!/^[\t\n -~]*$/.test(head)) return "bin";
  if (/^(S0|S\d[0-9a-f]{2}|\$\$ )/i.test(head)) return "srec";
  return /^:[0-9a-f]{2}/i.test(head) ? "ihex" : "bin";
}

/** Throws an InputError for a file that is damaged, empty or not for ColdFire. The image may share `bytes`. */
export function readImage(bytes: Uint8Array, { name = "image", loadAddress = 0 }: ReadOptions = {}): Image {
  if (bytes.length === 0) throw new InputError(`${name}: the file is empty`);
  const format = detectFormat(bytes);
  if (format === "bin") return readBinary(bytes, name, loadAddress);
  if (format === "elf") return readElf(bytes, name);
  return (format === "srec" ? readSrec : readIhex)(decodeText(bytes, name), name);
}

function readBinary(data: Uint8Array, name: string, address: number): Image {
  if (address + data.length > 2 ** 32) {
    throw new InputError(
      `${name}: ${data.length} bytes at ${hex(address)} run past the end of the 32-bit address space`,
    );
  }
  return { segments: [{ address, data, size: data.length }], symbols: [], lines: [] };
}
