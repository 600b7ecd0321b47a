// What the debugger costs a running program, and how long it takes to go back.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildGuests, GUESTS } from "../conformance/support.ts";
import type * as Library from "../src/index.ts";

const BUILT = new URL("../dist/index.js", import.meta.url).href;
const PROGRAMS = ["deflate", "softfloat", "calls", "dispatch", "loops"];
const INSTRUCTIONS = 1e9;
/** The setups take turns in pieces, so that a busy host slows them all alike. */
const PIECES = 10;
/** The first vectors are neither read nor written by a program that runs well, and `exit` comes only at its end. */
const UNTOUCHED = 0x4000_0008;

type Setup = (library: typeof Library, machine: Library.Machine) => Library.Debugger;

function withoutHistory(prepare: (debug: Library.Debugger) => unknown): Setup {
  return ({ Debugger }, machine) => {
    const debug = new Debugger(machine, { history: false });
    prepare(debug);
    return debug;
  };
}

const SETUPS: Record<string, Setup> = {
  Breakpoint: withoutHistory((debug) => debug.addBreakpoint("exit")),
  "Write watchpoint": withoutHistory((debug) => debug.addWatchpoint(UNTOUCHED)),
  "Read watchpoint": withoutHistory((debug) => debug.addWatchpoint(UNTOUCHED, { kind: "read" })),
  History: ({ Debugger }, machine) => new Debugger(machine),
};

function milliseconds(action: () => unknown): number {
  const start = performance.now();
  action();
  return performance.now() - start;
}

function measure(library: typeof Library, name: string): string[] {
  const image = readFileSync(join(GUESTS, "bench", `${name}.elf`));
  const start = (): Library.Machine => library.Machine.of(image, { board: "mcf5208evb" });
  const plain = start();
  const runs = Object.values(SETUPS).map((setUp) => {
    const machine = start();
    return { machine, debug: setUp(library, machine), time: 0 };
  });
  let plainTime = 0;
  // The first piece is the warm-up, in which the machines would share V8's compiled code unevenly.
  for (let piece = 0; piece <= PIECES; piece++) {
    const counts = piece > 0 ? 1 : 0;
    plainTime += counts * milliseconds(() => plain.run({ instructions: INSTRUCTIONS / PIECES }));
    for (const run of runs) {
      run.time += counts * milliseconds(() => run.debug.continue({ cycles: plain.cycles - run.machine.cycles }));
      if (run.machine.instructions !== plain.instructions) throw new Error(`${name} ran differently in the debugger`);
    }
  }
  const { debug, machine } = runs[runs.length - 1];
  const [first, next] = [0, 1].map(() => milliseconds(() => debug.stepBack()));
  if (machine.instructions !== plain.instructions - 2) throw new Error(`${name} did not go back two instructions`);
  const costs = runs.map(({ time }) => `${(100 * (time / plainTime - 1)).toFixed(0)}%`);
  return [name, ...costs, `${first.toFixed(0)} ms`, `${next.toFixed(1)} ms`];
}

export async function run(): Promise<void> {
  buildGuests("bench");
  const library = await import(BUILT);
  const heading = ["Program", ...Object.keys(SETUPS), "Step back", "The next one"];
  console.log("Debugger: extra time over a billion instructions with nothing hit, and steps back after them\n");
  console.log(`| ${heading.join(" | ")} |\n|---|${"---:|".repeat(heading.length - 1)}`);
  for (const name of PROGRAMS) console.log(`| ${measure(library, name).join(" | ")} |`);
}
