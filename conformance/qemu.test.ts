// Random instruction sequences with random registers must leave the registers, flags and memory that qemu-m68k leaves.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { Code, listing } from "../fuzz/guest/code.ts";
import { Random } from "../fuzz/random.ts";
import { Vector } from "../src/cpu/exceptions.ts";
import { Sr } from "../src/cpu/status.ts";
import { hex } from "../src/hex.ts";
import type { Form } from "../src/isa/form.ts";
import { REGISTER_NAMES } from "../src/isa/format.ts";
import { findPart, type Part } from "../src/isa/parts.ts";
import { Emulator, type EngineName } from "../src/machine/emulator.ts";
import { ExcludedCase } from "./qemu-exclusions.ts";
import {
  CODE,
  comparedForms,
  Field,
  generate,
  ORIGIN,
  RECORD_BYTES,
  SEQUENCES,
  type Sequence,
} from "./qemu-sequences.ts";
import { CROSS, needPackages, QUICK, scratchFolder } from "./support.ts";

const PROGRAMS = QUICK ? 4 : 40;
const folder = scratchFolder();

beforeAll(() => needPackages("qemu-user"));

function runOnQemu(image: Uint8Array, model: string): Uint8Array {
  writeFileSync(join(folder, "image.bin"), image);
  const run = (command: string, args: string, input = ""): Buffer =>
    execFileSync(command, args.split(" "), { cwd: folder, input });
  run(`${CROSS}as`, "-mcpu=5206 -o image.o", '.section .image,"awx"\n.incbin "image.bin"\n');
  run(`${CROSS}ld`, `--no-warn-rwx-segments --section-start=.image=${hex(ORIGIN)} -e ${hex(CODE)} -o image image.o`);
  return run("qemu-m68k", `-cpu ${model} image`);
}

/** Gives a function that runs the image from its start, and gives what it would write. */
function prepare(image: Uint8Array, part: Part, engine: EngineName): [Emulator, () => Uint8Array] {
  const emulator = new Emulator({ part, frequency: 1e6, engine });
  const { cpu, space } = emulator;
  space.addBank({ name: "ram", base: 0, size: 0x100000 });
  space.pokeBytes(ORIGIN, image);
  const run = (): Uint8Array => {
    space.pokeBytes(ORIGIN, image.subarray(0, CODE - ORIGIN));
    cpu.sr = 0;
    cpu.redirect(CODE);
    expect(emulator.run()).toMatchObject({ kind: "noHandler", exception: { vector: Vector.Trap0 } });
    return space.peekBytes(ORIGIN, CODE - ORIGIN);
  };
  return [emulator, run];
}

/** Changes the image so that it jumps over the sequences that QEMU cannot be asked about. */
function skipExcluded(image: Uint8Array, sequences: Sequence[], part: Part): Map<Sequence, ExcludedCase> {
  const [{ cpu }, run] = prepare(image, part, "interpreter");
  const skipped = new Map<Sequence, ExcludedCase>();
  const skip = (address: number, reason: ExcludedCase): Sequence => {
    const sequence = sequences.find(({ end }) => address < end.address) as Sequence;
    new DataView(image.buffer, image.byteOffset).setUint32(
      sequence.record - ORIGIN + Field.Entry,
      sequence.end.address,
    );
    skipped.set(sequence, reason);
    return sequence;
  };
  cpu.observers.add({
    after({ form, address }) {
      if (form.needs.includes("div") && cpu.sr & Sr.Overflow) skip(address, ExcludedCase.DivisionOverflow);
    },
  });
  cpu.exceptionHooks.add(({ vector, address }) => {
    if (vector !== Vector.DivideByZero) return undefined;
    cpu.redirect(skip(address, ExcludedCase.DivisionByZero).end.address);
    return "handled";
  });
  run();
  return skipped;
}

function outcomeOf(output: Uint8Array, { record }: Sequence, index: number): Record<string, string> {
  const bytes = (from: number, count: number): string =>
    Buffer.from(output.subarray(from, from + count)).toString("hex");
  const start = record - ORIGIN;
  return {
    before: bytes(start, 64).replace(/.{8}/g, "$& "),
    ...Object.fromEntries(REGISTER_NAMES.map((name, number) => [name, bytes(start + Field.After + 4 * number, 4)])),
    ccr: bytes(start + Field.Ccr + 3, 1),
    memory: bytes(16 * index, 16) + bytes(start + Field.Ccr + 4, RECORD_BYTES - Field.Ccr - 4),
  };
}

// QEMU has no ISA_C part, but its `any` has all of ISA_C's user instructions.
test.each([
  ["5206", "m5206"],
  ["5208", "m5208"],
  ["5407", "cfv4e"],
  ["54455", "any"],
])("the %s agrees with QEMU's %s", (name, model) => {
  const part = findPart(name);
  const seen = new Set<Form>();
  let compared = 0;
  for (let seed = 1; seed <= PROGRAMS; seed++) {
    const { image, sequences } = generate(part, new Random(seed + Number(name)));
    const skipped = skipExcluded(image, sequences, part);
    const expected = runOnQemu(image, model);
    for (const engine of ["interpreter", "eager-jit"] as const) {
      const [, run] = prepare(image, part, engine);
      // The last round runs what the others have had translated.
      const actual = Array.from({ length: engine === "interpreter" ? 1 : 3 }, run).at(-1) as Uint8Array;
      if (Buffer.compare(actual, expected) === 0) continue;
      for (const [index, sequence] of sequences.entries()) {
        const [start, end] = [sequence.start.address, sequence.end.address];
        const text = `${engine}, seed ${seed}:\n${listing(image.subarray(start - ORIGIN, end - ORIGIN), start, part)}\n`;
        expect.soft(outcomeOf(actual, sequence, index), text).toEqual(outcomeOf(expected, sequence, index));
      }
      expect.fail(`${engine} differs from QEMU with seed ${seed}`);
    }
    for (const sequence of sequences) if (!skipped.has(sequence)) for (const form of sequence.forms) seen.add(form);
    compared += sequences.length - skipped.size;
  }
  console.log(`${name}: ${compared} of ${PROGRAMS * SEQUENCES} sequences compared, with ${seen.size} forms`);
  expect(compared).toBeGreaterThan(0.8 * PROGRAMS * SEQUENCES);
  expect(comparedForms(new Code(part)).flatMap((form) => (seen.has(form) ? [] : form.name))).toEqual([]);
});
