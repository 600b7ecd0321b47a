/** Lower-case hexadecimal digits of `value` taken as unsigned, padded to `digits`. */
export function hexDigits(value: number, digits = 8): string {
  return (value >>> 0).toString(16).padStart(digits, "0");
}

/** The same with a `0x` in front: the way that every message spells an address. */
export function hex(value: number, digits = 8): string {
  return `0x${hexDigits(value, digits)}`;
}
