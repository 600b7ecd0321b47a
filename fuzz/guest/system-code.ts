// The parts of a generated program that deal with exceptions, modes, devices and its own code.
import { Vector } from "../../src/cpu/exceptions.ts";
import { Mode, operand, specialOperand } from "../../src/isa/operand.ts";
import { absolute, after, at, before, immediate, Label, place, SP } from "./code.ts";
import { DEVICE, Port } from "./layout.ts";
import type { Generator } from "./program.ts";

const SR = specialOperand("sr");
/** This trap returns in supervisor mode with trace off. */
const BACK_TO_SUPERVISOR = 1;

/** Gives the handler of each of the first 64 vectors. */
export function emitHandlers(generator: Generator): Label[] {
  const { code, random, layout } = generator;
  const skip = code.label();
  code.emit("move.l", 0, before(SP));
  for (const [offset, port] of [Port.FrameHeader, Port.FramePc].entries()) {
    code.emit("move.l", at(SP, 4 + 4 * offset), 0);
    code.emit("move.l", 0, absolute(port));
  }
  code.emit("move.l", absolute(Port.FramePc), 0);
  code.emit("move.l", 0, at(SP, 8));
  code.emit("move.l", after(SP), 0);
  code.emit("rte");

  const leave = code.label();
  code.emit("bset.b", immediate(5), at(SP, 2));
  code.emit("bclr.b", immediate(7), at(SP, 2));
  code.emit("rte");

  const count = code.label();
  if (random.chance(0.3)) code.emit("move.w", immediate(0x2700), SR);
  code.emit("addq.l", immediate(1), absolute(layout.plainAddress(random)));
  code.emit("add.l", random.pick(generator.counters), random.pick(generator.scratch.slice(1)));
  code.emit("rte");

  return Array.from({ length: 64 }, (_, vector) => {
    if (vector === Vector.Trap0 + BACK_TO_SUPERVISOR) return leave;
    return vector > Vector.FormatError || vector === Vector.Trace || vector === Vector.DebugInterrupt ? count : skip;
  });
}

type Oddity = (generator: Generator) => void;

const changeMacMode: Oddity = ({ code, random, scratch, counters }) => {
  if (!code.forms.some(({ operation }) => operation === "moveToMacsr")) return;
  const source = random.chance(0.7) ? immediate(random.below(0x1000)) : random.pick([...scratch, ...counters]);
  code.emit("move.l", source, specialOperand("macsr"));
};

const changeMask: Oddity = (generator) => {
  const { code, random, scratch } = generator;
  code.emit("move.w", SR, scratch[1]);
  code.emit("move.l", scratch[1], before(SP));
  code.emit("move.w", immediate(0x2000 | (random.word() & 0x171f)), SR);
  generator.straight(undefined, "none");
  code.emit("move.l", after(SP), scratch[1]);
  if (random.chance(0.7)) code.emit("move.w", scratch[1], SR);
};

const pushAndMask: Oddity = ({ code, scratch }) => {
  if (!code.forms.some(({ mnemonic }) => mnemonic === "stldsr")) return;
  code.emit("stldsr.w", immediate(0x2700));
  code.emit("move.l", after(SP), scratch[1]);
  code.emit("move.w", scratch[1], SR);
};

/** A short loop in user mode, under trace, or both. */
const changeMode: Oddity = (generator) => {
  const { code, random, scratchAddresses } = generator;
  const tally = absolute(generator.layout.data - 0x6100);
  code.emit("movea.l", immediate(random.between(1, 20)), scratchAddresses[0]);
  code.emit("move.l", scratchAddresses[0], tally);
  code.emit("move.w", immediate(random.pick([0, 0, 0x8000, 0xa000]) | random.below(32)), SR);
  const top = code.label();
  generator.straight();
  code.emit("subq.l", immediate(1), tally);
  code.branch("bgt", top);
  code.emit("trap", immediate(BACK_TO_SUPERVISOR));
};

/** Rewrites an instruction that lies just before the store, just after it, or a little further on. */
const patch: Oddity = (generator) => {
  const { code, random, scratch, counters } = generator;
  const site = new Label();
  const emitSite = (): void => {
    code.label(site);
    code.emit("addi.l", immediate(random.word()), scratch[1]);
  };
  const isBehind = random.chance(0.3);
  if (isBehind) emitSite();
  const store = (): void => {
    const [suffix, value] = random.pick([["l", 2] as const, ["w", 4] as const, ["b", 5] as const, ["b", 1] as const]);
    if (value > 1) {
      code.emit(`move.${suffix}`, random.pick([...counters, ...scratch]), place(site, Mode.AbsoluteLong, { value }));
    } else {
      // This turns ADDI into SUBI and back.
      code.emit("lea", place(site), generator.scratchAddresses[0]);
      code.emit("bchg.b", immediate(1), at(generator.scratchAddresses[0]));
    }
  };
  if (random.chance(0.6)) generator.seldom(store);
  else store();
  if (random.chance(0.3)) generator.straight();
  if (!isBehind) emitSite();
};

/** A variable that shares its page, and maybe its longword, with code. */
const dataBesideCode: Oddity = ({ code, random, scratch }) => {
  const [variable, over] = [new Label(), new Label()];
  code.branch("bra", over);
  code.label(variable);
  code.words(() => [0, 0]);
  code.label(over);
  code.emit(random.pick(["add.l", "move.w", "move.l"]), random.pick(scratch), place(variable));
  code.emit("add.l", place(variable, Mode.PcDisplacement), scratch[1]);
};

const useDevice: Oddity = ({ code, random, scratch }) => {
  const port = random.pick([Port.Interrupt, Port.Timer, DEVICE]);
  code.emit("moveq", immediate(random.between(1, port === Port.Timer ? 60 : 7)), scratch[0]);
  code.emit("move.l", scratch[0], absolute(port));
  code.emit("add.l", absolute(DEVICE), scratch[1]);
};

const divideBadly: Oddity = ({ code, random, scratch }) => {
  if (!code.part.features.has("div")) return;
  code.emit("move.l", immediate(random.pick([0x8000_0000, 0x7fff_ffff, 0x8000])), scratch[1]);
  code.emit("moveq", immediate(random.between(-1, 1)), scratch[0]);
  code.emit(random.pick(["divs.l", "divu.l", "divs.w", "divu.w"]), scratch[0], scratch[1]);
};

const raise: Oddity = ({ code, random, layout }) => {
  const odd = layout.code + 1;
  random.pick([
    () => code.emit("trap", immediate(random.between(2, 15))),
    () => code.emit(random.pick(["illegal", "halt"])),
    () => code.emit("stop", immediate(0x2000 | random.below(32))),
    () => code.words(() => [0xffff]),
    () => code.emit(random.pick(["jmp", "jsr"]), absolute(odd)),
    () => code.emit(random.pick(["bne.w", "bmi.w", "bsr.w"]), operand(Mode.Target, { value: odd })),
    // TST.L with a word index.
    () => code.words(() => [0x4ab0, 0x0000]),
  ])();
};

/** A branch into the operand of a TRAPF, as compilers make them. */
const overlap: Oddity = ({ code, random, scratch }) => {
  const inside = new Label();
  code.branch(random.pick(["beq", "bmi", "bcs"]), inside);
  code.words(() => [0x51fa]);
  code.label(inside);
  code.emit("addq.l", immediate(3), scratch[1]);
};

const ODDITIES = [
  ...[changeMacMode, changeMacMode, changeMacMode, changeMask, changeMask, pushAndMask, changeMode],
  ...[patch, patch, patch, dataBesideCode, useDevice, useDevice, divideBadly, raise, raise, overlap],
];

export function emitOddity(generator: Generator): void {
  generator.random.pick(ODDITIES)(generator);
}
