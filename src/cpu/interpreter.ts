// Runs one instruction after another. It is the reference for the JIT, and does all that translated code leaves to it.
import { decode } from "../isa/decode.ts";
import { EXCEPTION_CYCLES } from "../isa/timing.ts";
import { BusFault } from "../memory/address-space.ts";
import type { Range } from "../memory/hook-list.ts";
import { Slot } from "./core.ts";
import { type Exception, Fault, FaultStatus, Vector } from "./exceptions.ts";
import { handlerFor } from "./handlers.ts";
import { NumericCore } from "./numeric-core.ts";
import type { HookVerdict, Processor } from "./processor.ts";
import { Sr } from "./status.ts";
import { Attention, Course, Met, NO_MAC_MODE, type Step, StepCache } from "./steps.ts";

/** A jump further than this leaves its routine. */
const NEARBY_BYTES = 0x4000;
const MAX_REMEMBERED_TARGETS = 512;

export class Interpreter {
  readonly steps = new StepCache();
  /** Whether `run` returns at a jump that the JIT should look at. */
  defersToJit = false;
  private readonly core: NumericCore;
  private readonly fetch = (address: number): number => this.cpu.space.fetch(address);
  private layoutHasChanged = true;

  constructor(private readonly cpu: Processor) {
    this.core = new NumericCore(cpu);
    const invalidate = (range: Range): void => {
      this.steps.invalidate(range);
      cpu.yield();
    };
    cpu.onExecutionHookChange = invalidate;
    cpu.space.onCodeChange = (start, length) => invalidate({ start, end: start + length });
    cpu.space.onLayoutChange = () => {
      this.layoutHasChanged = true;
      this.core.configure(true);
      cpu.yield();
    };
  }

  /** Call it before a run, when no step is in use. */
  tidy(): void {
    if (!this.layoutHasChanged && !this.steps.isFull) return;
    this.layoutHasChanged = false;
    this.cpu.space.isSharedWithEngine = true;
    this.steps.clear();
    this.core.configure(false);
  }

  /**
   * Runs from `first`, the step at the PC, up to the deadline. It ends early, and gives the step at the PC, after a
   * jump that the JIT should look at, once the cycle `handBackFrom` is reached.
   */
  run(first: Step, handBackFrom = 0): Step | undefined {
    const { cpu } = this;
    cpu.redirection = undefined;
    try {
      const handed = this.runSteps(first, this.defersToJit ? handBackFrom : Number.POSITIVE_INFINITY);
      if (cpu.deadline !== 0) return handed;
    } catch (fault) {
      this.abandon(fault);
    }
    this.conclude();
    return undefined;
  }

  /** Runs the step at the PC alone. */
  runOne(step: Step): void {
    this.cpu.redirection = undefined;
    try {
      if (step.attention === 0 || this.prepare(step)) this.perform(step);
    } catch (fault) {
      this.abandon(fault);
    }
    if (this.cpu.deadline === 0) this.conclude();
  }

  /** Runs up to the deadline while `cpu.needsCare`, with tracing, observers and the debug module. */
  runCarefully(): void {
    const { cpu, core } = this;
    core.configure(cpu.observers.items.length > 0 || cpu.debugModule.isActive);
    let step = this.steps.at(cpu.pc);
    do {
      this.runWithCare(step);
      const { next, target } = step;
      step = next?.address === cpu.pc ? next : target?.address === cpu.pc ? target : this.steps.at(cpu.pc);
    } while (cpu.cycles < cpu.deadline && cpu.needsCare);
    core.configure(false);
  }

  private runWithCare(step: Step): void {
    const { cpu } = this;
    if (cpu.debugModule.isActive && !cpu.inHandlerEntry && this.answerDebugModule()) return;
    const isTraced = (cpu.slots[Slot.SystemByte] & Sr.Trace) !== 0;
    const { instructions, inHandlerEntry } = cpu;
    const observers = cpu.observers.items;
    let hasBegun = false;
    cpu.redirection = undefined;
    try {
      if (step.attention !== 0 && !this.prepare(step)) return;
      hasBegun = true;
      for (const observer of observers) observer.before?.(step.instruction);
      this.perform(step);
      if (isTraced) cpu.sequel ??= { vector: Vector.Trace, address: step.address, faultStatus: FaultStatus.None };
    } catch (fault) {
      this.abandon(fault);
    }
    if (inHandlerEntry) {
      cpu.inHandlerEntry = false;
      if (cpu.interruptIsDue) cpu.yield();
    }
    if (hasBegun) for (const observer of observers) observer.after?.(step.instruction);
    this.conclude();
    if (cpu.instructions === instructions) cpu.inHandlerEntry = inHandlerEntry;
  }

  private answerDebugModule(): boolean {
    const { cpu } = this;
    const { pc } = cpu;
    const response = cpu.debugModule.responseBefore(pc);
    if (response === "halt") cpu.onStandstill({ kind: "halt" });
    if (response === "interrupt") {
      cpu.cycles += EXCEPTION_CYCLES;
      cpu.enterException({ vector: Vector.DebugInterrupt, address: pc, stackedPc: pc, faultStatus: FaultStatus.None });
    }
    return response !== undefined;
  }

  /** The hot loop. It leaves the PC alone until it ends, or an instruction calls `core.begin`. */
  private runSteps(first: Step, handBackFrom: number): Step | undefined {
    const { cpu, core } = this;
    let step = first;
    let chargedUpTo = cpu.cycles;
    while (cpu.cycles < cpu.deadline) {
      if (step.attention !== 0 && !this.prepare(step)) return undefined;
      const destination = step.execute(core, step);
      cpu.instructions++;
      if (destination === Course.Straight) {
        cpu.cycles += step.cycles;
        step = step.next ?? this.linkNext(step);
        continue;
      }
      const { routine } = step;
      cpu.cycles += step.takenCycles;
      step = this.targetOf(step, destination);
      if (cpu.cycles < handBackFrom) continue;
      routine.patience -= (cpu.cycles - chargedUpTo) | 0;
      chargedUpTo = cpu.cycles;
      step.visits++;
      if (!step.isTranslated && step.routine.patience >= 0) continue;
      cpu.pc = step.address;
      return step;
    }
    cpu.pc = step.address;
    return undefined;
  }

  /** The same for one step. */
  private perform(step: Step): void {
    const { cpu } = this;
    const destination = step.execute(this.core, step);
    const isStraight = destination === Course.Straight;
    cpu.instructions++;
    cpu.cycles += isStraight ? step.cycles : step.takenCycles;
    cpu.pc = (isStraight ? (step.next ?? this.linkNext(step)) : this.targetOf(step, destination)).address;
  }

  private targetOf(step: Step, destination: number): Step {
    const { target } = step;
    return target !== undefined && (target.address | 0) === destination
      ? target
      : this.linkTarget(step, destination >>> 0);
  }

  private linkNext(step: Step): Step {
    const next = this.steps.at((step.address + step.instruction.length) >>> 0, step.routine);
    if (next.routine !== step.routine) next.routine.addEntry(next, true);
    step.next = next;
    return next;
  }

  private linkTarget(step: Step, address: number): Step {
    const { flow } = step.instruction.form;
    const isLocal = (flow === "branch" || flow === "jump") && Math.abs(address - step.address) < NEARBY_BYTES;
    const target = this.steps.at(address, isLocal ? step.routine : undefined);
    // Making the return address's step now keeps it in the caller's routine.
    if (flow === "call" && !step.next) this.linkNext(step);
    // RTE may land anywhere, and an entry at each such place would spoil the code around it.
    if (flow !== "system" && (!isLocal || target.routine !== step.routine))
      target.routine.addEntry(target, flow !== "return");
    const room = flow === "jump" ? MAX_REMEMBERED_TARGETS : flow === "call" ? 2 : 0;
    if ((step.targets?.size ?? 0) < room && !step.targets?.has(target)) {
      step.targets = (step.targets ?? new Set()).add(target);
      step.routine.hasNews ||= flow === "jump";
    }
    step.target = target;
    return target;
  }

  /** Does what a step needs before it runs. False when a hook has changed the course of things. */
  private prepare(step: Step): boolean {
    const { cpu } = this;
    this.core.begin(step);
    if (step.attention & (Attention.Hooked | Attention.Stale) && !this.runHooks(step)) return false;
    if (step.attention & Attention.Stale) this.decode(step);
    if (step.attention & Attention.Privileged && !cpu.isSupervisor) {
      const isUserHalt = step.instruction.form.mnemonic === "halt" && cpu.debugModule.allowsUserHalt;
      if (!isUserHalt) this.core.rarely(1)?.fault(Vector.PrivilegeViolation);
    }
    return true;
  }

  private runHooks(step: Step): boolean {
    const { cpu } = this;
    const { address } = step;
    const hooks = cpu.executionHooks.items.filter(({ start, end }) => address >= start && address < end);
    step.attention = hooks.length > 0 ? step.attention | Attention.Hooked : step.attention & ~Attention.Hooked;
    if (hooks.length === 0 || cpu.hookedCycle === cpu.cycles) return true;
    cpu.hookedCycle = cpu.cycles;
    for (const hook of hooks) if (cpu.pc === address) hook.onExecute(address);
    return cpu.deadline !== 0;
  }

  private decode(step: Step): void {
    const { space, part } = this.cpu;
    const { address } = step;
    this.core.checkTarget(address);
    const instruction = decode(this.fetch, address, part);

    if (!instruction) {
      // Assumed for the early V2 cores, whose result is undefined: every opword that a part lacks traps.
      const line = space.fetch(address) >> 12;
      throw new Fault(line === 0xa ? Vector.LineA : line === 0xf ? Vector.LineF : Vector.IllegalInstruction);
    }
    // Assumed: the fault status is the one measured on a V4.
    if (instruction.hasBadIndex) throw new Fault(Vector.AddressError, FaultStatus.Read);
    const { form, length } = instruction;
    const { cycles, takenCycles = cycles } = form.timing(instruction, part);
    step.instruction = instruction;
    step.execute = handlerFor(instruction);
    step.register0 = instruction.operands[0]?.register ?? 0;
    step.value0 = instruction.operands[0]?.value ?? 0;
    step.register1 = instruction.operands[1]?.register ?? 0;
    step.value1 = instruction.operands[1]?.value ?? 0;
    step.cycles = cycles;
    step.takenCycles = takenCycles;
    step.next = step.target = step.targets = undefined;
    step.reads = step.writes = step.slowness = 0;
    step.macMode = NO_MAC_MODE;
    step.wasRare = false;
    step.attention = (step.attention & Attention.Hooked) | (form.privileged ? Attention.Privileged : 0);
    step.routine.hasNews = true;
    // Words from a device or a hook may differ the next time.
    if (space.memoryLength(address, length) < length) step.attention |= Attention.Stale;
  }

  /** The running instruction has faulted. It counts as one, and takes the time of the exception. */
  private abandon(thrown: unknown): void {
    const { cpu } = this;
    let fault = thrown;
    if (thrown instanceof BusFault) {
      const { kind, address, size } = thrown;
      if (kind === "read") this.core.step.reads |= Met.SlowPath;
      fault = new Fault(Vector.AccessError, kind === "fetch" ? FaultStatus.Fetch : FaultStatus.Read, {
        kind,
        address,
        size,
      });
    }
    cpu.sequel = undefined;
    if (!(fault instanceof Fault)) throw fault;
    cpu.instructions++;
    cpu.pc = this.core.step.address;
    cpu.trap(fault.vector, fault.faultStatus, fault.access);
  }

  /** Does what the last instruction left to be done. */
  private conclude(): void {
    const { cpu } = this;
    const { sequel } = cpu;
    if (cpu.redirection !== undefined) cpu.pc = cpu.redirection;
    cpu.sequel = cpu.redirection = undefined;
    if (sequel === undefined) return;
    const { address, cycles } = this.core.step;
    const verdict = sequel === "halt" ? this.halt(address) : this.raise(sequel);
    if (verdict !== "retry") return;
    cpu.pc = address;
    cpu.cycles -= cycles;
    cpu.instructions--;
  }

  private halt(address: number): HookVerdict {
    for (const hook of this.cpu.haltHooks.items) {
      const verdict = hook(address);
      if (verdict) return verdict;
    }
    this.cpu.onStandstill({ kind: "halt" });
    return undefined;
  }

  private raise(pending: Omit<Exception, "stackedPc">): HookVerdict {
    const { cpu } = this;
    // TRAP's time in the tables is that of its exception.
    if (pending.vector < Vector.Trap0) cpu.cycles += EXCEPTION_CYCLES;
    return cpu.enterException({ ...pending, stackedPc: cpu.pc });
  }
}
