// One loaded machine, with the tools that watch it, and the moves that the page's buttons make with it.
import {
  type Breakpoint,
  Checker,
  Debugger,
  type DebugStop,
  InputError,
  Machine,
  Pacer,
  Profiler,
} from "../../../src/index.ts";
import { CHECKED_INSTRUCTIONS } from "../limits.ts";
import { baseName } from "../work/program.ts";
import type { Built } from "./build.ts";
import type { Breakpoints, CheckMode, Motion, Place, Speed } from "./protocol.ts";

/** Short enough that a click is answered before the next frame or the one after. */
const SLICE_MS = 16;
/** Sets a move going without running any of it. */
const BEGIN = { milliseconds: 0 };

/** The milliseconds to wait, or what the guest waits for that only the user can give. */
export type Wait = number | "input" | "idle";
/** A move gives way at each `yield`. Dropping it there is a pause. */
export type Move = Generator<Wait, DebugStop, void>;

export class Run {
  readonly machine: Machine;
  readonly debug: Debugger;
  /** Only where there are lines to show its results on. */
  readonly profiler: Profiler | undefined;
  readonly checker: Checker | undefined;
  speed: Speed = "full";
  private readonly pacer: Pacer;
  /** The checker is taken off after this many instructions. */
  private checkedUntil = Infinity;
  private readonly breakpoints = new Map<string, Breakpoint | undefined>();
  private sliceEnd = 0;

  constructor(
    readonly built: Built,
    check: CheckMode,
  ) {
    const { program, image, options } = built;
    this.machine = Machine.of({ image, name: program.image?.name ?? program.name }, options);
    this.debug = new Debugger(this.machine);
    if (program.files.length > 0) this.profiler = new Profiler(this.machine, { mode: "sampling" });
    this.pacer = new Pacer(this.machine, { pacesIdle: true });
    if (check === "always" || (check === "start" && !program.image)) this.checker = new Checker(this.machine);
    if (check === "start") this.checkedUntil = CHECKED_INSTRUCTIONS;
  }

  /** The program's name for a file that the image's line table names. */
  fileFor(path: string): string | undefined {
    const { files, image } = this.built.program;
    return files.find(({ name }) => name === (image ? baseName(path) : path))?.name;
  }

  toPlace({ file, line }: Partial<Place> = {}): Place | undefined {
    const name = file === undefined ? undefined : this.fileFor(file);
    return name === undefined || line === undefined ? undefined : { file: name, line };
  }

  get place(): Place | undefined {
    return this.toPlace(this.machine.lineAt(this.machine.registers.pc));
  }

  /** The PC's line, or else that of the latest call that the program has the source of. */
  get nearestPlace(): Place | undefined {
    if (this.built.program.files.length === 0) return undefined;
    return this.place ?? this.toPlace(this.debug.backtrace().find((frame) => this.toPlace(frame)));
  }

  /** Those that are set already are left alone, since each change makes the JIT translate again. */
  setBreakpoints({ lines, addresses, watches }: Breakpoints): void {
    const { debug } = this;
    const wanted = new Map<string, () => Breakpoint>();
    for (const place of [...addresses, ...lines.map(({ file, line }) => `${file}:${line}`)]) {
      wanted.set(String(place), () => debug.addBreakpoint(place));
    }
    for (const watch of watches) wanted.set(JSON.stringify(watch), () => debug.addWatchpoint(watch.address, watch));
    for (const [key, breakpoint] of this.breakpoints) {
      if (wanted.has(key)) continue;
      if (breakpoint) debug.remove(breakpoint.id);
      this.breakpoints.delete(key);
    }
    for (const [key, add] of wanted) {
      try {
        if (!this.breakpoints.has(key)) this.breakpoints.set(key, add());
      } catch (error) {
        // A mark after the last instruction has no address, until the user writes some more.
        if (!(error instanceof InputError)) throw error;
      }
    }
  }

  /** With `byLine`, a step does not end in code that the program has no source for, such as `printf`. */
  *move(motion: Motion, byLine: boolean): Move {
    const { debug } = this;
    switch (motion) {
      case "run":
        return yield* this.run(byLine);
      case "step":
        return yield* this.step(debug.step({ ...BEGIN, byLine }), byLine);
      case "over":
        return yield* this.step(debug.stepOver({ ...BEGIN, byLine }), byLine);
      case "out":
        return yield* this.step(debug.stepOut(BEGIN), byLine);
      case "back":
        return yield* this.stepBack(byLine);
      case "runBack":
        return yield* this.backwards(debug.continueBack(BEGIN));
    }
  }

  /** The speed may change at any time. A slow run is a series of steps. */
  private *run(byLine: boolean): Move {
    const { debug, machine } = this;
    let due = performance.now();
    for (;;) {
      const { speed } = this;
      const isSlow = (): boolean => typeof this.speed === "number";
      const stop = isSlow()
        ? yield* this.step(debug.step({ ...BEGIN, byLine }), byLine)
        : yield* this.forwards(debug.continue(BEGIN), isSlow);
      if (stop.reason !== "step" && stop.reason !== "limit") return stop;
      if (typeof speed !== "number") continue;
      const { pc } = machine.registers;
      const breakpoint = debug.breakpoints.find(({ kind, addresses }) => kind === "execute" && addresses.includes(pc));
      if (breakpoint) return { reason: "breakpoint", breakpoint };
      due = Math.max(due, performance.now() - SLICE_MS) + 1000 / speed;
      while (this.speed === speed && performance.now() < due) yield due - performance.now();
    }
  }

  private *step(begun: DebugStop, byLine: boolean): Move {
    let stop = yield* this.forwards(begun);
    while (byLine && stop.reason === "step" && !this.place) stop = yield* this.forwards(this.debug.step(BEGIN));
    return stop;
  }

  private *stepBack(byLine: boolean): Move {
    const { debug } = this;
    let stop = yield* this.backwards(debug.stepBack({ ...BEGIN, byLine }));
    while (byLine && stop.reason === "step" && !this.place) {
      // One search back to the call is much quicker than a step back for each instruction of the routine.
      const call = this.nearestPlace;
      if (call) return yield* this.backTo(`${call.file}:${call.line}`);
      stop = yield* this.backwards(debug.stepBack(BEGIN));
    }
    return stop;
  }

  private *backTo(place: string): Move {
    const { debug } = this;
    const { id } = debug.addBreakpoint(place);
    try {
      const stop = yield* this.backwards(debug.continueBack(BEGIN));
      return stop.reason === "breakpoint" && stop.breakpoint.id === id ? { reason: "step" } : stop;
    } finally {
      debug.remove(id);
    }
  }

  private *forwards(begun: DebugStop, isOvertaken = (): boolean => false): Move {
    const { debug, machine, pacer } = this;
    let last = begun;
    while (debug.isMoving && !isOvertaken()) {
      if (this.checker && machine.instructions >= this.checkedUntil) {
        this.checker.detach();
        this.checkedUntil = Infinity;
      }
      pacer.hertz = this.speed === "realtime" ? machine.frequency : Infinity;
      const { stop, wait } = pacer.advance(SLICE_MS, (limits) => debug.resume(limits));
      last = stop ?? { reason: "limit" };
      if (debug.isMoving) yield stop?.reason === "input" || stop?.reason === "idle" ? stop.reason : wait;
    }
    yield* this.giveWay();
    return last;
  }

  private *backwards(begun: DebugStop): Move {
    let stop = begun;
    while (this.debug.isMoving) {
      stop = this.debug.resume({ milliseconds: SLICE_MS });
      if (this.debug.isMoving) yield 0;
    }
    yield* this.giveWay();
    return stop;
  }

  /** Many short moves in a row must not hold up the page's messages either. */
  private *giveWay(): Generator<Wait, void, void> {
    if (performance.now() > this.sliceEnd) yield 0;
  }

  /** Takes the move on by one slice. */
  advance(move: Move): IteratorResult<Wait, DebugStop> {
    this.sliceEnd = performance.now() + SLICE_MS;
    return move.next();
  }
}
