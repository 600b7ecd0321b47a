// Lays out an ELF file, linked or relocatable, from its sections and symbols.
import { InputError } from "../errors.ts";
import { ByteWriter } from "./bytes.ts";
import * as elf from "./elf.ts";
import { MAX_ELF_SECTIONS } from "./limits.ts";

const { PF, SHF, SHN, SHT, STB, STT } = elf;
const RELOCATION_BYTES = 12;
/** The tables of symbols, of their names and of section names, and the null section. */
const OWN_SECTIONS = 4;

export interface ElfSection {
  name: string;
  /** One of `SHT`. */
  type: number;
  /** Of `SHF`. */
  flags: number;
  /** Empty for NOBITS. */
  data: Uint8Array;
  /** `data.length` unless given. */
  size?: number;
  /** Where it runs. */
  address?: number;
  /** Where it is stored, if not there. */
  loadAddress?: number;
  alignment?: number;
  entrySize?: number;
  relocations?: ElfRelocation[];
}

export interface ElfSymbol {
  name: string;
  /** An address in a linked file; in an object, an offset into the section, or a common symbol's alignment. */
  value: number;
  size: number;
  /** One of `STT`. */
  type: number;
  /** One of `STB`. */
  binding: number;
  visibility?: number;
  section: ElfSection | "undefined" | "absolute" | "common";
}

export interface ElfRelocation {
  offset: number;
  /** One of `R_68K`. */
  type: number;
  /** One of the file's symbols, or one of its sections, which stands for its start. None for a plain number. */
  target: ElfSymbol | ElfSection | undefined;
  addend: number;
}

export interface ElfContents {
  relocatable: boolean;
  /** From `elfFlags`. */
  flags: number;
  entry?: number;
  sections: ElfSection[];
  /** In any order. */
  symbols: ElfSymbol[];
}

/** A section as its header describes it. */
type Row = ElfSection & { link?: number; info?: number };

/** Adds the symbol, string and relocation tables, and in a linked file a program header for each loaded section. */
export function writeElf(contents: ElfContents): Uint8Array {
  const { relocatable, sections } = contents;
  const relocated = sections.filter(({ relocations }) => relocations?.length);
  if (sections.length + relocated.length + OWN_SECTIONS > MAX_ELF_SECTIONS) {
    throw new InputError(`the ELF file would have more sections than the limit of ${MAX_ELF_SECTIONS}`);
  }
  const sectionNumbers = new Map(sections.map((section, index) => [section, index + 1]));
  const symbolTableNumber = sections.length + relocated.length + 1;
  const { tables, numbers } = symbolTables(contents, sectionNumbers, symbolTableNumber);
  const rows: Row[] = [
    ...sections,
    ...relocated.map((section) => ({
      ...relocationTable(section, numbers),
      link: symbolTableNumber,
      info: sectionNumbers.get(section),
    })),
    ...tables,
  ];
  const names = new ByteWriter().u8(0);
  const nameOffsets = [...rows, { name: ".shstrtab" }].map(({ name }) => {
    const offset = names.length;
    names.string(name);
    return offset;
  });
  rows.push({ name: ".shstrtab", type: SHT.STRTAB, flags: 0, data: names.finish() });

  const isLoaded = ({ flags, data, size = data.length }: Row): boolean =>
    !relocatable && !!(flags & SHF.ALLOC) && size > 0;
  const programCount = rows.filter(isLoaded).length;
  const out = new ByteWriter().zeros(elf.HEADER_BYTES + programCount * elf.PROGRAM_HEADER_BYTES);
  const programHeaders = new ByteWriter();
  const sectionHeaders = new ByteWriter().zeros(elf.SECTION_HEADER_BYTES);
  rows.forEach((row, index) => {
    const { type, flags, data, size = data.length, address = 0, loadAddress = address } = row;
    const offset = out.zeros((address - out.length) & 3).length;
    out.bytes(data);
    sectionHeaders.u32(nameOffsets[index], type, flags, address, offset, size);
    sectionHeaders.u32(row.link ?? 0, row.info ?? 0, row.alignment ?? 1, row.entrySize ?? 0);
    const access = PF.R | (flags & SHF.WRITE ? PF.W : 0) | (flags & SHF.EXECINSTR ? PF.X : 0);
    if (isLoaded(row)) programHeaders.u32(elf.PT.LOAD, offset, address, loadAddress, data.length, size, access, 4);
  });
  const sectionHeadersOffset = out.zeros(-out.length & 3).length;
  const file = out.bytes(sectionHeaders.finish()).finish();

  // After the magic: 32-bit, big-endian, version 1.
  const header = new ByteWriter().u8(...elf.ELF_MAGIC, 1, 2, 1).zeros(9);
  header.u16(relocatable ? elf.ET.REL : elf.ET.EXEC, elf.EM.M68K);
  header.u32(1, contents.entry ?? 0, programCount && elf.HEADER_BYTES, sectionHeadersOffset, contents.flags);
  header.u16(elf.HEADER_BYTES, programCount && elf.PROGRAM_HEADER_BYTES, programCount);
  header.u16(elf.SECTION_HEADER_BYTES, rows.length + 1, rows.length);
  file.set(header.bytes(programHeaders.finish()).finish());
  return file;
}

type SymbolNumbers = Map<ElfRelocation["target"], number>;

function symbolTables(
  { relocatable, sections, symbols }: ElfContents,
  sectionNumbers: Map<ElfSection, number>,
  ownNumber: number,
): { tables: Row[]; numbers: SymbolNumbers } {
  const special = { undefined: SHN.UNDEF, absolute: SHN.ABS, common: SHN.COMMON };
  const numbers: SymbolNumbers = new Map();
  const table = new ByteWriter().zeros(elf.SYMBOL_BYTES);
  const names = new ByteWriter().u8(0);
  const count = (): number => table.length / elf.SYMBOL_BYTES;
  const add = (symbol: ElfSymbol, key: ElfRelocation["target"] = symbol): void => {
    const { name, value, size, type, binding, visibility = 0, section } = symbol;
    if (relocatable) numbers.set(key, count());
    table.u32(name ? names.length : 0, value, size).u8((binding << 4) | type, visibility);
    table.u16(typeof section === "string" ? special[section] : (sectionNumbers.get(section) ?? SHN.ABS));
    if (name) names.string(name);
  };
  for (const section of relocatable ? sections : []) {
    add({ name: "", value: 0, size: 0, type: STT.SECTION, binding: STB.LOCAL, section }, section);
  }
  for (const symbol of symbols) if (symbol.binding === STB.LOCAL) add(symbol);
  const firstGlobal = count();
  for (const symbol of symbols) if (symbol.binding !== STB.LOCAL) add(symbol);
  const layout = { alignment: 4, entrySize: elf.SYMBOL_BYTES, link: ownNumber + 1, info: firstGlobal };
  const tables: Row[] = [
    { name: ".symtab", type: SHT.SYMTAB, flags: 0, data: table.finish(), ...layout },
    { name: ".strtab", type: SHT.STRTAB, flags: 0, data: names.finish() },
  ];
  return { tables, numbers };
}

function relocationTable({ name, relocations = [] }: ElfSection, numbers: SymbolNumbers): ElfSection {
  const table = new ByteWriter();
  for (const { offset, type, target, addend } of relocations) {
    const number = target ? numbers.get(target) : 0;
    if (number === undefined)
      throw new Error(`a relocation in ${name} refers to '${target?.name}', which is not in the file`);
    table.u32(offset, (number << 8) | type, addend);
  }
  const layout = { alignment: 4, entrySize: RELOCATION_BYTES };
  return { name: `.rela${name}`, type: SHT.RELA, flags: SHF.INFO_LINK, data: table.finish(), ...layout };
}
