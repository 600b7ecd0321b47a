// How often a test or a fuzzer can restore a machine, call a short guest function and read its result.
import type * as Library from "../src/index.ts";

/** The built library: tsx's own code would slow the source down. */
const BUILT = new URL("../dist/index.js", import.meta.url).href;

const SECONDS = 2;
const BATCH = 1000;

/** Writes to its stack and to a variable, so that each restore has two pages to put back. */
const SOURCE = `
sum:    move.l  4(%sp),%d1
        move.l  total,%d0
1:      add.l   %d1,%d0
        subq.l  #1,%d1
        bne.s   1b
        move.l  %d0,total
        rts
        .data
total:  .long   1000
`;

function roundsPerSecond({ assemble, Machine }: typeof Library, board: string): number {
  const machine = new Machine({ board });
  machine.load(assemble(SOURCE, { origin: machine.loadAddress || undefined }));
  const snapshot = machine.snapshot();
  const start = performance.now();
  let rounds = 0;
  while (performance.now() - start < 1000 * SECONDS) {
    for (const end = rounds + BATCH; rounds < end; rounds++) {
      const count = 1 + (rounds % 16);
      machine.restore(snapshot);
      const { result } = machine.call("sum", [count]);
      const expected = 1000 + (count * (count + 1)) / 2;
      if (result !== expected || machine.memory.read32("total") !== expected) throw new Error(`sum(${count}) is wrong`);
    }
  }
  return rounds / ((performance.now() - start) / 1000);
}

export async function run(): Promise<void> {
  const library = await import(BUILT);
  console.log("Library: restore, call a short function and read its result\n");
  console.log("| Board | Times a second |\n|---|---:|");
  for (const board of ["sandbox", "an5206", "mcf5208evb"]) {
    console.log(`| ${board} | ${Math.round(roundsPerSecond(library, board)).toLocaleString("en-US")} |`);
  }
}
