// Decoded instructions, linked in the order that they ran, with what the interpreter saw them do. The JIT translates
// from these notes.
import type { Instruction } from "../isa/form.ts";
import type { Range } from "../memory/hook-list.ts";
import type { NumericCore } from "./numeric-core.ts";

/** Executes a step. It gives the signed address that the step jumps to, or `Course.Straight`. */
export type Handler = (core: NumericCore, step: Step) => number;

export enum Course {
  /** No jump can go to an odd address. */
  Straight = 1,
}

/** Why a step cannot simply run. */
export enum Attention {
  /** Not decoded yet, or overwritten since. */
  Stale = 1,
  Hooked = 2,
  Privileged = 4,
}

/** What an instruction's reads or writes have met. The low bits stand for the address space's `fastSpans`. */
export enum Met {
  FirstSpan = 1,
  Spans = 0xffff,
  /** The first of four bits, one for each remainder of the address divided by the operand's size. */
  Aligned = 1 << 19,
  Remainders = 0xf << 19,
  /** A page with code or a watch on it, though not on the bytes accessed. */
  MarkedPage = 1 << 17,
  /** A device, a watch, code, or a fault. */
  SlowPath = 1 << 18,
}

export const NO_MAC_MODE = -1;
export const SEVERAL_MAC_MODES = -2;

/** Beyond these, new code starts another routine, and all that is known is dropped. They bound time and memory. */
const MAX_ROUTINE_STEPS = 1500;
const MAX_STEPS = 150_000;
const LONGEST_INSTRUCTION = 6;

export class Step {
  attention: number = Attention.Stale;
  // These mean something only while the step is not stale.
  instruction = undefined as unknown as Instruction;
  execute = undefined as unknown as Handler;
  // Copies of the first two operands' main fields, which save a handler three loads each.
  register0 = 0;
  value0 = 0;
  register1 = 0;
  value1 = 0;
  cycles = 0;
  takenCycles = 0;
  /** The step after it in memory. */
  next: Step | undefined = undefined;
  /** Where it last jumped. */
  target: Step | undefined = undefined;
  /** Everywhere that a jump or call has gone. */
  targets: Set<Step> | undefined = undefined;
  reads = 0;
  writes = 0;
  /** Rises with each access that takes the slow path, and falls each time that translated code calls for the step. */
  slowness = 0;
  macMode = NO_MAC_MODE;
  /** It has taken the rare case of its semantics. */
  wasRare = false;
  /** Its place among its routine's entries, or -1. */
  entryIndex = -1;
  /** Other routines call or jump to it. The other entries are where a routine is resumed: returns and loop heads. */
  isExternal = false;
  /** How often the interpreter has jumped to it. */
  visits = 0;
  /** Translated code can be entered here. */
  isTranslated = false;

  constructor(
    readonly address: number,
    readonly routine: Routine,
  ) {}
}

/** The code that was first reached from one call target without another call: roughly, a function. */
export class Routine {
  readonly steps: Step[] = [];
  /** Where control comes in from elsewhere. The list only grows, so an index stays good. */
  readonly entries: Step[] = [];
  /** How many more cycles the interpreter spends in it before the JIT is told. */
  patience: number;
  /** There is something new to translate. */
  hasNews = true;
  /** Takes the code that no longer fits. */
  overflow: Routine | undefined = undefined;

  constructor(patience: number) {
    this.patience = patience;
  }

  addEntry(step: Step, isExternal: boolean): void {
    if (step.entryIndex < 0) step.entryIndex = this.entries.push(step) - 1;
    if (isExternal && !step.isExternal) step.isExternal = this.hasNews = true;
  }
}

export class StepCache {
  /** What a new routine starts with. */
  patience = 0;
  /** A step of the routine has changed. */
  onRoutineChange: (routine: Routine) => void = () => {};
  onClear: () => void = () => {};
  private readonly steps = new Map<number, Step>();

  get isFull(): boolean {
    return this.steps.size > MAX_STEPS;
  }

  find(address: number): Step | undefined {
    return this.steps.get(address);
  }

  /** The step at `address`. A new one joins `routine`, or starts its own. */
  at(address: number, routine?: Routine): Step {
    let step = this.steps.get(address);
    if (step) return step;
    let home = routine ?? new Routine(this.patience);
    while (home.steps.length >= MAX_ROUTINE_STEPS) home = home.overflow ??= new Routine(this.patience);
    step = new Step(address, home);
    home.steps.push(step);
    if (home !== routine) home.addEntry(step, true);
    this.steps.set(address, step);
    return step;
  }

  /** Makes every instruction with a byte in the range be decoded again. */
  invalidate({ start, end }: Range): void {
    const visit = (step: Step | undefined): void => {
      if (!step || step.attention & Attention.Stale) return;
      if (step.address >= end || step.address + step.instruction.length <= start) return;
      step.attention |= Attention.Stale;
      this.onRoutineChange(step.routine);
    };
    if (end - start > 2 * this.steps.size) this.steps.forEach(visit);
    else for (let at = start - (start % 2) - LONGEST_INSTRUCTION + 2; at < end; at += 2) visit(this.steps.get(at));
  }

  clear(): void {
    this.steps.clear();
    this.onClear();
  }
}
