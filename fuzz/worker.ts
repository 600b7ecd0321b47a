// The inside of a worker process; campaign.ts is the outside.
import { writeSync } from "node:fs";

/** Gets a line for each case that passed. It is written at once, since the next case may never yield. */
const PROGRESS = 3;

export async function work(fuzzOnce: (seed: number) => void | Promise<void>): Promise<void> {
  const [firstSeed, seconds] = process.argv.slice(2).map(Number);
  const end = performance.now() + 1000 * seconds;
  let seed = firstSeed;
  try {
    do {
      await fuzzOnce(seed++);
      writeSync(PROGRESS, "passed\n");
    } while (performance.now() < end);
    writeSync(PROGRESS, "done\n");
  } catch (error) {
    console.error(error);
    process.exitCode = 1;
  }
}
