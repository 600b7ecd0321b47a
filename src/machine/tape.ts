/** What an entry costs beside its data: an object, a closure or two, and its places in the lists. */
const ENTRY_BYTES = 200;

/** A record that is written at its end, can be read again from any position, and is dropped from either end. */
export class Tape<T> {
  /** Roughly how much memory the entries take. */
  bytes = 0;
  private readonly entries: T[] = [];
  private readonly sizes: number[] = [];
  private dropped = 0;
  private index = 0;

  /** How many entries have been passed, the dropped ones included. */
  get position(): number {
    return this.dropped + this.index;
  }

  set position(position: number) {
    this.index = position - this.dropped;
  }

  get hasMore(): boolean {
    return this.index < this.entries.length;
  }

  get next(): T | undefined {
    return this.hasMore ? this.entries[this.index] : undefined;
  }

  take(): T {
    return this.entries[this.index++];
  }

  append(entry: T, bytes: number): void {
    this.index = this.entries.push(entry);
    this.sizes.push(ENTRY_BYTES + bytes);
    this.bytes += ENTRY_BYTES + bytes;
  }

  dropRest(): void {
    this.drop(this.index, this.entries.length - this.index);
  }

  dropBefore(position: number): void {
    const count = position - this.dropped;
    this.drop(0, count);
    this.index -= count;
    this.dropped = position;
  }

  private drop(from: number, count: number): void {
    this.entries.splice(from, count);
    for (const size of this.sizes.splice(from, count)) this.bytes -= size;
  }
}
