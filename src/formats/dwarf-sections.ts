// Finds an ELF file's debug sections, and decompresses those that need it.
import { Unzlib } from "fflate/browser";
import { ByteReader, ByteWriter } from "./bytes.ts";
import { SHF, SHT } from "./elf.ts";
import type { SectionHeader } from "./elf-reader.ts";
import { MAX_DEBUG_SECTION_BYTES } from "./limits.ts";

/** Gives `.debug_NAME`, which is empty when it is missing or cannot be read. */
export type FindDebugSection = (name: string) => Uint8Array;

const ZLIB = 1;
/** Both ELF's compression header and the older `.zdebug` one have this length. */
const COMPRESSION_HEADER_BYTES = 12;
/** Deflate expands at most about a thousandfold, so a piece of this size cannot exhaust memory. */
const PIECE_BYTES = 16 * 1024;

export function debugSectionFinder(file: Uint8Array, sections: SectionHeader[]): FindDebugSection {
  const found = new Map<string, Uint8Array>();
  const load = (wanted: string): Uint8Array => {
    const section = sections.find(({ name }) => name === `.debug_${wanted}` || name === `.zdebug_${wanted}`);
    if (!section || section.type === SHT.NOBITS) return new Uint8Array();
    const stored = file.subarray(section.offset, section.offset + section.size);
    const hasElfHeader = (section.flags & SHF.COMPRESSED) !== 0;
    if (!hasElfHeader && !section.name.startsWith(".z")) return stored;
    if (stored.length < COMPRESSION_HEADER_BYTES) return new Uint8Array();
    const size = new ByteReader(stored, hasElfHeader ? 4 : 8).u32();
    const readable = size <= MAX_DEBUG_SECTION_BYTES && (!hasElfHeader || new ByteReader(stored).u32() === ZLIB);
    return readable ? inflate(stored.subarray(COMPRESSION_HEADER_BYTES), size) : new Uint8Array();
  };
  return (name) => {
    const section = found.get(name) ?? load(name);
    found.set(name, section);
    return section;
  };
}

function inflate(compressed: Uint8Array, size: number): Uint8Array {
  const out = new ByteWriter();
  const stream = new Unzlib((piece) => out.bytes(piece));
  try {
    for (let at = 0; at < compressed.length && out.length < size; at += PIECE_BYTES) {
      stream.push(compressed.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= compressed.length);
    }
  } catch {
    // What came out before the damage is still of use.
  }
  return out.finish();
}
