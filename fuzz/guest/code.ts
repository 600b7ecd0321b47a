// A list of instructions and labels that becomes bytes through the instruction table, with no source text between.
import { hex } from "../../src/hex.ts";
import { decodeBytes } from "../../src/isa/decode.ts";
import { encode, takesModes } from "../../src/isa/encode.ts";
import type { Form } from "../../src/isa/form.ts";
import { formatInstruction } from "../../src/isa/format.ts";
import { Mode, type Operand, operand, registerOperand, SPECIAL_NAMES } from "../../src/isa/operand.ts";
import type { Part } from "../../src/isa/parts.ts";
import { formsOf } from "../../src/isa/table.ts";

export const SP = 15;

export class Label {
  address = 0;
}

/** A register's number, or an operand, or one that depends on the instruction's address or on labels. */
export type Argument = number | Operand | ((address: number) => Operand);

export const immediate = (value: number): Operand => operand(Mode.Immediate, { value });
export const absolute = (value: number): Operand => operand(Mode.AbsoluteLong, { value });
export const at = (register: number, value?: number): Operand =>
  operand(value === undefined ? Mode.Indirect : Mode.Displacement, { register, value });
export const after = (register: number): Operand => operand(Mode.PostIncrement, { register });
export const before = (register: number): Operand => operand(Mode.PreDecrement, { register });
export const list = (registers: readonly number[]): Operand =>
  operand(Mode.RegisterList, { value: registers.reduce((mask, register) => mask | (1 << register), 0) });
export const place =
  (label: Label, mode = Mode.AbsoluteLong, fields: Partial<Operand> = {}) =>
  (): Operand =>
    operand(mode, { ...fields, value: label.address + (fields.value ?? 0) });

export class Code {
  readonly forms: Form[];
  private readonly items: (Label | ((address: number) => number[]))[] = [];

  constructor(readonly part: Part) {
    this.forms = formsOf(part);
  }

  label(label = new Label()): Label {
    this.items.push(label);
    return label;
  }

  words(words: (address: number) => number[]): void {
    this.items.push(words);
  }

  instruction(form: Form, ...given: Argument[]): void {
    this.words((address) => encode(form, resolve(given, address), address).words);
  }

  /** `name` has its size suffix. */
  emit(name: string, ...given: Argument[]): void {
    this.instruction(this.find(name, resolve(given, 0)), ...given);
  }

  /** A short branch becomes a word one when it does not reach. */
  branch(mnemonic: string, label: Label, suffix = "s"): void {
    const target = place(label, Mode.Target);
    const wide = this.find(`${mnemonic}.w`, [target()]);
    let form = this.forms.find(({ name }) => name === `${mnemonic}.${suffix}`) ?? wide;
    this.words((address) => {
      if (label.address !== 0 && encode(form, [target()], address).problems.length > 0) form = wide;
      return encode(form, [target()], address).words;
    });
  }

  /** Gives the labels their addresses. `origin` is not 0. */
  assemble(origin: number): Uint8Array {
    for (;;) {
      const words: number[] = [];
      const moves: [Label, number][] = [];
      for (const item of this.items) {
        const address = origin + 2 * words.length;
        if (!(item instanceof Label)) words.push(...item(address));
        else if (item.address !== address) moves.push([item, address]);
      }
      if (moves.length === 0) return Uint8Array.from(words.flatMap((word) => [word >> 8, word]));
      for (const [label, address] of moves) label.address = address;
    }
  }

  private find(name: string, operands: Operand[]): Form {
    const namesMatch = (form: Form): boolean =>
      operands.every(
        ({ mode, value }, index) =>
          mode !== Mode.Special || form.operands[index].syntax === SPECIAL_NAMES[value].toUpperCase(),
      );
    const form = this.forms.find((form) => form.name === name && takesModes(form, operands) && namesMatch(form));
    if (!form) throw new Error(`no ${name} with the modes ${operands.map(({ mode }) => Mode[mode])}`);
    return form;
  }
}

function resolve(given: Argument[], address: number): Operand[] {
  return given.map((it) =>
    typeof it === "number" ? registerOperand(it) : typeof it === "function" ? it(address) : it,
  );
}

export function listing(bytes: Uint8Array, origin: number, part: Part): string {
  const lines: string[] = [];
  for (let offset = 0; offset < bytes.length; ) {
    const instruction = decodeBytes(bytes, origin, origin + offset, part);
    const data = `dc.w ${hex((bytes[offset] << 8) | bytes[offset + 1], 4)}`;
    lines.push(`${hex(origin + offset)}  ${instruction ? formatInstruction(instruction, { part }) : data}`);
    offset += instruction?.length ?? 2;
  }
  return lines.join("\n");
}
