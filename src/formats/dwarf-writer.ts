// DWARF 3 line tables, with just enough of .debug_info for debuggers to find them.
import { ByteWriter } from "./bytes.ts";
import { AT, FORM, LNE, LNS } from "./dwarf.ts";
import { R_68K, SHT } from "./elf.ts";
import type { ElfRelocation, ElfSection } from "./elf-writer.ts";
import type { LineRange } from "./image.ts";

const VERSION = 3;
const TAG_COMPILE_UNIT = 0x11;
const LANGUAGE_ASSEMBLER = 0x8001;
const LINE_BASE = -5;
const LINE_RANGE = 14;
/** How many operands each standard opcode has. */
const OPERAND_COUNTS = [0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1];
const OPCODE_BASE = OPERAND_COUNTS.length + 1;

export interface SectionLines {
  section: ElfSection;
  /** Sorted. In a relocatable object, the addresses are offsets into the section. */
  lines: readonly LineRange[];
}

export interface DebugOptions {
  relocatable: boolean;
  /** Where relative file names start. */
  directory?: string;
}

/** A debug section in the making. */
class Builder extends ByteWriter {
  readonly section: ElfSection;
  private readonly relocations: ElfRelocation[] = [];

  constructor(
    name: string,
    private readonly relocatable: boolean,
  ) {
    super();
    this.section = { name, type: SHT.PROGBITS, flags: 0, data: new Uint8Array(), relocations: this.relocations };
  }

  /** An address or offset that moves with `target`. */
  place(target: ElfSection, value: number): this {
    if (this.relocatable) this.relocations.push({ offset: this.length, type: R_68K.ABS32, target, addend: value });
    return this.u32(this.relocatable ? 0 : value);
  }
}

/** The sections to add to the file: one compilation unit for each section that has lines. */
export function debugSections(groups: SectionLines[], { relocatable, directory = "" }: DebugOptions): ElfSection[] {
  const builders = ["info", "abbrev", "line"].map((name) => new Builder(`.debug_${name}`, relocatable));
  const [info, abbreviations, table] = builders;
  abbreviations.u8(1, TAG_COMPILE_UNIT, 0);
  abbreviations.u8(AT.stmt_list, FORM.data4, AT.low_pc, FORM.addr, AT.high_pc, FORM.addr, AT.name, FORM.string);
  abbreviations.u8(AT.comp_dir, FORM.string, AT.producer, FORM.string, AT.language, FORM.data2, 0, 0, 0);
  for (const group of groups) {
    const { section, lines } = group;
    if (lines.length === 0) continue;
    info.sized(() => {
      info.u16(VERSION).place(abbreviations.section, 0).u8(4, 1).place(table.section, table.length);
      info.place(section, lines[0].address).place(section, lines[lines.length - 1].end);
      info.string(lines[0].file).string(directory).string("coldfire").u16(LANGUAGE_ASSEMBLER);
    });
    table.sized(() => writeLineProgram(table, group));
  }
  return info.length === 0 ? [] : builders.map((builder) => Object.assign(builder.section, { data: builder.finish() }));
}

function writeLineProgram(out: Builder, { section, lines }: SectionLines): void {
  const numbers = new Map<string, number>();
  for (const { file } of lines) if (!numbers.has(file)) numbers.set(file, numbers.size + 1);
  out.u16(VERSION).sized(() => {
    // Addresses count in bytes, every row is a statement, and there is no table of directories.
    out.u8(1, 1, LINE_BASE, LINE_RANGE, OPCODE_BASE, ...OPERAND_COUNTS, 0);
    for (const file of numbers.keys()) out.string(file || "?").u8(0, 0, 0);
    out.u8(0);
  });
  let previous: LineRange | undefined;
  lines.forEach((range, index) => {
    if (!previous) out.u8(LNS.extended, 5, LNE.set_address).place(section, range.address);
    if (range.file !== previous?.file) out.u8(LNS.set_file).uleb(numbers.get(range.file) ?? 1);
    const bytes = previous ? range.address - previous.address : 0;
    const rows = range.line - (previous?.line ?? 1);
    const special = OPCODE_BASE + rows - LINE_BASE + LINE_RANGE * bytes;
    if (rows >= LINE_BASE && rows < LINE_BASE + LINE_RANGE && special <= 0xff) out.u8(special);
    else out.u8(LNS.advance_pc).uleb(bytes).u8(LNS.advance_line).sleb(rows).u8(LNS.copy);
    // A gap ends the sequence, so that the bytes in it belong to no line.
    previous = lines[index + 1]?.address === range.end ? range : undefined;
    if (!previous)
      out
        .u8(LNS.advance_pc)
        .uleb(range.end - range.address)
        .u8(LNS.extended, 1, LNE.end_sequence);
  });
}
