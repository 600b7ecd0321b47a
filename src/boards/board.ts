// Builds an emulator from a board's definition.
import { findPart } from "../isa/parts.ts";
import { Emulator, type EngineName } from "../machine/emulator.ts";
import type { HookList } from "../memory/hook-list.ts";
import an5206 from "./built-in/an5206.json" with { type: "json" };
import mcf5208evb from "./built-in/mcf5208evb.json" with { type: "json" };
import { type BoardDefinition, toNumber } from "./definition.ts";

export type { BoardDefinition } from "./definition.ts";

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

export interface Led {
  readonly name: string;
  readonly isOn: boolean;
}

export interface Switch extends Led {
  set(isOn: boolean): void;
}

export interface DeviceView {
  name: string;
  type: string;
  /** Undefined while its base address register is not valid. The registers' addresses are then offsets. */
  base: number | undefined;
  registers: { name: string; address: number; size: number; value: number }[];
}

export interface Board {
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
  readonly ethernet: EthernetPort | undefined;
  readonly leds: readonly Led[];
  readonly switches: readonly Switch[];
  /** Presses and releases the level 7 button. */
  pressButton(): void;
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
  const part = findPart(options.cpu ?? definition.part);
  const emulator = new Emulator({ part, frequency: toNumber(definition.clock), engine: options.engine });
  const main = definition.memory.find(({ type, relativeTo }) => type === "ram" && !relativeTo);
  const banks = definition.memory.map((memory) =>
    emulator.space.addBank({
      name: memory.name,
      base: memory.relativeTo ? undefined : toNumber(memory.address ?? 0),
      size: (memory === main ? options.ram : undefined) ?? toNumber(memory.size),
      writes: memory.type === "ram" ? "store" : "fault",
    }),
  );
  const { base = 0, size = 0 } = main ? banks[definition.memory.indexOf(main)] : {};
  const stackTop = toNumber(definition.monitor?.stack ?? base + size) >>> 0;
  emulator.cpu.set(15, stackTop | 0);
  return {
    emulator,
    definition,
    stackTop,
    loadAddress: toNumber(definition.loadAddress ?? base),
    images: [],
    hostCalls: { semihosting: true, dbug: true, ...definition.hostCalls },
    hasConsoleUart: false,
    ethernet: undefined,
    leds: [],
    switches: [],
    pressButton: () => emulator.journal.input(() => emulator.hostInterrupts.raise(7)),
    devices: () => [],
  };
}
