import type { Place } from "../diagnostics.ts";
import type { Scanner } from "../scanner.ts";
import type { Unit } from "../unit.ts";

export interface Label extends Place {
  readonly name: string;
}

/** A directive as it was written. */
export interface Call extends Place {
  /** In lower case, without its dot and its size. */
  readonly name: string;
  readonly hasDot: boolean;
  /** The letter of `dc.w`, or "". */
  readonly suffix: string;
  /** For a directive that defines the name before it. */
  readonly label: Label | undefined;
}

/** Reads its operands from the scanner, which stands after the directive's name. */
export type Directive = (unit: Unit, scanner: Scanner, call: Call) => void;

export type Directives<Names extends readonly string[]> = Record<Names[number], Directive>;
