// Tools that watch a machine while it runs. They see each instruction once, however often a debugger replays it.
import { startChecks } from "../debug/checker.ts";
import { ExactRecorder, type Recorder, SamplingRecorder } from "../debug/profilers.ts";
import type { CheckWarning, FunctionCycles, LineCycles } from "../debug/reports.ts";
import { checkChoice } from "./checks.ts";
import { coreOf } from "./core.ts";
import type { Machine } from "./machine.ts";

/** Warns of common mistakes in assembly. Make it after loading. The JIT is off while it is attached. */
export class Checker {
  /** One for each kind and place. */
  readonly warnings: CheckWarning[] = [];
  readonly #unhook: () => void;

  /** `onWarning` may call `machine.stop()`. */
  constructor(machine: Machine, onWarning?: (warning: CheckWarning) => void) {
    const core = coreOf(machine);
    this.#unhook = startChecks(core, core.images, (warning) => {
      this.warnings.push(warning);
      onWarning?.(warning);
    });
  }

  detach(): void {
    this.#unhook();
  }
}

export interface ProfilerOptions {
  /** `exact` (the default) follows every instruction and call, with the JIT off. `sampling` leaves it on. */
  mode?: "exact" | "sampling";
}

/** Counts where the cycles go. Make it after loading. */
export class Profiler {
  readonly #recorder: Recorder;

  constructor(machine: Machine, { mode }: ProfilerOptions = {}) {
    checkChoice(mode, "mode", ["exact", "sampling"]);
    this.#recorder = new (mode === "sampling" ? SamplingRecorder : ExactRecorder)(coreOf(machine)).start();
  }

  /** All that have passed while it was attached. Those of `functions` add up to this. */
  get cycles(): number {
    return this.#recorder.result.cycles;
  }

  /** The costliest first. */
  functions(): FunctionCycles[] {
    return this.#recorder.result.functions();
  }

  /** The costliest first. */
  lines(): LineCycles[] {
    return this.#recorder.result.lines();
  }

  /** The counts stay. */
  detach(): void {
    this.#recorder.close();
  }
}
