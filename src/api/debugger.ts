// The public face of the debugger.
import { RETURN_ADDRESS } from "../boards/start.ts";
import { backtrace } from "../debug/backtrace.ts";
import type { Breakpoint, Condition, DebugEvent, ExceptionFrame, StackFrame, WatchKind } from "../debug/events.ts";
import { compileExpression } from "../debug/expression.ts";
import { addressesOf } from "../debug/places.ts";
import { type Move, Session } from "../debug/session.ts";
import { checkChoice, checkCount } from "./checks.ts";
import { type Core, coreOf } from "./core.ts";
import { describeDebugStop, toDebugStop } from "./debug-stop.ts";
import type { Machine } from "./machine.ts";
import type { Place, Stop } from "./types.ts";

/** After `limit`, `idle` and `input`, the move is still under way, and `resume` goes on with it. */
export type DebugStop = Stop | DebugEvent;

/** When to hand control back. A move through the past heeds only `milliseconds`. */
export interface MoveLimits {
  /** Of the host's time. */
  milliseconds?: number;
  cycles?: number;
  untilIdle?: boolean;
}

export interface StepOptions extends MoveLimits {
  /** By a source line, where there is one, rather than by an instruction. */
  byLine?: boolean;
}

/**
 * Moves a machine forwards and backwards. A place may also be an expression or `file:line`. To change registers or
 * memory, use the machine as ever: a change in the past drops what came after it.
 */
export class Debugger {
  readonly #core: Core;
  readonly #session: Session;

  /** History begins here, so make it after loading. */
  constructor(machine: Machine, options: { history?: boolean } = {}) {
    this.#core = coreOf(machine);
    this.#session = new Session(this.#core, options.history ?? true);
  }

  get breakpoints(): readonly Breakpoint[] {
    return this.#session.breakpoints.list;
  }

  /** The cycles between which the run can be replayed. */
  get history(): { start: number; end: number } {
    const { cycles } = this.#core.emulator.cpu;
    const { start, end } = this.#session.history ?? { start: cycles, end: cycles };
    return { start, end };
  }

  get isMoving(): boolean {
    return this.#session.isMoving;
  }

  /** Breakpoints stop the debugger's moves, and not the machine's own `run`. */
  addBreakpoint(place: Place, options: { condition?: Condition } = {}): Breakpoint {
    return this.#session.breakpoints.addBreakpoint(place, options.condition);
  }

  /** It covers `length` bytes, or the symbol's size, or four. In its condition, `value` is what is read or written. */
  addWatchpoint(place: Place, options: { kind?: WatchKind; length?: number; condition?: Condition } = {}): Breakpoint {
    const { kind = "write", length, condition } = options;
    checkChoice(kind, "kind of watchpoint", ["write", "read", "access"]);
    return this.#session.breakpoints.addWatchpoint(place, kind, length, condition);
  }

  /** False if no breakpoint or watchpoint has that number. */
  remove(id: number): boolean {
    return this.#session.breakpoints.remove(id);
  }

  continue(limits?: MoveLimits): DebugStop {
    return this.#move({ kind: "continue" }, limits);
  }

  runTo(place: Place, limits?: MoveLimits): DebugStop {
    return this.#move({ kind: "runTo", addresses: this.addressesOf(place) }, limits);
  }

  /** One instruction, or the entry to an interrupt's handler. */
  step(options: StepOptions = {}): DebugStop {
    return this.#move({ kind: "step", byLine: options.byLine }, options);
  }

  /** The same, but it runs through a call, a trap or an interrupt. */
  stepOver(options: StepOptions = {}): DebugStop {
    return this.#move({ kind: "stepOver", byLine: options.byLine }, options);
  }

  /** Until the routine or the handler returns. */
  stepOut(limits?: MoveLimits): DebugStop {
    return this.#move({ kind: "stepOut" }, limits);
  }

  stepBack(options: StepOptions = {}): DebugStop {
    return this.#move({ kind: "stepBack", byLine: options.byLine }, options);
  }

  /** Back to the last hit of a breakpoint or watchpoint. */
  continueBack(limits?: MoveLimits): DebugStop {
    return this.#move({ kind: "continueBack" }, limits);
  }

  /** To the first instruction boundary at or after a cycle. Within the history, no breakpoint stops it. */
  goToCycle(cycle: number, limits?: MoveLimits): DebugStop {
    return this.#move({ kind: "goToCycle", cycle: checkCount(cycle, "the cycle") }, limits);
  }

  resume({ milliseconds = Infinity, cycles = Infinity, untilIdle }: MoveLimits = {}): DebugStop {
    const session = this.#session;
    const { cpu } = this.#core.emulator;
    const untilCycle = cpu.cycles + checkCount(cycles, "the number of cycles");
    checkCount(milliseconds, "the number of milliseconds");
    const ending = session.resume({ milliseconds, untilCycle, untilIdle });
    // Reaching that address is the end of the run, even if a limit is reached with it.
    if (!session.isTravelling && cpu.pc === RETURN_ADDRESS) session.cancel();
    return toDebugStop(this.#core, session, ending);
  }

  /** Puts the machine back as it was when the debugger was made. Breakpoints stay, and history starts anew. */
  restart(): void {
    this.#session.restart();
  }

  /** The routine that is running comes first. */
  backtrace(): StackFrame[] {
    return backtrace(this.#core);
  }

  /** Those of the handlers that have not returned, the latest first. */
  exceptionFrames(): ExceptionFrame[] {
    return this.backtrace().flatMap(({ exception }) => exception ?? []);
  }

  /** Such as `buffer + 4*d0` or `[a0].b == $20`. */
  evaluate(expression: string): number {
    return compileExpression(expression, this.#core)();
  }

  /** A source line may have several. */
  addressesOf(place: Place): number[] {
    return addressesOf(place, this.#core);
  }

  /** The latest stop in words. */
  describe(stop: DebugStop): string {
    return describeDebugStop(this.#core, stop);
  }

  /** Takes the breakpoints out and drops the history. The machine stays where it is. */
  detach(): void {
    this.#session.close();
  }

  #move(move: Move, limits: MoveLimits | undefined): DebugStop {
    this.#session.begin(move);
    return this.resume(limits);
  }
}
