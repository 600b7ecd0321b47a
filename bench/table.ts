// Markdown tables, printed a row at a time as the figures come.
import type { Summary } from "./measure.ts";

export function printRow(...cells: string[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHeading(title: string, ...columns: string[]): void {
  console.log(`${title}\n`);
  printRow(...columns);
  console.log(`|---|${"---:|".repeat(columns.length - 1)}`);
}

export const whole = (value: number): string => Math.round(value).toLocaleString("en-US");
export const ratio = (value: number): string => `${value.toFixed(2)}x`;

/** The median, with the spread. */
export function timeOf(summary: Summary | undefined, digits = 2): string {
  return summary ? `${summary.seconds.toFixed(digits)} (${Math.round(100 * summary.spread)}%)` : "-";
}
