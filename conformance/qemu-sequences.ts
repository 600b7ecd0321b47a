// A program of random instruction sequences that runs alike as a Linux process and on a bare machine.
import { type Argument, absolute, at, Code, immediate, Label, list, place, SP } from "../fuzz/guest/code.ts";
import { ALL_REGISTERS, type Roles, randomOperands } from "../fuzz/guest/operands.ts";
import type { Random } from "../fuzz/random.ts";
import type { Form } from "../src/isa/form.ts";
import { Mode, specialOperand } from "../src/isa/operand.ts";
import type { Part } from "../src/isa/parts.ts";
import { EXCLUDED_FORMS, repairFlags } from "./qemu-exclusions.ts";

export const SEQUENCES = 256;
/** The image starts with 16 bytes for each sequence that short absolute addresses reach. */
export const ORIGIN = 0x2000;
const RECORDS = ORIGIN + 16 * SEQUENCES;
export const RECORD_BYTES = 0x200;
export const CODE = RECORDS + RECORD_BYTES * SEQUENCES;

/** The fields of a sequence's record. `Entry` holds its address, or the next one's if it is skipped. */
export enum Field {
  Before = 0,
  Entry = 64,
  After = 68,
  Ccr = 132,
  /** The middle of its memory. */
  Memory = 0x140,
}

export interface Sequence {
  readonly start: Label;
  readonly end: Label;
  readonly record: number;
  readonly forms: Form[];
}

export function comparedForms({ forms }: Code): Form[] {
  return forms.filter((form) => !EXCLUDED_FORMS.some(({ matches }) => matches(form)));
}

/** The program ends by writing all below `CODE` to standard output, with `trap #0`. */
export function generate(part: Part, random: Random): { image: Uint8Array; sequences: Sequence[] } {
  const code = new Code(part);
  const data = new DataView(new ArrayBuffer(CODE - ORIGIN));
  for (let offset = 0; offset < data.byteLength; offset += 4) data.setUint32(offset, random.edgyWord());
  const sequences = Array.from({ length: SEQUENCES }, (_, index) => emitSequence(code, random, index, data));
  for (const [register, value] of [4, 1, ORIGIN, CODE - ORIGIN].entries())
    code.emit("move.l", immediate(value), register);
  code.emit("trap", immediate(0));
  for (const [register, value] of [1, 0].entries()) code.emit("moveq", immediate(value), register);
  code.emit("trap", immediate(0));
  // PC-relative operands read a little way past the last instruction.
  code.words(() => Array(64).fill(0));
  const bytes = code.assemble(CODE);
  for (const { record, start } of sequences) data.setUint32(record - ORIGIN + Field.Entry, start.address);
  return { image: Buffer.concat([new Uint8Array(data.buffer), bytes]), sequences };
}

function emitSequence(code: Code, random: Random, index: number, data: DataView): Sequence {
  const record = RECORDS + RECORD_BYTES * index;
  const memory = record + Field.Memory;
  const turn = random.below(7);
  const [base, ...others] = Array.from({ length: 7 }, (_, offset) => 8 + ((turn + offset) % 7));
  const pointers = [SP, ...others.slice(0, 2)];
  const indexes = [random.below(8), others[2]];
  const setRegister = (register: number, value: number): void => data.setInt32(record - ORIGIN + 4 * register, value);
  for (const register of pointers) setRegister(register, memory + random.between(-16, 16));
  for (const register of indexes) setRegister(register, random.between(-8, 8));
  const roles: Roles = {
    writable: ALL_REGISTERS.filter((register) => ![base, ...pointers, ...indexes].includes(register)),
    readable: ALL_REGISTERS,
    indexes,
    allows: () => true,
    memory(mode) {
      if (mode === Mode.AbsoluteShort) return { value: ORIGIN + 16 * index + random.below(12) };
      const offset = random.between(-32, 32);
      return { register: random.pick(pointers), value: mode === Mode.AbsoluteLong ? memory + offset : offset };
    },
  };
  const sequence: Sequence = { start: new Label(), end: new Label(), record, forms: [] };
  const forms = comparedForms(code);
  const operations = [...new Set(forms.map(({ operation }) => operation)), "bcc", "bcc", "scc", "move", "move"];
  const emitOne = (): void => {
    const wanted = random.pick(operations);
    const form = random.pick(forms.filter(({ operation }) => operation === wanted));
    const [target, scratch] = [new Label(), others[3]];
    sequence.forms.push(form);
    if (form.mnemonic === "link" || form.mnemonic === "unlk") {
      // A7 ends anywhere, so it is noted and put back.
      code.emit("lea", absolute(memory + 8), scratch);
      code.instruction(form, scratch, ...(form.mnemonic === "link" ? [immediate(random.edgyWord())] : []));
      code.emit("movea.l", SP, others[4]);
      code.emit("lea", absolute(memory), SP);
      return;
    }
    if (form.flow === "next") {
      const operands = randomOperands(form, random, roles) as Argument[];
      code.instruction(form, ...operands);
      repairFlags(code, form, operands[1]);
      return;
    }
    if (form.flow === "return") code.emit("pea", place(target));
    if (form.flow === "return") code.instruction(form);
    else
      code.instruction(
        form,
        place(target, form.mnemonic[0] === "b" ? Mode.Target : random.pick([Mode.AbsoluteLong, Mode.PcDisplacement])),
      );
    code.emit("lea", at(scratch, 1), scratch);
    code.label(target);
  };

  code.emit("movea.l", absolute(record + Field.Entry), base);
  code.emit("jmp", at(base));
  code.label(sequence.start);
  code.emit("lea", absolute(record), base);
  code.emit("movem.l", at(base), list(ALL_REGISTERS));
  code.emit("move.w", immediate(random.below(32)), specialOperand("ccr"));
  for (let count = random.between(1, 12); count > 0; count--) emitOne();
  code.emit("lea", absolute(record + Field.After), base);
  code.emit("movem.l", list(ALL_REGISTERS), at(base));
  code.emit("move.w", specialOperand("ccr"), 0);
  code.emit("move.w", 0, absolute(record + Field.Ccr + 2));
  code.label(sequence.end);
  return sequence;
}
