// The engine that goes back and forth between the interpreter and translated code, and decides what to translate.
import type { Interpreter } from "../cpu/interpreter.ts";
import type { Processor } from "../cpu/processor.ts";
import type { Routine, Step } from "../cpu/steps.ts";
import { Caution, type Plan, Resumption } from "./blocks.ts";
import { CacheFull, CodeCache } from "./code-cache.ts";
import {
  BUDGET,
  CHECKPOINT_BUDGET,
  CHECKPOINT_PC,
  INSTRUCTION_BITS,
  ONE_CYCLE,
  RESULT_BITS,
  Result,
} from "./convention.ts";
import { translate } from "./translate.ts";
import type { FunctionWriter } from "./wasm.ts";

/** V8 switches to its optimised code only when a function is entered, so translated code returns this often. */
const SLICE_CYCLES = 1 << 21;
const INSTRUCTION_MASK = ONE_CYCLE - 1;

/** Jumps in the interpreter before a routine is translated. Each further translation of it waits twice as long. */
const PATIENCE = Number(globalThis.process?.env.PAT ?? 12_000);
const MAX_DOUBLINGS = 10;
/** Leaving translated code takes about as long as interpreting this many jumps. */
const EXIT_PENALTY = 40;
/** A routine this far on its way to being hot is translated along with one that is. */
const WARM_FRACTION = Number(globalThis.process?.env.WARM ?? 0.2);
const PATIENCE_PER_STEP = Number(globalThis.process?.env.PER ?? 200);
/** With this many guest cycles to each jump that it leaves to the interpreter, a translation is good enough. */
const NEGLIGIBLE_RATIO = Number(globalThis.process?.env.NEG ?? 1000);
const TOLERATED_REFUTATIONS = 16;

interface History extends Plan {
  /** The cycle at which it was last looked at. */
  reviewedAt: number;
  translations: number;
  /** What its patience last started from. */
  allowance: number;
  isInstalled: boolean;
  /** Failed checks that the interpreter has found no reason for. */
  refutations: number;
}

export class Jit {
  readonly statistics = { routines: 0, modules: 0, codeBytes: 0, entries: 0, refutations: 0, flushes: 0, ms: 0 };
  private cache: CodeCache | undefined;
  private histories = new WeakMap<Routine, History>();
  private readonly patience: number;
  /** What the budget counts down from. */
  private sliceEnd = 0;
  private instructionsAtStart = 0;
  /** The interpreter keeps the run to itself up to this cycle. */
  private handBackFrom = 0;

  /** An eager JIT translates code as soon as it has run once. */
  constructor(
    private readonly cpu: Processor,
    private readonly interpreter: Interpreter,
    private readonly isEager: boolean,
  ) {
    const { steps } = interpreter;
    this.patience = steps.patience = isEager ? 0 : PATIENCE;
    interpreter.defersToJit = true;
    steps.onRoutineChange = (routine) => this.withdraw(routine);
    steps.onClear = () => {
      this.cache = undefined;
    };
  }

  /** Runs up to the deadline. */
  run(): void {
    const { cpu, interpreter } = this;
    let step: Step | undefined = interpreter.steps.at(cpu.pc);
    this.handBackFrom = 0;
    while (step && cpu.cycles < cpu.deadline) {
      if (step.routine.patience < 0) this.review(step.routine);
      const mayEnter: boolean = step.isTranslated && cpu.cycles >= this.handBackFrom;
      step = mayEnter ? this.enter(step) : interpreter.run(step, this.handBackFrom);
    }
  }

  /** Runs translated code, and gives the step to go on from. */
  private enter(first: Step): Step | undefined {
    const { cpu } = this;
    const { steps } = this.interpreter;
    const cache = this.cache as CodeCache;
    this.statistics.entries++;
    this.sliceEnd = Math.min(cpu.deadline, cpu.cycles + SLICE_CYCLES);
    this.writeBudget();
    const result = cache.enter(cache.handleOf(first));
    if (result === Result.Done) return undefined;
    this.readBudget(BUDGET);
    let step: Step;
    if (result === Result.Leave || result === Result.Refuted) {
      // The interpreter must get as far as translated code did, or it would hand back only to fail again.
      const reached = cpu.cycles;
      this.readBudget(CHECKPOINT_BUDGET);
      this.handBackFrom = Math.max(reached, cpu.cycles) + 1;
      step = steps.at(cpu.space.arena.view.getUint32(CHECKPOINT_PC, true));
      step.routine.patience -= EXIT_PENALTY;
      if (result === Result.Refuted) this.noteRefutation(step.routine);
    } else if ((result & 1) === 0) {
      step = steps.at(result >>> 0);
      cache.publish(step);
      if (!step.isTranslated) step.routine.patience -= EXIT_PENALTY;
    } else {
      step = cache.stepOf(result >>> RESULT_BITS);
      const isShort = (result & ((1 << RESULT_BITS) - 1)) === Result.NoBudget;
      if (isShort && this.sliceEnd === cpu.deadline) this.handBackFrom = cpu.deadline;
      if (!step.isTranslated) step.routine.patience -= EXIT_PENALTY;
    }
    cpu.pc = step.address;
    return step;
  }

  /** What translated code calls for an instruction that it leaves to the interpreter. */
  private interpret(address: number): number {
    const { cpu, interpreter } = this;
    this.readBudget(BUDGET);
    cpu.pc = address >>> 0;
    interpreter.runOne(interpreter.steps.at(cpu.pc));
    if (cpu.deadline === 0 || cpu.cycles >= this.sliceEnd) return Result.Done;
    this.writeBudget();
    return cpu.pc | 0;
  }

  private writeBudget(): void {
    const { cpu } = this;
    const { view } = cpu.space.arena;
    const cycles = this.sliceEnd - cpu.cycles;
    this.instructionsAtStart = cpu.instructions;
    view.setInt32(BUDGET, (cycles << INSTRUCTION_BITS) | INSTRUCTION_MASK, true);
    view.setInt32(BUDGET + 4, cycles >> (32 - INSTRUCTION_BITS), true);
  }

  private readBudget(at: number): void {
    const { cpu } = this;
    const { view } = cpu.space.arena;
    const low = view.getInt32(at, true);
    cpu.cycles =
      this.sliceEnd - ((view.getInt32(at + 4, true) << (32 - INSTRUCTION_BITS)) | (low >>> INSTRUCTION_BITS));
    cpu.instructions = this.instructionsAtStart + INSTRUCTION_MASK - (low & INSTRUCTION_MASK);
  }

  private noteRefutation(routine: Routine): void {
    const { cpu } = this;
    this.statistics.refutations++;
    // After a snapshot, a check may fail on a page that is only near the one written.
    let wasClean = false;
    if (cpu.space.tracksWrites) {
      for (let register = 8; register < 16; register++)
        wasClean = cpu.space.expectWritesNear(cpu.get(register) >>> 0) || wasClean;
    }
    if (!wasClean) this.historyOf(routine).refutations++;
  }

  private historyOf(routine: Routine): History {
    let history = this.histories.get(routine);
    if (!history) {
      history = {
        reviewedAt: 0,
        resumption: Resumption.Nowhere,
        translations: 0,
        allowance: this.patience,
        isInstalled: false,
        caution: Caution.None,
        refutations: 0,
      };
      this.histories.set(routine, history);
    }
    return history;
  }

  /** The interpreter has spent long enough in a routine. */
  private review(hot: Routine): void {
    if (!this.reconsider(hot)) return;
    const start = performance.now();
    const isWarm = (routine: Routine): boolean =>
      routine.hasNews &&
      routine.patience <
        this.patience * (1 - WARM_FRACTION) + (this.histories.has(routine) ? this.historyOf(routine).allowance : 0) &&
      this.progressOf(routine) > WARM_FRACTION;
    const batch = new Set([hot, ...this.interpreter.steps.routines.filter(isWarm)]);
    if (this.cache?.isFull) this.flush();
    try {
      this.compile(batch);
    } catch (error) {
      if (!(error instanceof CacheFull)) throw error;
      this.flush();
    }
    this.statistics.ms += performance.now() - start;
  }

  /** Whether a new translation would do better, and how it must differ. */
  private reconsider(routine: Routine): boolean {
    const history = this.historyOf(routine);
    const { allowance, refutations, reviewedAt } = history;
    const spent = allowance - routine.patience;
    if (history.translations === 0) return this.progressOf(routine) >= 1;
    routine.patience = allowance;
    history.reviewedAt = this.cpu.cycles;
    if (!this.isEager) history.refutations = 0;
    if (!this.isEager && this.cpu.cycles - reviewedAt > spent * NEGLIGIBLE_RATIO) return false;
    if (routine.hasNews) return true;
    if (refutations > TOLERATED_REFUTATIONS && history.caution < Caution.NoMarkedPages) history.caution++;
    else if (history.resumption < Resumption.AtAllLoops) history.resumption++;
    else return false;
    return true;
  }

  /** How far the interpreter's work on a routine has come towards the price of translating it. */
  private progressOf(routine: Routine): number {
    const history = this.historyOf(routine);
    const spent = history.allowance - routine.patience;
    if (history.translations === 0) {
      history.allowance = this.priceOf(routine, 0);
      routine.patience = history.allowance - spent;
    }
    return spent / (history.allowance + 1);
  }

  /** In jumps. Each further translation costs double, which bounds the time lost to code that keeps changing. */
  private priceOf({ steps }: Routine, translations: number): number {
    const doublings = Math.min(translations, MAX_DOUBLINGS);
    return this.isEager
      ? 2 ** Math.max(0, doublings - 4) - 1
      : (PATIENCE + PATIENCE_PER_STEP * steps.length) << doublings;
  }

  private compile(batch: ReadonlySet<Routine>): void {
    const { cpu, statistics } = this;
    this.cache ??= new CodeCache(cpu.space.arena, (address) => this.interpret(address));
    const surroundings = { cpu, steps: this.interpreter.steps, linker: this.cache };
    const code = new Map<Routine, FunctionWriter>();
    for (const routine of batch) {
      const history = this.historyOf(routine);
      if (history.translations === 0)
        history.resumption = this.isEager ? routine.steps.length % 3 : guessResumption(routine);
      history.reviewedAt = cpu.cycles;
      routine.patience = history.allowance = this.priceOf(routine, ++history.translations);
      history.refutations = 0;
      const translation = translate(routine, history, surroundings);
      routine.hasNews = false;
      if (!translation) continue;
      code.set(routine, translation.code);
      history.isInstalled = true;
      for (const entry of translation.entries) entry.isTranslated = true;
      statistics.routines++;
      statistics.codeBytes += translation.code.length;
    }
    if (code.size === 0) return;
    this.cache.install(code);
    statistics.modules++;
  }

  /** The routine's code no longer says what the guest's does. */
  private withdraw(routine: Routine): void {
    const history = this.histories.get(routine);
    if (!history?.isInstalled) return;
    history.isInstalled = false;
    routine.hasNews = true;
    for (const entry of routine.entries) entry.isTranslated = false;
    this.cache?.remove(routine);
  }

  /** Drops all translations. What is still hot soon comes back, in far fewer modules. */
  private flush(): void {
    this.cache = undefined;
    this.statistics.flushes++;
    for (const routine of this.interpreter.steps.routines) {
      this.withdraw(routine);
      routine.patience = this.patience;
      this.historyOf(routine).allowance = this.patience;
    }
  }
}

/** The longer a call of a routine lasts, the likelier that a slice ends in it and leaves much for the interpreter. */
function guessResumption({ steps }: Routine): Resumption {
  const jumps = steps.reduce((sum, { visits }) => sum + visits, 0);
  const calls = steps.reduce((sum, { visits, isExternal }) => sum + (isExternal ? visits : 0), 0);
  if (calls <= 1) return Resumption.AtAllLoops;
  return jumps > 100 * calls ? Resumption.AfterCallsAndAtOuterLoops : Resumption.Nowhere;
}
