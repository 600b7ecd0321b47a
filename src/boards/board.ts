// Builds an emulator from a board's definition.
import type { Device, ResetCause } from "../devices/device.ts";
import { Fec } from "../devices/fec.ts";
import { Uart } from "../devices/uart.ts";
import { hex } from "../hex.ts";
import { findPart } from "../isa/parts.ts";
import { addDetailedTiming } from "../machine/detailed-timing.ts";
import { Emulator, type EngineName } from "../machine/emulator.ts";
import type { HookList, Range } from "../memory/hook-list.ts";
import { Bank } from "../memory/regions.ts";
import { at, BoardError, notOneOf } from "./board-error.ts";
import an5206 from "./built-in/an5206.json" with { type: "json" };
import mcf5208evb from "./built-in/mcf5208evb.json" with { type: "json" };
import { Chip } from "./chip.ts";
import { type BoardDefinition, type MemoryDefinition, type MonitorDefinition, toNumber } from "./definition.ts";
import { controlRegisterNumber, Layout, type Placed } from "./layout.ts";
import { type Panel, wirePanel } from "./panel.ts";
import { Stub } from "./stub.ts";
import type { DeviceView } from "./views.ts";

export type { BoardDefinition } from "./definition.ts";
export type { DeviceView, Led, Switch } from "./views.ts";

export interface BoardOptions {
  /** Replaces the board's part. */
  cpu?: string;
  /** Replaces the size of the main RAM, in bytes. */
  ram?: number;
  engine?: EngineName;
  timing?: "table" | "detailed";
}

export interface EthernetPort {
  /** Frames that the guest sends, without their checksum, each with the cycle at which it left. */
  readonly frameHooks: HookList<(frame: Uint8Array, cycle: number) => void>;
  /** The same for frames in both directions, for a capture. */
  readonly trafficHooks: HookList<(frame: Uint8Array, cycle: number) => void>;
  /** The host sends the guest a frame, without its checksum. */
  send(frame: Uint8Array): void;
}

export interface Board extends Panel {
  readonly emulator: Emulator;
  readonly definition: BoardDefinition;
  /** A7 has this value at the start. */
  readonly stackTop: number;
  /** Where a raw image loads and starts. */
  readonly loadAddress: number;
  /** For the caller to load. Names are relative to the board file. */
  readonly images: readonly { file: string; address?: number }[];
  readonly hostCalls: { semihosting: boolean; dbug: boolean };
  readonly hasConsoleUart: boolean;
  /** Console input would raise an interrupt, so a guest in STOP may be waiting for it. */
  readonly inputCanInterrupt: boolean;
  /** And no mask holds that interrupt back at present. */
  readonly inputCanWake: boolean;
  /** That of the first Ethernet controller. */
  readonly ethernet: EthernetPort | undefined;
  /** The guest has reset the chip. */
  readonly resetHooks: HookList<(cause: ResetCause) => void>;
  /** Reads every device's registers, with no side effects. */
  devices(): DeviceView[];
}

const BUILT_IN = [an5206, mcf5208evb] as BoardDefinition[];

export const BUILT_IN_BOARD_NAMES: readonly string[] = BUILT_IN.map(({ name }) => name);

export function builtInBoard(name: string): BoardDefinition | undefined {
  return BUILT_IN.find((board) => board.name === name.toLowerCase());
}

/** The board is in the state that its monitor leaves, but for the PC. `emulator.reset()` starts it cold instead. */
export function buildBoard(definition: BoardDefinition, options: BoardOptions = {}): Board {
  const { memory, stubs = [], images = [], monitor } = definition;
  const part = options.cpu === undefined ? at(["part"], () => findPart(definition.part)) : findPart(options.cpu);
  const emulator = new Emulator({ part, frequency: toNumber(definition.clock), engine: options.engine });
  const layout = emulator.attach("layout", new Layout(emulator));
  const ram = addMemory(emulator, layout, memory, options.ram);
  const chip = new Chip(emulator, layout, definition);
  for (const [index, stub] of stubs.entries()) {
    const path = ["stubs", index];
    const window = at([...path, "name"], () => emulator.space.addWindow(new Stub(stub, path)));
    layout.place(window, stub, path);
  }
  checkOverlaps(layout.placed);
  emulator.space.ignoresUnmapped = definition.unmapped === "ignore";
  if (options.timing === "detailed") {
    addDetailedTiming(emulator, new Map(memory.map(({ name, burstWaitStates }) => [name, burstWaitStates])));
  }
  const panel = wirePanel(emulator, chip, definition);
  if (monitor) actAsMonitor(emulator, chip, monitor, ram);
  const stackTop = toNumber(monitor?.stack ?? ram?.end ?? 0) >>> 0;
  emulator.cpu.set(15, stackTop | 0);
  return {
    ...panel,
    emulator,
    definition,
    stackTop,
    loadAddress: toNumber(definition.loadAddress ?? ram?.start ?? 0),
    images: images.map(({ file, address }) =>
      address === undefined ? { file } : { file, address: toNumber(address) },
    ),
    hostCalls: { semihosting: true, dbug: true, ...definition.hostCalls },
    hasConsoleUart: definition.devices?.some((device) => device.console) ?? false,
    get inputCanInterrupt() {
      return chip.devices.some(awaitsConsole);
    },
    get inputCanWake() {
      return chip.devices.some((device) => awaitsConsole(device) && chip.couldInterrupt(device));
    },
    ethernet: chip.devices.find((device) => device instanceof Fec),
    resetHooks: chip.resetHooks,
    devices: () => chip.views(),
  };
}

function awaitsConsole(device: Device): boolean {
  return device instanceof Uart && device.awaitsConsole;
}

/** Gives the main RAM. */
function addMemory(
  { space }: Emulator,
  layout: Layout,
  definitions: MemoryDefinition[],
  mainSize: number | undefined,
): Range | undefined {
  let main: Range | undefined;
  for (const [index, memory] of definitions.entries()) {
    const { name, type, waitStates, relativeTo, address = 0 } = memory;
    const path = ["memory", index];
    const isMain = !main && type === "ram" && relativeTo === undefined;
    const size = (isMain ? mainSize : undefined) ?? toNumber(memory.size);
    const writes = type === "ram" ? "store" : memory.writes === "ignore" ? "ignore" : "fault";
    // With a size from the caller, the board's definition is not to blame.
    const blamed = mainSize === undefined ? path : [];
    const bank = at(blamed, () => space.addBank({ name, base: undefined, size, writes, waitStates }));
    layout.place(bank, memory, path);
    if (isMain) main = { start: toNumber(address), end: toNumber(address) + size };
  }
  return main;
}

/** A small region may lie on top of a larger memory or stub, and then answers. Any other overlap is a mistake. */
function checkOverlaps(placed: readonly Placed[]): void {
  const end = ({ offset, region }: Placed): number => offset + region.size;
  const liesOn = (small: Placed, large: Placed): boolean =>
    small.region.size < large.region.size &&
    small.offset >= large.offset &&
    end(small) <= end(large) &&
    (small.region instanceof Stub || large.region instanceof Stub || large.region instanceof Bank);
  for (const [index, later] of placed.entries()) {
    for (const earlier of placed.slice(0, index)) {
      const isApart =
        later.register !== earlier.register || later.offset >= end(earlier) || earlier.offset >= end(later);
      if (isApart || liesOn(later, earlier) || liesOn(earlier, later)) continue;
      const [first, second] = [later, earlier].map(
        (one) => `'${one.region.name}' (${hex(one.offset)}-${hex(end(one) - 1)})`,
      );
      throw new BoardError(later.path, `${first} overlaps ${second}`);
    }
  }
}

function actAsMonitor({ cpu }: Emulator, chip: Chip, monitor: MonitorDefinition, ram: Range | undefined): void {
  for (const [name, value] of Object.entries(monitor.controlRegisters ?? {})) {
    const register = controlRegisterNumber(cpu.part, name, ["monitor", "controlRegisters", name]);
    cpu.writeControlRegister(register, toNumber(value));
  }
  if (ram) for (const device of chip.devices) device.describeRam?.(ram);
  for (const [index, write] of (monitor.writes ?? []).entries()) {
    const path = ["monitor", "writes", index, "register"];
    const [deviceName, name = ""] = write.register.split(".");
    const device = chip.device(deviceName, path);
    const registers = new Map(device.registers.map((register) => [register.name, register]));
    const register = registers.get(name);
    if (!register) throw notOneOf(path, "register", name, registers.keys());
    const value = toNumber(write.value);
    if (value >= 256 ** register.size) {
      throw new BoardError(
        path.with(-1, "value"),
        `${hex(value, 1)} does not fit in ${name}'s ${8 * register.size} bits`,
      );
    }
    device.write(register.offset, register.size, value);
  }
}
