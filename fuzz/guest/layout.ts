// The memory map that generated programs run in, and the addresses in it that are worth pointing at.
import type { Random } from "../random.ts";

export const RAM_BYTES = 0x60000;
export const SMALL_BANK_BYTES = 0x2000;
export const DEVICE_BYTES = 0x400;
/** Short absolute addresses reach both of these. The second ends where addresses wrap around. */
export const LOW_BANK = 0;
export const HIGH_BANK = 2 ** 32 - SMALL_BANK_BYTES;
export const ROM = 0x2000_0000;
export const DEVICE = 0x1000_0000;

/** The device's registers. Below them it reads as the time and ignores writes. */
export enum Port {
  /** A handler writes its frame's two longwords here, and reads where to go on from `FramePc`. */
  FrameHeader = 0x1000_03f0,
  FramePc = 0x1000_03f4,
  /** Raises the interrupt whose level is written. */
  Interrupt = 0x1000_03f8,
  /** Sets the timer to that many cycles from now. */
  Timer = 0x1000_03fc,
}

export class Layout {
  readonly ram: number;
  readonly code: number;
  readonly data: number;
  readonly stack: number;
  readonly userStack: number;

  constructor(random: Random) {
    // The third lies on both sides of the sign bit.
    this.ram = random.pick([0, 0x4000_0000, 0x7fff_0000, 0xc000_0000]);
    this.code = (random.chance(0.1) ? ROM : this.ram + 0x8000) + 2 * random.between(0x40, 0x100);
    this.data = this.ram + 0x10000;
    this.userStack = this.ram + 0x18000;
    this.stack = this.ram + RAM_BYTES - random.pick([0, 0x100, 0x100, 0x100, 0x100, 0x102, 0x101]);
  }

  plainAddress(random: Random): number {
    return this.data + 4 * random.between(-0x100, 0x100);
  }

  shortAddress(random: Random): number {
    return random.pick([0x1000, -0x1000]) + 4 * random.below(16);
  }

  /** Somewhere that the fast path does not serve, or that a walking pointer soon leaves. */
  awkwardAddress(random: Random): number {
    const near = 4 * random.between(-24, 24);
    return random.pick([
      this.plainAddress(random) + random.between(1, 3),
      this.plainAddress(random) + 2,
      HIGH_BANK + 0x1000 + near,
      HIGH_BANK + near,
      0x1000 + near,
      ROM + 0x7000 + near,
      DEVICE + 0x100 + near,
      DEVICE + near,
      this.ram + near - (this.ram === 0 ? 0x100 : 0),
      this.ram + RAM_BYTES + 0x40 + near + random.below(4),
      (this.code & ~3) - 0x80 + near,
      0x3000_0000,
    ]);
  }
}
