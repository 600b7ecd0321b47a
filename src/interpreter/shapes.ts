// Which handler runs an instruction. Instructions share one when they differ only in what their records hold.
import { MAC } from "../cpu/semantics/mac.ts";
import { TRANSLATABLE } from "../cpu/semantics.ts";
import type { Form } from "../isa/form.ts";
import { hasMode, Mode } from "../isa/operand.ts";
import { FORMS } from "../isa/table.ts";

export interface Shape {
  readonly form: Form;
  readonly modes: readonly Mode[];
}

/** The semantics treat each of these like the other mode, given the operand's fields. */
const ALIKE: Partial<Record<Mode, Mode>> = {
  [Mode.AddressRegister]: Mode.DataRegister,
  [Mode.Indirect]: Mode.Displacement,
  [Mode.AbsoluteShort]: Mode.AbsoluteLong,
  [Mode.PcDisplacement]: Mode.AbsoluteLong,
  [Mode.Target]: Mode.AbsoluteLong,
};

export function nameOf({ form, modes }: Shape): string {
  return `${form.operation}_${form.size}_${form.condition}_${modes.map((mode) => ALIKE[mode] ?? mode).join("_")}`;
}

/** One for each name. The multiply-accumulate unit has none, since its meaning changes with its mode. */
export function allShapes(): Shape[] {
  const shapes = new Map<string, Shape>();
  for (const form of FORMS) {
    if (!(form.operation in TRANSLATABLE) || form.operation in MAC) continue;
    const choices = form.operands.reduce<Mode[][]>(
      (lists, codec) => lists.flatMap((list) => modesIn(codec.modes).map((mode) => [...list, mode])),
      [[]],
    );
    for (const modes of choices) {
      const shape = { form, modes: modes.map((mode) => ALIKE[mode] ?? mode) };
      shapes.set(nameOf(shape), shape);
    }
  }
  return [...shapes.values()];
}

function modesIn(set: number): Mode[] {
  return Array.from({ length: Mode.ScaleFactor + 1 }, (_, mode) => mode).filter((mode) => hasMode(set, mode));
}
