// `npm run fuzz`: shares the time among the targets, and exits with 1 if any of them finds something.
import { randomInt } from "node:crypto";
import { availableParallelism } from "node:os";
import { Argument, Command, InvalidArgumentError } from "commander";
import { scratchFolder } from "../conformance/support.ts";
import { bundleWorker, type Result, runWorker, TARGETS } from "./campaign.ts";

interface Options {
  minutes: number;
  seed?: number;
  from?: number;
  jobs: number;
  caseSeconds: number;
}

function numberThat(isValid: (value: number) => boolean, wanted: string): (text: string) => number {
  return (text) => {
    if (text === "" || !isValid(Number(text))) throw new InvalidArgumentError(`Give ${wanted}.`);
    return Number(text);
  };
}
const duration = numberThat((value) => value > 0 && value <= 1e6, "a number above 0");
const seed = numberThat((value) => value === value >>> 0, "a whole number of 32 bits");
const count = numberThat((value) => Number.isInteger(value) && value > 0, "a whole number above 0");

async function fuzz(names: string[], options: Options): Promise<void> {
  const targets = names.length > 0 ? [...new Set(names)] : TARGETS;
  const jobs = Math.min(options.jobs, targets.length);
  const firstSeed = options.seed ?? options.from ?? randomInt(2 ** 30);
  const seconds = options.seed === undefined ? (60 * options.minutes) / Math.ceil(targets.length / jobs) : 0;
  console.log(seconds ? `${seconds.toFixed(1)} s for each target, from seed ${firstSeed}` : `Seed ${firstSeed}`);

  // All are bundled first, so that an edit during the run changes nothing.
  const folder = scratchFolder();
  const workers = new Map<string, string>();
  for (const target of targets) workers.set(target, await bundleWorker(`./targets/${target}.ts`, folder, target));

  const results = new Map<string, Result>();
  const waiting = workers.entries();
  const takeTargets = async (): Promise<void> => {
    for (const [target, worker] of waiting) {
      const result = await runWorker(worker, { firstSeed, seconds, caseSeconds: options.caseSeconds });
      results.set(target, result);
      if (!result.finding) continue;
      const { seed, report } = result.finding;
      console.error(`\n${target} fails at seed ${seed}:\n${report}\nRepeat: npm run fuzz -- ${target} --seed ${seed}`);
      process.exitCode = 1;
    }
  };
  await Promise.all(Array.from({ length: jobs }, takeTargets));

  console.log("\n| Target | Cases passed | Finding |\n|---|---:|---|");
  for (const [target, { cases, finding }] of [...results].sort(([a], [b]) => a.localeCompare(b))) {
    console.log(`| ${target} | ${cases.toLocaleString("en-US")} | ${finding ? `seed ${finding.seed}` : "none"} |`);
  }
}

await new Command("npm run fuzz --")
  .addArgument(new Argument("[targets...]", "all by default").choices(TARGETS))
  .option("--minutes <n>", "how long the whole run takes", duration, 10)
  .option("--seed <n>", "run this one case", seed)
  .option("--from <n>", "the first seed (default: a random one)", seed)
  .option("--jobs <n>", "how many targets run at once", count, availableParallelism())
  .option("--case-seconds <n>", "a case that takes longer is a hang", duration, 30)
  .action(fuzz)
  .parseAsync();
