// The slots that both engines work on, in the arena, with the views of them that the manual describes.
import type { Part } from "../isa/parts.ts";
import type { Arena } from "../memory/arena.ts";
import { Slot, slotOffset } from "./core.ts";
import { Numeric } from "./numeric.ts";

export class RegisterFile extends Numeric {
  /** Replaced when the arena grows. */
  slots: Int32Array;
  private wideSlots: BigInt64Array;

  constructor(
    readonly part: Part,
    private readonly arena: Arena,
  ) {
    super();
    this.slots = new Int32Array(arena.memory.buffer, 0, Slot.Acc0);
    this.wideSlots = new BigInt64Array(arena.memory.buffer, slotOffset(Slot.Acc0), 4);
    arena.growthHooks.add(() => this.refreshViews());
  }

  get(slot: number): number {
    return this.slots[slot];
  }

  set(slot: number, value: number): void {
    this.slots[slot] = value;
  }

  getWide(slot: number): bigint {
    return this.wideSlots[slot - Slot.Acc0];
  }

  setWide(slot: number, value: bigint): void {
    this.wideSlots[slot - Slot.Acc0] = value;
  }

  discard(): void {}

  private refreshViews(): void {
    const { buffer } = this.arena.memory;
    this.slots = new Int32Array(buffer, 0, Slot.Acc0);
    this.wideSlots = new BigInt64Array(buffer, slotOffset(Slot.Acc0), 4);
  }
}
