// guests/debuggee.c, for the checks of the debugger and of coverage.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildGuests, GUESTS, scratchFolder } from "./support.ts";

export const DEBUGGEE = fileURLToPath(new URL("guests/debuggee.c", import.meta.url));

/** The number of the first line with this text. */
export function lineOf(text: string): number {
  return readFileSync(DEBUGGEE, "utf8").split(text)[0].split("\n").length;
}

/** Gives the ELF file. */
export function compileDebuggee(...flags: string[]): string {
  buildGuests("sdk");
  const file = join(scratchFolder(), "debuggee.elf");
  execFileSync(join(GUESTS, "sdk/cfcc"), ["-mcpu=5208", ...flags, DEBUGGEE, "-o", file]);
  return file;
}
