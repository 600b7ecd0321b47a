// What all devices share: a table of registers behind a window, pins, interrupt lines, snapshots and reset.
import type { Size } from "../isa/operand.ts";
import type { Timer } from "../machine/clock.ts";
import type { Component, Emulator } from "../machine/emulator.ts";
import type { Range } from "../memory/hook-list.ts";
import type { Window } from "../memory/regions.ts";
import { Port } from "./port.ts";

export type ResetCause = "watchdog" | "software";

/** What a board gives to each of its devices. */
export interface Wiring {
  readonly emulator: Emulator;
  readonly name: string;
  /** Core cycles in a bus cycle. */
  readonly busDivider: number;
  readonly waitStates: number;
  readonly isConsole: boolean;
  /** Sets the level of one of the device's interrupt request lines. */
  request(line: number, isActive: boolean): void;
  resetChip(cause: ResetCause): void;
  /** During a reset, its cause. Undefined for power-on and for the host's reset. */
  resetCause(): ResetCause | undefined;
}

export interface RegisterOptions {
  reset?: number;
  /** The bits that a write stores. The default is all of them. */
  writable?: number;
  /** The bits that writing a one clears. */
  clearable?: number;
  /** A read-only and a write-only register may share an address. */
  access?: "read" | "write";
  /** Works out what a read gives. It must change nothing. */
  read?: () => number;
  /** The side effect of a read. */
  afterRead?: () => void;
  /** For a status that guests poll: the first cycle at which it may change, if the guest and the host do nothing. */
  steadyUntil?: () => number;
  afterWrite?: (previous: number) => void;
}

export class Register {
  /** Unsigned. */
  value: number;
  readonly resetValue: number;
  readonly read: () => number;
  readonly afterRead: (() => void) | undefined;
  readonly steadyUntil: (() => number) | undefined;

  constructor(
    readonly name: string,
    readonly offset: number,
    readonly size: Size,
    private readonly options: RegisterOptions,
  ) {
    this.value = this.resetValue = options.reset ?? 0;
    this.read = options.read ?? (() => this.value);
    this.afterRead = options.afterRead;
    this.steadyUntil = options.steadyUntil;
  }

  /** `lanes` marks the bits that the access covers. */
  write(value: number, lanes: number): void {
    const { writable = -1, clearable = 0, afterWrite } = this.options;
    const previous = this.value;
    const stored = lanes & writable & ~clearable;
    this.value = (((previous & ~stored) | (value & stored)) & ~(value & lanes & clearable)) >>> 0;
    afterWrite?.(previous);
  }
}

interface DeviceSnapshot<State> {
  registers: Record<string, number>;
  pins: number[];
  state: State;
}

/**
 * An access may be wider or narrower than a register: each register that it touches sees its own part, once. Assumed:
 * the gaps between registers read as zero and ignore writes.
 */
export abstract class Device<State extends object = object> implements Window, Component<DeviceSnapshot<State>> {
  readonly name: string;
  base: number | undefined = undefined;
  readonly waitStates: number;
  readonly registers: Register[] = [];
  readonly ports: Port[] = [];
  /** Whatever is not in a register, as plain data. */
  protected state: State;
  /** By offset. */
  private readonly readers: (Register | undefined)[];
  private readonly writers: (Register | undefined)[];
  private readonly byName = new Map<string, Register>();
  private readonly timers: Timer[] = [];

  constructor(
    protected readonly wiring: Wiring,
    readonly size: number,
    private readonly resetState: State,
  ) {
    this.name = wiring.name;
    this.waitStates = wiring.waitStates;
    this.state = copyData(resetState);
    this.readers = new Array(size).fill(undefined);
    this.writers = new Array(size).fill(undefined);
  }

  read(offset: number, size: Size): number {
    const whole = this.readers[offset];
    if (whole?.size === size) {
      const value = whole.read();
      whole.afterRead?.();
      if (whole.steadyUntil) this.wiring.emulator.pollSkipper?.notePoll(size, whole.steadyUntil());
      return value;
    }
    const value = this.peek(offset, size);
    for (const register of touched(this.readers, offset, size)) register.afterRead?.();
    return value;
  }

  peek(offset: number, size: Size): number {
    let value = 0;
    for (const register of touched(this.readers, offset, size)) {
      value |= shiftLeft(register.read(), offset + size - register.offset - register.size);
    }
    return (value & allOnes(size)) >>> 0;
  }

  write(offset: number, size: Size, value: number): void {
    this.catchUp();
    const whole = this.writers[offset];
    if (whole?.size === size) {
      whole.write(value | 0, allOnes(size) | 0);
    } else {
      for (const register of touched(this.writers, offset, size)) {
        const bytes = register.offset + register.size - offset - size;
        register.write(shiftLeft(value, bytes), shiftLeft(allOnes(size), bytes) & allOnes(register.size));
      }
    }
    this.update();
  }

  /** The board drives an input pin. */
  drive(port: Port, bit: number, isHigh: boolean): void {
    port.input = isHigh ? port.input | (1 << bit) : port.input & ~(1 << bit);
    this.update();
  }

  /** The vector that it gives when its interrupt is acknowledged, if it has one of its own. */
  supplyVector?(): number;

  /** Sets a memory controller up for the board's RAM, as a monitor would. */
  describeRam?(ram: Range): void;

  reset(): void {
    for (const register of this.registers) register.value = register.resetValue;
    for (const timer of this.timers) timer.cancel();
    this.state = copyData(this.resetState);
    this.afterReset();
    this.update();
  }

  save(): DeviceSnapshot<State> {
    const changed = this.registers.filter(({ value, resetValue }) => value !== resetValue);
    return {
      registers: Object.fromEntries(changed.map(({ name, value }) => [name, value])),
      pins: this.ports.map(({ input }) => input),
      state: copyData(this.state),
    };
  }

  restore({ registers, pins, state }: DeviceSnapshot<State>): void {
    for (const register of this.registers) register.value = register.resetValue;
    // Few registers differ from their reset values, so only those are looked up.
    for (const name in registers) {
      const register = this.byName.get(name);
      if (register) register.value = registers[name];
    }
    for (const [index, port] of this.ports.entries()) port.input = pins[index];
    this.state = copyData(state);
  }

  findBadField({ registers, state }: DeviceSnapshot<State>): string | undefined {
    for (const [name, value] of Object.entries(registers)) {
      const register = this.byName.get(name);
      if (register && value !== (value & allOnes(register.size)) >>> 0) return `registers.${name}`;
    }
    return findBadNumber(state, "state");
  }

  protected get now(): number {
    return this.wiring.emulator.cpu.cycles;
  }

  /** Before a write or a timer: brings what follows from the passing of time up to date. */
  protected catchUp(): void {}

  /** After a write, a timer, a reset or a change at a pin: sets the interrupt lines and the timers. */
  protected update(): void {}

  protected afterReset(): void {}

  protected register(name: string, offset: number, size: Size, options: RegisterOptions = {}): Register {
    const register = new Register(name, offset, size, options);
    this.registers.push(register);
    this.byName.set(name, register);
    if (options.access !== "write") this.readers.fill(register, offset, offset + size);
    if (options.access !== "read") this.writers.fill(register, offset, offset + size);
    return register;
  }

  protected port(...parameters: ConstructorParameters<typeof Port>): Port {
    const port = new Port(...parameters);
    this.ports.push(port);
    return port;
  }

  protected timer(name: string, onDue?: (due: number) => void): Timer {
    const timer = this.wiring.emulator.clock.timer(`${this.name}.${name}`, (due) => {
      this.catchUp();
      onDue?.(due);
      this.update();
    });
    this.timers.push(timer);
    return timer;
  }
}

/** Sets a timer, unless it is set for that cycle already: each change costs a look at all of them. */
export function schedule(timer: Timer, cycle: number): void {
  if (timer.due !== cycle) timer.set(cycle);
}

/** A deep copy of plain data. `structuredClone` would take most of a restore's time. */
function copyData<T>(data: T): T {
  if (typeof data !== "object" || data === null) return data;
  if (Array.isArray(data)) return data.map(copyData) as T;
  const copy = { ...data };
  for (const key in copy) copy[key] = copyData(copy[key]);
  return copy;
}

/** A device's numbers are counts, cycles, addresses and bytes, and -1 for a mark. */
function findBadNumber(data: unknown, path: string): string | undefined {
  if (typeof data === "number") return Number.isSafeInteger(data) && data >= -1 ? undefined : path;
  if (typeof data !== "object" || data === null) return undefined;
  for (const [key, item] of Object.entries(data)) {
    const found = findBadNumber(item, `${path}.${key.slice(0, 40)}`);
    if (found) return found;
  }
  return undefined;
}

function touched(table: readonly (Register | undefined)[], offset: number, size: Size): Register[] {
  const registers: Register[] = [];
  for (let at = offset; at < offset + size; at++) {
    const register = table[at];
    if (register && register !== registers.at(-1)) registers.push(register);
  }
  return registers;
}

function shiftLeft(value: number, bytes: number): number {
  return bytes >= 0 ? value << (8 * bytes) : value >>> (-8 * bytes);
}

function allOnes(size: Size): number {
  return -1 >>> (32 - 8 * size);
}
