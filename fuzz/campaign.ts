// Runs a target's cases in a process of their own, so that a hang or a full heap is a finding like any other.
import { spawn } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const HERE = fileURLToPath(new URL(".", import.meta.url));
const HEAP_MIB = 512;
const MAX_REPORT_LENGTH = 20_000;

export const TARGETS = readdirSync(join(HERE, "targets")).map((name) => name.replace(/\.ts$/, ""));

export interface Plan {
  firstSeed: number;
  /** No case but the first starts after this time. */
  seconds: number;
  /** A case that takes longer is a hang. */
  caseSeconds: number;
}

export interface Result {
  /** How many passed. */
  cases: number;
  finding?: { seed: number; report: string };
}

/** Writes a program that runs the cases of the module at `path`. A bundle runs much faster than tsx's code. */
export async function bundleWorker(path: string, folder: string, name: string): Promise<string> {
  const outfile = join(folder, `${name}.cjs`);
  const contents = `import { fuzzOnce } from ${JSON.stringify(path)}; import { work } from "./worker.ts"; work(fuzzOnce);`;
  await build({
    stdin: { contents, resolveDir: HERE },
    outfile,
    bundle: true,
    platform: "node",
    target: "node20",
    mainFields: ["module", "main"],
    sourcemap: true,
    logLevel: "error",
  });
  return outfile;
}

/** Tries one seed after another, until the time is up or one fails. */
export function runWorker(worker: string, { firstSeed, seconds, caseSeconds }: Plan): Promise<Result> {
  // Source maps slow every thrown error down, so only the repeat of a single case has them.
  const flags = [`--max-old-space-size=${HEAP_MIB}`, ...(seconds === 0 ? ["--enable-source-maps"] : [])];
  const child = spawn(process.execPath, [...flags, worker, `${firstSeed}`, `${seconds}`], {
    stdio: ["ignore", "ignore", "pipe", "pipe"],
  });
  let cases = 0;
  let report = "";
  let isDone = false;
  const watchdog = setTimeout(() => {
    report = `No end after ${caseSeconds} s\n${report}`;
    child.kill("SIGKILL");
  }, 1000 * caseSeconds);
  child.stderr?.setEncoding("utf8").on("data", (text: string) => {
    if (report.length < MAX_REPORT_LENGTH) report += text;
  });
  createInterface(child.stdio[3] as Readable).on("line", (line) => {
    watchdog.refresh();
    if (line === "done") isDone = true;
    else cases++;
  });
  return new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (status, signal) => {
      clearTimeout(watchdog);
      if (isDone && status === 0) return resolve({ cases });
      report = report.trim() || `The process ended with ${signal ?? `status ${status}`}`;
      resolve({ cases, finding: { seed: firstSeed + cases, report } });
    });
  });
}
