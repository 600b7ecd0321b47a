// Checks of the numbers that callers give, which would otherwise wrap or turn into NaN without a word.
import { InputError } from "../errors.ts";

export function checkInteger(value: number, what: string, low: number, high: number): number {
  if (Number.isInteger(value) && value >= low && value <= high) return value;
  throw new InputError(`${what} must be a whole number from ${low} to ${high}, not ${String(value)}`);
}

/** Takes a signed or an unsigned value of that many bytes, and gives it unsigned. */
export function checkValue(value: number, what: string, size = 4): number {
  const modulus = 2 ** (8 * size);
  return (checkInteger(value, what, -modulus / 2, modulus - 1) + modulus) % modulus;
}

/** A count of cycles or instructions. It may be `Infinity`. */
export function checkCount(value: number, what: string): number {
  if (typeof value === "number" && value >= 0) return Math.ceil(value);
  throw new InputError(`${what} must be 0 or more, not ${String(value)}`);
}

export function checkChoice<T extends string>(value: T | undefined, what: string, choices: readonly T[]): void {
  if (value === undefined || choices.includes(value)) return;
  throw new InputError(`unknown ${what} '${value}'; choose from ${choices.join(", ")}`);
}
