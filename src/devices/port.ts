/** Up to eight pins, each named by the prefix and its bit number: PP0, IRQ7. */
export class Port {
  /** What the board drives. A pin that nothing drives is pulled up. */
  input = 0xff;

  /** A one in `direction` makes the pin an output, which shows its bit of `data`. */
  constructor(
    readonly prefix: string,
    /** The bits that have a pin. */
    readonly mask: number,
    readonly direction: { readonly value: number } = { value: 0 },
    private readonly data: { readonly value: number } = { value: 0 },
  ) {}

  get levels(): number {
    const outputs = this.direction.value;
    return ((this.data.value & outputs) | (this.input & ~outputs)) & this.mask;
  }

  /** The pins' names, by bit. */
  get names(): Map<string, number> {
    const bits = [0, 1, 2, 3, 4, 5, 6, 7].filter((bit) => this.mask & (1 << bit));
    return new Map(bits.map((bit) => [`${this.prefix}${bit}`, bit]));
  }
}
