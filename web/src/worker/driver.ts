// Takes a move through its slices, sleeps when the guest does, and knows in which state that leaves the machine.
import type { DebugStop } from "../../../src/index.ts";
import { hexDigits } from "../format.ts";
import type { Problem, Status } from "./protocol.ts";
import type { Move, Run, Wait } from "./run.ts";
import type { Terminal } from "./terminal.ts";
import { crashOf } from "./views.ts";

/** The least time between two reports: when an LED has changed, when the guest is busy, and when it mostly sleeps. */
const REPORT_MS = { pins: 30, busy: 250, dozing: 500 };
const LONGEST_SLEEP_MS = 60_000;

export type State = Pick<Status, "phase" | "message" | "wantsInput" | "rate"> & { crash?: Problem };

const at = (phase: State["phase"], message: string): State => ({ phase, message, wantsInput: false });

export class Driver {
  state = at("ready", "ready");
  /** A host call is waiting for a line. */
  isReading = false;
  private move: Move | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  /** A timeout of 0 lasts 4 ms in a browser, and a message to oneself no time at all. */
  private readonly channel = new MessageChannel();
  private isQueued = false;
  /** When the machine last stood still. A wait that ends with nothing done is no new rest. */
  private restCycle = -1;
  private reported = { time: 0, instructions: 0, leds: "" };

  constructor(
    readonly run: Run,
    private readonly terminal: Terminal,
    /** `isRest` says that the machine stands still for long enough to be looked at. */
    private readonly report: (isRest: boolean) => void,
  ) {
    this.channel.port1.onmessage = () => {
      this.isQueued = false;
      this.slice();
    };
  }

  get isMoving(): boolean {
    return this.move !== undefined;
  }

  start(move: Move): void {
    this.drop();
    this.move = move;
    this.reported = { time: performance.now(), instructions: this.run.machine.instructions, leds: this.leds };
    this.slice();
  }

  pause(): void {
    if (this.move) this.rest(this.judge({ reason: "stopped" }));
  }

  /** Something has happened that a waiting guest may care about. */
  wake(): void {
    if (!this.move || this.isQueued) return;
    this.isQueued = true;
    this.channel.port2.postMessage(0);
  }

  /** The user has changed a register or memory, after which even a program that has ended may go on. */
  edited(): void {
    if (this.move) this.wake();
    else this.state = this.judge({ reason: "stopped" });
    this.report(!this.move);
  }

  close(): void {
    this.drop();
    this.channel.port1.close();
  }

  private get leds(): string {
    return String(this.run.machine.pins.leds.map(({ isOn }) => isOn));
  }

  private drop(): void {
    clearTimeout(this.timer);
    this.move?.return({ reason: "limit" });
    this.move = undefined;
  }

  private rest(state: State): void {
    this.drop();
    this.state = state;
    this.terminal.flush();
    this.report(true);
  }

  private slice(): void {
    clearTimeout(this.timer);
    if (!this.move) return;
    if (this.terminal.isBehind) {
      this.keepGoing(LONGEST_SLEEP_MS);
      return;
    }
    try {
      const result = this.run.advance(this.move);
      if (result.done) this.rest(this.judge(result.value));
      else this.keepGoing(result.value);
    } catch (error) {
      if ((error as Error).name !== "InputError") console.error(error);
      this.rest(at("paused", (error as Error).message));
    }
  }

  private keepGoing(wait: Wait): void {
    const { machine, speed } = this.run;
    const before = this.state.phase;
    this.terminal.flush();
    this.isReading = wait === "input";
    if (typeof wait !== "number") {
      const message = wait === "input" ? "waiting for a line in the console" : "waiting in STOP for an interrupt";
      this.state = { ...at("waiting", message), wantsInput: wait === "input" };
      this.reportPassingRest();
      return;
    }
    if (wait > 0) this.timer = setTimeout(() => this.slice(), Math.min(wait, LONGEST_SLEEP_MS));
    else this.wake();

    const [time, { instructions }, { leds }] = [performance.now(), machine, this];
    const elapsed = time - this.reported.time;
    const isSlow = typeof speed === "number";
    const least = isSlow || leds !== this.reported.leds ? REPORT_MS.pins : wait > 0 ? REPORT_MS.dozing : REPORT_MS.busy;
    // A step that is over within a slice or two is never shown as a run.
    const isDue = elapsed + wait >= (before === "running" ? least : REPORT_MS.pins);
    if (!isDue) return;
    const rate = (1000 * (instructions - this.reported.instructions)) / elapsed;
    this.state = { ...at("running", "running"), rate: wait === 0 ? rate : undefined };
    this.reported = { time, instructions, leds };
    if (isSlow) this.reportPassingRest();
    else this.report(false);
  }

  private reportPassingRest(): void {
    const { cycles } = this.run.machine;
    this.report(cycles !== this.restCycle);
    this.restCycle = cycles;
  }

  /** Such as `before line 7` or `at puts+0x4, called from line 2`. */
  private get whereabouts(): string {
    const { machine, place } = this.run;
    if (place) return `before line ${place.line}`;
    const { pc } = machine.registers;
    const { nearestPlace } = this.run;
    return `at ${machine.symbolAt(pc) ?? hexDigits(pc)}${nearestPlace ? `, called from line ${nearestPlace.line}` : ""}`;
  }

  private judge(stop: DebugStop): State {
    const { debug, machine } = this.run;
    switch (stop.reason) {
      case "crash":
        return { ...at("crashed", stop.report.split("\n")[0]), crash: crashOf(this.run, stop) };
      case "exit":
      case "halt":
      case "return":
        return at("ended", debug.describe(stop));
      case "breakpoint":
        return at("paused", `paused by a breakpoint, ${this.whereabouts}`);
      case "watchpoint":
        return at("paused", debug.describe(stop).replace(/^.*?\): /, "Watchpoint: "));
      case "historyStart":
        return at("paused", machine.cycles === 0 ? "at the start of the program" : debug.describe(stop));
      default:
        return at("paused", `paused ${this.whereabouts}`);
    }
  }
}
