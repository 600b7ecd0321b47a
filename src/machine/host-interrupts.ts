import { Vector } from "../cpu/exceptions.ts";
import type { InterruptSource, Processor } from "../cpu/processor.ts";

/** Interrupts that the host raises with no device behind them. Each is held until it is taken or withdrawn. */
export class HostInterrupts implements InterruptSource {
  /** By level. */
  private vectors: Record<number, number> = {};

  level = 0;

  constructor(private readonly cpu: Processor) {}

  raise(level: number, vector: number = Vector.SpuriousInterrupt + level): void {
    this.restore({ ...this.vectors, [level]: vector });
  }

  withdraw(level: number): void {
    const { [level]: _, ...others } = this.vectors;
    this.restore(others);
  }

  acknowledge(level: number): number {
    const vector = this.vectors[level];
    this.withdraw(level);
    return vector;
  }

  reset(): void {
    this.restore({});
  }

  save(): Record<number, number> {
    return this.vectors;
  }

  restore(vectors: Record<number, number>): void {
    this.vectors = vectors;
    this.level = Math.max(0, ...Object.keys(vectors).map(Number));
    this.cpu.interruptsChanged();
  }
}
