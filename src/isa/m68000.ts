// Enough of the 68000's and 68020's instructions to name and step over those that ColdFire dropped.
import { CONDITIONS } from "./form.ts";
import {
  ALL,
  ALTERABLE,
  CONTROL,
  DATA,
  DN,
  hasMode,
  MEMORY,
  Mode,
  type ModeSet,
  modes,
  PC_RELATIVE,
} from "./operand.ts";
import { type Pattern, parsePattern, readField } from "./pattern.ts";

export interface OldInstruction {
  /** With its size suffix: `lsl.w`. */
  name: string;
  /** In bytes. */
  length: number;
  family: "68000" | "68020";
  /** What ColdFire has in its place. */
  difference: string;
}

interface Row {
  /** A final dot stands for the suffix that the field `s` gives. */
  name: string;
  pattern: Pattern;
  difference: string;
  /** The legal modes of the field `e`, if there is one. */
  legal: ModeSet;
  /** Words before those of the effective address; `sized` for an immediate of the instruction's size. */
  words: number | "sized";
}

const GONE = "ColdFire does not have it";
const LONG_ONLY = "ColdFire has only the longword form";
const FEWER_MODES = "ColdFire does not allow this addressing mode here";
const FEWER_PAIRS = "ColdFire does not allow this source with this destination";
const WRITABLE = DN | MEMORY;

function row(name: string, pattern: string, difference: string, legal = 0, words: Row["words"] = 0): Row {
  return { name, pattern: parsePattern(pattern), difference, legal, words };
}

const bits = (value: number, width: number): string => value.toString(2).padStart(width, "0");

// biome-ignore format: a table reads best with one row a line
const M68000: Row[] = [
  ...Object.entries({ ori: "0000", andi: "0010", eori: "1010" }).flatMap(([name, code]) => [
    row(`${name} to ccr`, `0000 ${code} 0011 1100`, GONE, 0, 1),
    row(`${name} to sr`,  `0000 ${code} 0111 1100`, GONE, 0, 1),
  ]),
  ...Object.entries({ ori: "0000", andi: "0010", subi: "0100", addi: "0110", eori: "1010", cmpi: "1100" }).map(([name, code]) =>
    row(`${name}.`, `0000 ${code} ssee eeee`, LONG_ONLY, WRITABLE, "sized"),
  ),
  ...["btst", "bchg", "bclr", "bset"].map((name, code) =>
    row(name, `0000 1000 ${bits(code, 2)}ee eeee`, FEWER_MODES, code === 0 ? MEMORY | PC_RELATIVE : MEMORY, 1),
  ),
  row("movep",   "0000 ---1 --00 1---", GONE, 0, 1),
  row("move.b",  "0001 rrrm mmee eeee", FEWER_PAIRS, DATA),
  row("move.l",  "0010 rrrm mmee eeee", FEWER_PAIRS, ALL),
  row("move.w",  "0011 rrrm mmee eeee", FEWER_PAIRS, ALL),
  row("negx.",   "0100 0000 ssee eeee", LONG_ONLY, WRITABLE),
  row("neg.",    "0100 0100 ssee eeee", LONG_ONLY, WRITABLE),
  row("not.",    "0100 0110 ssee eeee", LONG_ONLY, WRITABLE),
  row("move from sr", "0100 0000 11ee eeee", FEWER_MODES, MEMORY),
  row("move to ccr",  "0100 0100 11ee eeee", FEWER_MODES, DATA),
  row("move to sr",   "0100 0110 11ee eeee", FEWER_MODES, DATA),
  row("move usp",     "0100 1110 0110 ----", GONE),
  row("chk.w",   "0100 ---1 10ee eeee", GONE, DATA),
  row("nbcd",    "0100 1000 00ee eeee", GONE, WRITABLE),
  row("movem.w", "0100 1000 10ee eeee", LONG_ONLY, MEMORY & ~modes(Mode.PostIncrement), 1),
  row("movem.l", "0100 1000 11ee eeee", FEWER_MODES, MEMORY & ~modes(Mode.PostIncrement), 1),
  row("movem.w", "0100 1100 10ee eeee", LONG_ONLY, CONTROL | modes(Mode.PostIncrement), 1),
  row("movem.l", "0100 1100 11ee eeee", FEWER_MODES, CONTROL | modes(Mode.PostIncrement), 1),
  row("tas",     "0100 1010 11ee eeee", FEWER_MODES, WRITABLE),
  row("reset",   "0100 1110 0111 0000", GONE),
  row("trapv",   "0100 1110 0111 0110", GONE),
  row("rtr",     "0100 1110 0111 0111", GONE),
  row("addq.",   "0101 ---0 ssee eeee", LONG_ONLY, ALTERABLE),
  row("subq.",   "0101 ---1 ssee eeee", LONG_ONLY, ALTERABLE),
  ...CONDITIONS.flatMap((name, code) => [
    row(`db${name}`, `0101 ${bits(code, 4)} 1100 1---`, "ColdFire counts a loop with subq.l and a branch", 0, 1),
    row(`s${name}`,  `0101 ${bits(code, 4)} 11ee eeee`, FEWER_MODES, MEMORY),
  ]),
  ...Object.entries({ or: "1000", sub: "1001", and: "1100", add: "1101" }).flatMap(([name, line]) => [
    row(`${name}.`, `${line} ---0 ssee eeee`, LONG_ONLY, line.endsWith("1") ? ALL : DATA),
    row(`${name}.`, `${line} ---1 ssee eeee`, LONG_ONLY, MEMORY),
  ]),
  row("divu.w",  "1000 ---0 11ee eeee", GONE, DATA),
  row("divs.w",  "1000 ---1 11ee eeee", GONE, DATA),
  row("sbcd",    "1000 ---1 0000 ----", GONE),
  row("abcd",    "1100 ---1 0000 ----", GONE),
  row("exg",     "1100 ---1 0100 ----", GONE),
  row("exg",     "1100 ---1 1000 1---", GONE),
  row("suba.w",  "1001 ---0 11ee eeee", LONG_ONLY, ALL),
  row("adda.w",  "1101 ---0 11ee eeee", LONG_ONLY, ALL),
  row("subx.",   "1001 ---1 ss00 ----", LONG_ONLY),
  row("addx.",   "1101 ---1 ss00 ----", LONG_ONLY),
  row("cmp.",    "1011 ---0 ssee eeee", LONG_ONLY, ALL),
  row("cmpa.w",  "1011 ---0 11ee eeee", LONG_ONLY, ALL),
  row("cmpm.",   "1011 ---1 ss00 1---", GONE),
  row("eor.",    "1011 ---1 ssee eeee", LONG_ONLY, WRITABLE),
  ...["asr", "asl", "lsr", "lsl", "roxr", "roxl", "ror", "rol"].flatMap((name, code) => [
    row(`${name}.`,  `1110 ---${code & 1} ss-${bits(code >> 1, 2)}---`, code < 4 ? LONG_ONLY : "ColdFire has no rotates"),
    row(`${name}.w`, `1110 0${bits(code, 3)} 11ee eeee`, code < 4 ? "ColdFire shifts only registers" : "ColdFire has no rotates", MEMORY),
  ]),
];

// biome-ignore format: a table reads best with one row a line
const M68020: Row[] = [
  row("moves.", "0000 1110 ssee eeee", GONE, MEMORY, 1),
  row("cas",    "0000 1010 11ee eeee", GONE, MEMORY, 1),
  row("cas",    "0000 11-0 11ee eeee", GONE, MEMORY, 1),
  row("link.l", "0100 1000 0000 1---", "ColdFire has only the word form", 0, 2),
  row("mul.l",  "0100 1100 00ee eeee", FEWER_MODES, DATA, 1),
  row("div.l",  "0100 1100 01ee eeee", FEWER_MODES, DATA, 1),
  row("rtd",    "0100 1110 0111 0100", GONE, 0, 1),
  row("movec from a control register", "0100 1110 0111 1010", "ColdFire can only write them", 0, 1),
  ...["bftst", "bfextu", "bfchg", "bfexts", "bfclr", "bfffo", "bfset", "bfins"].map((name, code) =>
    row(name, `1110 1${bits(code, 3)} 11ee eeee`, "ColdFire has no bit fields", DN | (CONTROL & ~([0, 1, 3, 5].includes(code) ? 0 : PC_RELATIVE)), 1),
  ),
];

/** The extension words of an effective address, or undefined when its mode is not legal. */
function extensionWords(field: number, legal: ModeSet, suffix: string): number | undefined {
  const mode: Mode = field >> 3 === 7 ? Mode.AbsoluteShort + (field & 7) : field >> 3;
  if (mode > Mode.Immediate || !hasMode(legal, mode)) return undefined;
  if (mode === Mode.AddressRegister && suffix === "b") return undefined;
  if (mode === Mode.AbsoluteLong || (mode === Mode.Immediate && suffix === "l")) return 2;
  return mode >= Mode.Displacement ? 1 : 0;
}

function match(
  { name, pattern, difference, legal, words }: Row,
  opword: number,
): Omit<OldInstruction, "family"> | undefined {
  if ((opword & pattern.masks[0]) !== pattern.matches[0]) return undefined;
  const field = (letters: string): number => readField(pattern, [opword], letters);
  const isSized = name.endsWith(".");
  const suffix = isSized ? "bwl"[field("s")] : (name.split(".")[1] ?? "w");
  if (!suffix) return undefined;
  const source = legal ? extensionWords(field("e"), legal, suffix) : 0;
  const destination = pattern.text.includes("m") ? extensionWords(field("mr"), WRITABLE, suffix) : 0;
  if (source === undefined || destination === undefined) return undefined;
  const own = words === "sized" ? (suffix === "l" ? 2 : 1) : words;
  return {
    name: isSized ? name + suffix : name,
    length: 2 * (1 + own + source + destination),
    difference: difference === LONG_ONLY && suffix === "l" ? FEWER_MODES : difference,
  };
}

const known = new Map<number, OldInstruction | undefined>();

/** What an opword means to a 68000 or 68020. Ask only about one that the ColdFire at hand does not have. */
export function decodeOld(opword: number): OldInstruction | undefined {
  const search = (rows: Row[], family: OldInstruction["family"]): OldInstruction | undefined => {
    for (const candidate of rows) {
      const found = match(candidate, opword);
      if (found) return { ...found, family };
    }
    return undefined;
  };
  if (!known.has(opword)) known.set(opword, search(M68000, "68000") ?? search(M68020, "68020"));
  return known.get(opword);
}
