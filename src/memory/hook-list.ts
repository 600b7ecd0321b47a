/** Addresses from `start` up to, and not including, `end`. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

/** Takes a hook off again. */
export type Unhook = () => void;

/** Listeners that may add or remove listeners while they are being called. */
export class HookList<T> {
  /** Replaced, never changed. */
  items: readonly T[] = [];

  /** `onChange` hears of each item that comes or goes. */
  constructor(private readonly onChange: (item: T) => void = () => {}) {}

  add(item: T): Unhook {
    this.items = [...this.items, item];
    this.onChange(item);
    let present = true;
    return () => {
      if (!present) return;
      present = false;
      this.items = this.items.toSpliced(this.items.indexOf(item), 1);
      this.onChange(item);
    };
  }
}

export function overlaps(range: Range, address: number, length: number): boolean {
  return address < range.end && address + length > range.start;
}
