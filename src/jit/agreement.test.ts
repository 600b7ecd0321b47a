// Holds the JIT to the interpreter on generated programs. `npm run fuzz` goes on from where these seeds end.
import { test } from "vitest";
import { holdToInterpreter } from "../../fuzz/guest/compare.ts";
import { programTrial } from "../../fuzz/guest/trial.ts";

const seeds = (first: number, count: number): number[] => Array.from({ length: count }, (_, index) => first + index);

test.each(seeds(1, 72))("eager translation agrees with the interpreter on program %i", (seed) => {
  holdToInterpreter(programTrial(seed, 60_000), "eager-jit");
});

test.each(seeds(101, 12))("the default engine agrees with the interpreter on program %i", (seed) => {
  holdToInterpreter(programTrial(seed, 1_000_000), "jit");
});
