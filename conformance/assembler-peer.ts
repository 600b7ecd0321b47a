// Runs GNU as and GNU ld beside our assembler.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { assembleObject } from "../src/assembler/assemble.ts";
import type { DialectName } from "../src/assembler/names.ts";
import { readImage } from "../src/formats/read-image.ts";
import { writeImage } from "../src/formats/write-image.ts";
import { CROSS, scratchFolder } from "./support.ts";

const folder = scratchFolder();
export const scratch = (name: string): string => join(folder, name);

/** Leaves its object file in `gnu.o`, and gives what it said. */
export function gnuAs(text: string, cpu: string): { ok: boolean; said: string } {
  writeFileSync(scratch("source.s"), text);
  const flags = [`-mcpu=${cpu}`, scratch("source.s"), "-o", scratch("gnu.o")];
  const { status, stderr, error } = spawnSync(`${CROSS}as`, flags, { encoding: "utf8", maxBuffer: 1 << 28 });
  if (error) throw error;
  return { ok: status === 0, said: stderr };
}

/** Every section that is loaded goes into the file. A name that the source leaves undefined gets an address of its own. */
function linkerScript(text: string, addresses: Record<string, number>): string {
  const names = [...new Set(text.match(/(?<![\w.%@$])[a-z_][\w.$]*/gi))].filter(
    (name) => !/^_GLOBAL_OFFSET/.test(name),
  );
  const provided = names.map((name, index) => `PROVIDE("${name}" = ${addresses[name] ?? 0x14000 + 2 * index});`);
  return `${provided.join("\n")}
    SECTIONS { . = 0x10000; .text : { *(.text .text.*) } .data : { *(.data .data.*) } .bss : { *(.bss .bss.* COMMON) }
      /DISCARD/ : { *(.note*) } }`;
}

function link(object: string): Buffer {
  const flags = ["-T", scratch("link.ld"), "--no-warn-rwx-segments", "--no-warn-execstack", "-o", scratch("out.elf")];
  execFileSync(`${CROSS}ld`, [...flags, scratch(object)], { stdio: "pipe" });
  return Buffer.from(writeImage(readImage(readFileSync(scratch("out.elf"))), "bin", { fill: 0 }));
}

export interface LinkOptions {
  dialect?: DialectName;
  addresses?: Record<string, number>;
}

/** The bytes from 0x10000 that each assembler's object file gives after GNU ld. */
export function linkBoth(text: string, cpu: string, { dialect, addresses = {} }: LinkOptions = {}): [Buffer, Buffer] {
  const { ok, said } = gnuAs(text, cpu);
  if (!ok) throw new Error(said.slice(0, 1000));
  writeFileSync(scratch("ours.o"), assembleObject({ name: "source.s", text }, { cpu, dialect }).object);
  writeFileSync(scratch("link.ld"), linkerScript(text, addresses));
  return [link("ours.o"), link("gnu.o")];
}

/** For code with a global offset table, whose order GNU ld takes from that of the symbol table. */
export function codeAndRelocations(text: string, cpu: string): [string, string] {
  linkBoth(text, cpu);
  const dump = (object: string): string =>
    execFileSync(`${CROSS}objdump`, ["-rs", "-j.text", scratch(object)], {
      encoding: "utf8",
      maxBuffer: 1 << 28,
    }).replace(object, "");
  return [dump("ours.o"), dump("gnu.o")];
}

/** Where the two results first differ, or undefined. */
export function difference(text: string, cpu: string): string | undefined {
  const [ours, theirs] = linkBoth(text, cpu);
  if (ours.equals(theirs)) return undefined;
  const at = Math.max(ours.findIndex((byte, index) => byte !== theirs[index]) - 4, 0) & ~1;
  const show = (bytes: Buffer): string => `${bytes.toString("hex", at, at + 16)} of ${bytes.length} bytes`;
  return `at offset 0x${at.toString(16)}: ours ${show(ours)}, GNU ${show(theirs)}`;
}
