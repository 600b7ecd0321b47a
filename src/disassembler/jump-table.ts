// Recognises the code that compilers make of a switch:
//
//     moveq   #10,d1
//     cmp.l   d0,d1
//     bcs     default
//     move.w  table(pc,d0.l*2),d0
//     ext.l   d0
//     jmp     table(pc,d0.l)
import type { Instruction } from "../isa/form.ts";
import { Mode, type Operand } from "../isa/operand.ts";

export interface JumpTable {
  address: number;
  /** What the entries are added to. */
  base: number;
  entryBytes: number;
  /** Known when the range check is in sight. */
  count: number | undefined;
}

/** How far back from the jump a range check is looked for. */
export const SWITCH_STEPS = 24;

/** The table that these consecutive instructions end by jumping through, if they do. */
export function findJumpTable(code: Instruction[]): JumpTable | undefined {
  const last = code.at(-1);
  const jump = last?.form.flow === "jump" ? last.operands[0] : undefined;
  if (jump?.mode !== Mode.PcIndexed || jump.scale !== 1) return undefined;
  const load = code
    .slice(-4, -1)
    .findLast(({ operands: [source] }) => source?.mode === Mode.PcIndexed || source?.mode === Mode.Indexed);
  if (!load || load.size === 1 || load.operands[1]?.register !== jump.index) return undefined;
  const [source] = load.operands;
  const address = (source.mode === Mode.PcIndexed ? source.value : jump.value) >>> 0;
  return { address, base: jump.value >>> 0, entryBytes: load.size, count: caseCount(code) };
}

function caseCount(code: Instruction[]): number | undefined {
  const at = code.findLastIndex(({ form }) => form.flow === "branch");
  const compare = code[at - 1];
  if (compare?.form.operation !== "cmp") return undefined;
  const [source, destination] = compare.operands;
  const isLimit = ({ mode, register }: Operand): boolean =>
    mode === destination.mode && register === destination.register;
  const setter = code.slice(0, at - 1).findLast(({ operands }) => operands.slice(-1).some(isLimit));
  const { mnemonic } = code[at].form;
  const limit =
    mnemonic === "bhi"
      ? source
      : mnemonic === "bcs" && setter?.form.operation === "move"
        ? setter.operands[0]
        : undefined;
  return limit?.mode === Mode.Immediate && limit.value >= 0 ? limit.value + 1 : undefined;
}
