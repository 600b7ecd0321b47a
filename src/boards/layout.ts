// Puts a board's memory, devices and stubs where its file says: at an address, or behind MBAR, RAMBAR and their like.
import { hex } from "../hex.ts";
import { PARTS, type Part } from "../isa/parts.ts";
import type { Component, Emulator } from "../machine/emulator.ts";
import type { Region } from "../memory/regions.ts";
import { BoardError, notOneOf, type Path } from "./board-error.ts";
import { type Placement, toNumber } from "./definition.ts";

const VALID = 1;
/** The bits of a base address register below these hold flags. */
const MIN_ALIGNMENT = { mbar: 0x400, other: 0x200 };

export interface Placed {
  readonly region: Region;
  readonly offset: number;
  /** The MOVEC number of its base address register. */
  readonly register: number | undefined;
  readonly path: Path;
}

/** A board keeps working under another part, so any part's name for a register will do if this one lacks it. */
export function controlRegisterNumber(part: Part, name: string, path: Path): number {
  const key = name.toLowerCase();
  const owner = [part, ...PARTS].find(({ controlRegisters }) => Object.hasOwn(controlRegisters, key));
  if (!owner) throw notOneOf(path, "control register", name, Object.keys(part.controlRegisters));
  return owner.controlRegisters[key];
}

export class Layout implements Component<null> {
  readonly placed: Placed[] = [];
  /** By MOVEC number. A base is a multiple of the size of what lies behind it. */
  private readonly alignments = new Map<number, number>();

  constructor(private readonly emulator: Emulator) {
    emulator.cpu.signalHooks.add((signal) => {
      if (signal.kind === "movec" && this.alignments.has(signal.register)) this.follow(signal.register, signal.value);
    });
  }

  /** The region is in the address space already, and switched off. */
  place(region: Region, { address = 0, relativeTo }: Placement, path: Path): void {
    const { cpu, space } = this.emulator;
    const offset = toNumber(address);
    const end = offset + region.size;
    if (end > 2 ** 32) {
      throw new BoardError(path, `${region.size} bytes at ${hex(offset)} go past the end of the address space`);
    }
    if (relativeTo === undefined) {
      this.placed.push({ region, offset, register: undefined, path });
      space.move(region, offset);
      return;
    }
    const register = controlRegisterNumber(cpu.part, relativeTo, [...path, "relativeTo"]);
    const least = this.alignments.get(register) ?? MIN_ALIGNMENT[/^mbar/i.test(relativeTo) ? "mbar" : "other"];
    this.alignments.set(register, Math.max(least, 2 ** Math.ceil(Math.log2(end))));
    this.placed.push({ region, offset, register, path });
  }

  reset(): void {
    for (const register of this.alignments.keys()) this.follow(register, 0);
  }

  /** The address space saves where the regions are. */
  save(): null {
    return null;
  }

  restore(): void {}

  private follow(register: number, value: number): void {
    const base = value - (value % (this.alignments.get(register) as number));
    for (const placed of this.placed) {
      if (placed.register !== register) continue;
      this.emulator.space.move(placed.region, value & VALID ? base + placed.offset : undefined);
    }
  }
}
