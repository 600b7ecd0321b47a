// An instruction's bits, field by field.
import { hex } from "../hex.ts";
import { encode } from "./encode.ts";
import type { Instruction } from "./form.ts";
import { formatEachOperand, REGISTER_NAMES } from "./format.ts";
import { Mode } from "./operand.ts";

export interface EncodingField {
  /** Binary digits. Joined in order, the fields give the whole instruction. */
  bits: string;
  /** The word that it begins in, from 0. */
  word: number;
  /** Such as `opcode`, `source mode` or `displacement`. */
  name: string;
  /** What these bits say. */
  meaning: string;
  /** The operand that it belongs to, if any. */
  operand?: number;
}

/** By `Mode`. */
const MODE_NAMES = [
  "data register",
  "address register",
  "indirect",
  "indirect, then increment",
  "decrement, then indirect",
  "indirect with displacement",
  "indirect with index",
  "short absolute",
  "long absolute",
  "PC with displacement",
  "PC with index",
  "immediate",
];

type Piece = [width: number, name: string, meaning: string, operand?: number];

/** `words` are the instruction's own, as they are in memory. */
export function explainEncoding(instruction: Instruction, words: readonly number[]): EncodingField[] {
  const digits = words.map((word) => (word & 0xffff).toString(2).padStart(16, "0")).join("");
  let at = 0;
  return [...patternPieces(instruction), ...extensionPieces(instruction, words)].map(
    ([width, name, meaning, operand]) => {
      at += width;
      return { bits: digits.slice(at - width, at), word: (at - width) >> 4, name, meaning, operand };
    },
  );
}

function roleOf({ operands }: Instruction, index: number): string {
  if (operands.length === 2) return index === 0 ? "source" : "destination";
  return operands.length === 1 ? "operand" : `operand ${index + 1}`;
}

function patternPieces(instruction: Instruction): Piece[] {
  const { form, operands } = instruction;
  const texts = formatEachOperand(instruction);
  const runs = (form.pattern.text.match(/.{16}/g) ?? []).flatMap((word) => word.match(/[01]+|(.)\1*/g) ?? []);
  return runs.flatMap((run): Piece[] => {
    const [letter] = run;
    if (letter === "-") return [[run.length, "unused", "ignored"]];
    const index = form.operands.findIndex(({ letters }) => letters.includes(letter));
    if (index < 0) return [[run.length, "opcode", form.name]];
    const role = roleOf(instruction, index);
    const { mode, register, modified } = operands[index];
    if (!form.operands[index].syntax.startsWith("<ea>")) return [[run.length, role, texts[index] || "none", index]];
    if (run.length === 1) return [[1, "mask", modified ? "the address is masked" : "the address is not masked", index]];
    // In mode 7 the register field chooses among the modes that have no register.
    const hasRegister = mode < Mode.AbsoluteShort;
    const modePiece: Piece = [3, `${role} mode`, hasRegister ? MODE_NAMES[mode] : "no register", index];
    const registerPiece: Piece = [
      3,
      `${role} register`,
      hasRegister ? REGISTER_NAMES[register] : MODE_NAMES[mode],
      index,
    ];
    return run.length === 6 ? [modePiece, registerPiece] : [letter === "m" ? modePiece : registerPiece];
  });
}

function extensionPieces(instruction: Instruction, words: readonly number[]): Piece[] {
  const { form, operands, address } = instruction;
  const texts = formatEachOperand(instruction);
  return encode(form, operands, address).places.flatMap((place, index): Piece[] => {
    if (!place || place.offset < 2 * form.pattern.wordCount) return [];
    const { mode, value, scale, index: indexRegister } = operands[index];
    const width = 8 * place.size;
    const distance =
      place.relativeTo === undefined ? String(value) : `${(value - place.relativeTo) | 0}, to ${hex(value)}`;
    if (mode === Mode.Indexed || mode === Mode.PcIndexed) {
      const word = words[place.offset >> 1];
      return [
        [4, "index register", REGISTER_NAMES[indexRegister], index],
        [1, "index size", word & 0x0800 ? "longword" : "word, which ColdFire does not have", index],
        [2, "index scale", `times ${scale}`, index],
        [1, "index format", word & 0x0100 ? "full, which ColdFire does not have" : "brief", index],
        [8, "displacement", distance, index],
      ];
    }
    if (mode === Mode.AbsoluteShort || mode === Mode.AbsoluteLong) return [[width, "address", hex(value), index]];
    if (mode !== Mode.Immediate) return [[width, "displacement", distance, index]];
    const data: Piece = [width, "immediate", texts[index], index];
    return place.size === 1 ? [[8, "unused", "ignored"], data] : [data];
  });
}
