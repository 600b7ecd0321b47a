// The numbers of DWARF 2 to 5 that line tables need, under the standard's names.

/** Standard opcodes of a line program. */
// biome-ignore format: one line reads better
export const LNS = { extended: 0, copy: 1, advance_pc: 2, advance_line: 3, set_file: 4, const_add_pc: 8, fixed_advance_pc: 9 } as const;
/** Its extended opcodes. */
export const LNE = { end_sequence: 1, set_address: 2, define_file: 3 } as const;
/** The columns of DWARF 5's tables of directories and files. */
export const LNCT = { path: 1, directory_index: 2 } as const;
// biome-ignore format: one line reads better
export const AT = { name: 0x03, stmt_list: 0x10, low_pc: 0x11, high_pc: 0x12, language: 0x13, comp_dir: 0x1b, producer: 0x25 } as const;
// biome-ignore format: one line reads better
export const FORM = {
  addr: 0x01, block2: 0x03, block4: 0x04, data2: 0x05, data4: 0x06, data8: 0x07, string: 0x08, block: 0x09, block1: 0x0a,
  data1: 0x0b, flag: 0x0c, sdata: 0x0d, strp: 0x0e, udata: 0x0f, sec_offset: 0x17, exprloc: 0x18, flag_present: 0x19,
  strx: 0x1a, addrx: 0x1b, data16: 0x1e, line_strp: 0x1f, implicit_const: 0x21, loclistx: 0x22, rnglistx: 0x23,
  strx1: 0x25, strx2: 0x26, strx3: 0x27, strx4: 0x28,
} as const;
