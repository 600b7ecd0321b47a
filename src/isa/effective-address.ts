// The 12 addressing modes as bits: a 3-bit mode, a 3-bit register and up to two extension words.
import { type BitReader, type BitWriter, type OperandCodec, outOfRange, signExtend } from "./codec.ts";
import { hasMode, Mode, type ModeSet, type Operand, operand, registerOperand, type Size } from "./operand.ts";

/** The mode field's value for the modes that use the register field to tell them apart. */
const WITHOUT_REGISTER = 7;
const LONG_INDEX = 0x0800;
const FULL_FORMAT = 0x0100;

/** An effective address in the six bits that `letters` name, mode first. */
export function ea(letters: string, legal: ModeSet): OperandCodec {
  return {
    syntax: "<ea>",
    letters,
    modes: legal,
    decode(bits) {
      const field = bits.field(letters);
      const mode: Mode = field >> 3 === WITHOUT_REGISTER ? Mode.AbsoluteShort + (field & 7) : field >> 3;
      return mode <= Mode.Immediate && hasMode(legal, mode) ? decodeMode(mode, field & 7, bits) : undefined;
    },
    refuse: refuseMode,
    encode(operand, bits) {
      const { mode, register } = operand;
      const field =
        mode < Mode.AbsoluteShort
          ? (mode << 3) | (register & 7)
          : (WITHOUT_REGISTER << 3) | (mode - Mode.AbsoluteShort);
      bits.field(letters, field);
      encodeExtension(operand, bits);
    },
  };
}

function decodeMode(mode: Mode, number: number, bits: BitReader): Operand {
  const register = 8 + number;
  switch (mode) {
    case Mode.DataRegister:
      return registerOperand(number);
    case Mode.AddressRegister:
      return registerOperand(register);
    case Mode.Displacement:
      return operand(mode, { register, value: bits.word() });
    case Mode.Indexed:
      return decodeIndex(mode, register, 0, bits);
    case Mode.AbsoluteShort:
      return operand(mode, { value: bits.word() });
    case Mode.AbsoluteLong:
      return operand(mode, { value: bits.long() });
    case Mode.PcDisplacement:
      return operand(mode, { value: bits.here + bits.word() });
    case Mode.PcIndexed:
      return decodeIndex(mode, 0, bits.here, bits);
    case Mode.Immediate:
      return decodeImmediate(bits, bits.size);
    default:
      return operand(mode, { register });
  }
}

function decodeIndex(mode: Mode, register: number, base: number, bits: BitReader): Operand {
  const word = bits.word();
  const scale = 1 << ((word >> 9) & 3);
  if (!(word & LONG_INDEX) || word & FULL_FORMAT || (scale === 8 && !bits.allowsScale8)) bits.badIndex();
  return operand(mode, { register, value: base + signExtend(word, 8), index: (word >> 12) & 15, scale });
}

export function decodeImmediate(bits: BitReader, size: Size): Operand {
  return operand(Mode.Immediate, { value: size === 4 ? bits.long() : signExtend(bits.word(), size * 8) });
}

/** An immediate may be written signed or unsigned. */
export function refuseImmediate(value: number, size: Size): string | undefined {
  if (size === 4) return undefined;
  return outOfRange(size === 1 ? "the byte" : "the word", value, -(1 << (size * 8 - 1)), (1 << (size * 8)) - 1);
}

export function encodeImmediate(value: number, bits: BitWriter, size: Size): void {
  bits.mark(size === 1 ? 1 : 0, size);
  if (size === 4) bits.long(value);
  else bits.word(value);
}

function refuseMode({ mode, value }: Operand, { size, here }: Pick<BitWriter, "size" | "here">): string | undefined {
  switch (mode) {
    case Mode.Displacement:
      return outOfRange("the displacement", value, -0x8000, 0x7fff);
    case Mode.Indexed:
      return outOfRange("the displacement", value, -0x80, 0x7f);
    case Mode.AbsoluteShort:
      return outOfRange("the short address", value, -0x8000, 0x7fff);
    case Mode.PcDisplacement:
      return outOfRange("the distance", (value - here) | 0, -0x8000, 0x7fff);
    case Mode.PcIndexed:
      return outOfRange("the distance", (value - here) | 0, -0x80, 0x7f);
    case Mode.Immediate:
      return refuseImmediate(value, size);
    default:
      return undefined;
  }
}

function encodeExtension({ mode, value, index, scale }: Operand, bits: BitWriter): void {
  const base = mode === Mode.PcDisplacement || mode === Mode.PcIndexed ? bits.here : undefined;
  const stored = value - (base ?? 0);
  switch (mode) {
    case Mode.Displacement:
    case Mode.AbsoluteShort:
    case Mode.PcDisplacement:
      bits.mark(0, 2, base);
      bits.word(stored);
      break;
    case Mode.Indexed:
    case Mode.PcIndexed:
      bits.mark(1, 1, base);
      bits.word((index << 12) | LONG_INDEX | (Math.log2(scale) << 9) | (stored & 0xff));
      break;
    case Mode.AbsoluteLong:
      encodeImmediate(value, bits, 4);
      break;
    case Mode.Immediate:
      encodeImmediate(value, bits, bits.size);
      break;
  }
}
