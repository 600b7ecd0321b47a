// Runs a machine for a command: in slices, so that signals and input get through, and within the limits of its options.
import { constants } from "node:os";
import { type Core, coreOf } from "../api/core.ts";
import type { Machine } from "../api/machine.ts";
import { Pacer } from "../api/pacer.ts";
import { describePlace, describeUnknownCall, formatReport } from "../api/report.ts";
import type { Stop } from "../api/types.ts";
import { ExitStatus } from "./exit-status.ts";
import { GuestInput } from "./guest-input.ts";
import { GuestOutput, TextFinder } from "./guest-output.ts";
import { say } from "./messages.ts";
import type { RunOptions } from "./run-options.ts";

const SLICE_MILLISECONDS = 20;
const IDLE_MILLISECONDS = 40;
/** `setTimeout` takes no more. */
const LONGEST_WAIT_MILLISECONDS = 2 ** 31 - 1;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

type Signal = (typeof SIGNALS)[number];

/** How a run ended. */
export interface Outcome<S = unknown> {
  /**
   * What --report calls it: `exit`, `halt`, `return`, `until`, `max-cycles`, `timeout`, `crash`, `interrupted`,
   * `closed-output`, or the reason of a stop that the runner does not know.
   */
  reason: string;
  exitStatus: number;
  /** For standard error. */
  message?: string;
  /** What the last slice gave, if that ended the run. */
  stop?: S;
}

export class Runner {
  readonly output = new GuestOutput();
  /** Host time spent in `run`. */
  milliseconds = 0;
  private readonly core: Core;
  private readonly input: GuestInput | undefined;
  private readonly pacer: Pacer;
  private hasSeenText = false;
  private signal: Signal | undefined;
  private endWait: (() => void) | undefined;

  /** Without `takesInput`, standard input is left to the caller, who calls `wake` after sending the guest some. */
  constructor(
    readonly machine: Machine,
    private readonly options: RunOptions,
    { takesInput = true } = {},
  ) {
    this.core = coreOf(machine);
    const hertz = options.realtime ? machine.frequency : Infinity;
    this.pacer = new Pacer(machine, { hertz, untilCycle: options.maxCycles });
    const finder = options.until === undefined ? undefined : new TextFinder(options.until);
    machine.console.onOutput((bytes, stream) => {
      this.output.write(bytes, stream);
      this.hasSeenText ||= finder?.feed(bytes) ?? false;
      if (this.hasSeenText || this.output.isClosed) machine.stop();
    });
    if (!takesInput) return;
    this.input = new GuestInput(this.core, {
      beforeWaiting: () => this.output.flush(),
      arrived: () => this.wake(),
      escaped: () => this.interrupt(),
      announce: (text) => this.say(`note: ${text}`),
    });
  }

  /** Runs to an end. `slice` stands in for the machine's own `run`. It may be called again afterwards. */
  async run<S extends { reason: string } = Stop>(
    slice?: (limits: { cycles: number; untilIdle: boolean }) => S,
  ): Promise<Outcome<S>> {
    const began = performance.now();
    const deadline = began + 1000 * (this.options.timeout ?? Infinity) - this.milliseconds;
    const onSignal = (signal: Signal): void => this.interrupt(signal);
    this.signal = undefined;
    this.hasSeenText = false;
    for (const signal of SIGNALS) process.on(signal, onSignal);
    if (this.input) this.input.deadline = deadline;
    this.input?.attach();
    try {
      for (;;) {
        this.pacer.pacesIdle = this.awaitsConsole;
        const { stop, wait } = this.pacer.advance(SLICE_MILLISECONDS, slice);
        this.output.flush();
        const outcome = this.judgeOutput() ?? (stop && this.judge(stop as unknown as Stop));
        if (outcome) return { ...outcome, stop };
        // Input ends a pause at once, so a guest's quick tick is served in batches at no cost to it.
        const pause = wait > 0 && !this.options.realtime ? Math.max(wait, IDLE_MILLISECONDS) : wait;
        if (stop?.reason === "idle") await this.waitInStop(deadline);
        else await this.pause(Math.min(stop ? Infinity : pause, deadline - performance.now()));
        if (this.signal)
          return this.cutShort("interrupted", 128 + constants.signals[this.signal as Signal], "interrupted");
        if (performance.now() >= deadline) {
          return this.cutShort("timeout", ExitStatus.Limit, `--timeout of ${this.options.timeout} s reached`);
        }
      }
    } finally {
      this.milliseconds += performance.now() - began;
      this.input?.detach();
      for (const signal of SIGNALS) process.off(signal, onSignal);
    }
  }

  /** Whether input has come at the host's pace, so that another run may count other cycles. */
  get hasLiveInput(): boolean {
    return this.input?.isLive ?? false;
  }

  /** Ends the run after this slice. */
  interrupt(signal: Signal = "SIGINT"): void {
    this.signal ??= signal;
    this.wake();
  }

  /** The host has done something that a waiting guest may care about. */
  wake(): void {
    this.endWait?.();
  }

  /** A message of the tool's, after all that the guest has printed so far. */
  say(text: string): void {
    this.output.endLine();
    say(text);
  }

  /** Whether someone may yet type, and so end a wait in STOP. */
  private get awaitsConsole(): boolean {
    const { board, emulator } = this.core;
    const { cpu, console } = emulator;
    // A guest that runs may yet lower its masks before it stops.
    const listens = cpu.status === "stopped" ? board.inputCanWake : board.inputCanInterrupt;
    return (this.input?.isLive ?? true) && listens && !console.hasEnded;
  }

  private judgeOutput(): Outcome<never> | undefined {
    if (this.hasSeenText) return { reason: "until", exitStatus: ExitStatus.Success };
    return this.output.isClosed ? { reason: "closed-output", exitStatus: ExitStatus.Success } : undefined;
  }

  /** Undefined when the guest waits for input that may yet come. */
  private judge(stop: Stop): Outcome<never> | undefined {
    const { reason } = stop;
    const { cpu } = this.core.emulator;
    switch (reason) {
      case "input":
        return undefined;
      case "idle": {
        if (this.awaitsConsole) return undefined;
        const { board } = this.core;
        const why = board.inputCanWake ? "the console's input has ended" : "the console UART's interrupt is masked";
        const notes = board.inputCanInterrupt ? [why] : [];
        const report = formatReport(this.core, "STOP with nothing to wake it", (cpu.pc - 4) >>> 0, notes);
        return { reason: "crash", exitStatus: ExitStatus.Crash, message: `crash: ${report}` };
      }
      case "crash":
        return { reason, exitStatus: ExitStatus.Crash, message: `crash: ${stop.report}` };
      case "limit":
        return this.cutShort("max-cycles", ExitStatus.Limit, `--max-cycles of ${this.options.maxCycles} reached`);
      case "exit": {
        const note = describeUnknownCall(this.core);
        return { reason, exitStatus: stop.status & 0xff, message: note && `note: ${note}` };
      }
      default:
        return { reason, exitStatus: ExitStatus.Success };
    }
  }

  private cutShort(reason: string, exitStatus: number, cause: string): Outcome<never> {
    const { machine, core } = this;
    const unseen = this.options.until === undefined ? "" : `, before the console printed '${this.options.until}'`;
    const place = describePlace(core, machine.registers.pc);
    return { reason, exitStatus, message: `${cause} at ${place} after ${machine.cycles} cycles${unseen}` };
  }

  /**
   * Only input can wake the guest. Its clock stands still, so that the count does not depend on how fast someone types,
   * unless it is paced or the wait outlasts --max-cycles.
   */
  private async waitInStop(deadline: number): Promise<void> {
    const { realtime, maxCycles = Infinity } = this.options;
    const { cycles, frequency } = this.machine;
    const began = performance.now();
    const untilLimit = SLICE_MILLISECONDS + (1000 * (maxCycles - cycles)) / frequency;
    await this.pause(Math.min(realtime ? SLICE_MILLISECONDS : untilLimit, deadline - began));
    const due = cycles + ((performance.now() - began) * frequency) / 1000;
    if (realtime || due >= maxCycles) this.core.emulator.idleUntil(Math.min(due, maxCycles));
  }

  /** Gives the event loop a turn, and sleeps for up to that long if nothing happens. */
  private pause(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      if (milliseconds <= 0) {
        setImmediate(resolve);
        return;
      }
      const timer = setTimeout(resolve, Math.min(milliseconds, LONGEST_WAIT_MILLISECONDS));
      this.endWait = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}
