/** A seeded generator (mulberry32), so that a seed names a case for good. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed, 0x9e3779b1);
  }

  /** An unsigned 32-bit number. */
  word(): number {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return (mixed ^ (mixed >>> 14)) >>> 0;
  }

  below(limit: number): number {
    return Math.floor((this.word() / 2 ** 32) * limit);
  }

  /** Both ends included. */
  between(low: number, high: number): number {
    return low + this.below(high - low + 1);
  }

  chance(probability: number): boolean {
    return this.word() / 2 ** 32 < probability;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  bytes(length: number): Uint8Array {
    return Uint8Array.from({ length }, () => this.word());
  }

  /** An unsigned 32-bit number that is often at an edge of a byte, word or longword. */
  edgyWord(): number {
    if (this.chance(0.4)) return this.word();
    return (this.pick([0, 0, 0x80, 0x100, 0x8000, 0x10000, 0x40000000, 0x80000000]) + this.between(-2, 2)) >>> 0;
  }

  /** A copy with a few bytes changed, repeated or cut out. */
  mutate(original: Uint8Array): Uint8Array {
    let bytes = Array.from(original);
    for (let edits = this.between(1, 6); edits > 0; edits--) {
      const at = this.below(bytes.length);
      const kind = this.below(10);
      if (kind < 4) bytes[at] = this.pick([0, 0xff, 0x7f, 0x80, this.below(256), this.pick(bytes) ?? 0]);
      else if (kind < 6) bytes[at] ^= 1 << this.below(8);
      else if (kind < 7) bytes.splice(at, this.below(16));
      else if (kind < 9) bytes.splice(this.below(bytes.length), 0, ...bytes.slice(at, at + this.below(32)));
      else bytes = bytes.slice(0, at);
    }
    return Uint8Array.from(bytes);
  }
}
