// What --trace, --profile, --coverage, --check and --save-state attach to a run, and write at its end.
import { existsSync } from "node:fs";
import { isAbsolute, relative, resolve } from "node:path";
import { Checker } from "../api/analysis.ts";
import { type Core, coreOf } from "../api/core.ts";
import { describePlace } from "../api/report.ts";
import { Coverage } from "../debug/coverage.ts";
import { MAX_WARNINGS } from "../debug/limits.ts";
import { profileTable, speedscopeFile } from "../debug/profile-output.ts";
import { ExactRecorder, SamplingRecorder } from "../debug/profilers.ts";
import { Tracer } from "../debug/trace.ts";
import { InputError } from "../errors.ts";
import { printable } from "../formats/text.ts";
import { writeOutput } from "./files.ts";
import type { RunOptions } from "./run-options.ts";
import type { Runner } from "./runner.ts";
import { SourceLines } from "./source-lines.ts";
import { StreamFile } from "./stream-file.ts";

/** Gives what to call when the run has ended. */
export async function attachTools(runner: Runner, options: RunOptions, inputs: string[]): Promise<() => void> {
  const { trace, profile, coverage, saveState } = options;
  if (options.profileMode && profile === undefined) throw new InputError("--profile-mode needs --profile FILE");
  const core = coreOf(runner.machine);
  const endings: (() => void)[] = [];
  if (saveState !== undefined) {
    const { saveState: encode } = await import("../api/snapshot-file.ts");
    endings.push(() => writeOutput(saveState, encode(runner.machine), inputs));
  }
  if (coverage !== undefined) endings.push(startCoverage(runner, core, coverage, inputs));
  if (options.check) startChecker(runner, core);
  if (profile !== undefined) {
    const recorder = new (options.profileMode === "sampling" ? SamplingRecorder : ExactRecorder)(core).start();
    endings.push(() => {
      runner.say(profileTable(recorder.result, shortPath).trimEnd());
      writeOutput(profile, speedscopeFile(recorder.result, inputs[0] ?? "coldfire"), inputs);
    });
  }
  if (trace !== undefined) endings.unshift(startTrace(runner, core, trace));
  return () => {
    for (const end of endings) end();
  };
}

function shortPath(file: string): string {
  const path = isAbsolute(file) ? relative(".", file) : file;
  return printable(path.startsWith("..") ? file : path);
}

function startCoverage(runner: Runner, core: Core, path: string, inputs: string[]): () => void {
  if (core.symbols.lines.length === 0) {
    throw new InputError(
      "--coverage needs source lines, and the program has none; run its source, or compile it with -g",
    );
  }
  const coverage = new Coverage(core);
  return () => {
    // genhtml gives up at a source that it cannot read, such as a library's. If none is here, the report is for elsewhere.
    const files = [...new Set(core.symbols.lines.map(({ file }) => file))];
    const missing = files.filter((file) => !existsSync(file));
    const leftOut = new Set(missing.length < files.length ? missing : []);
    writeOutput(
      path,
      coverage.lcov((file) => (leftOut.has(file) ? undefined : resolve(file))),
      inputs,
    );
    const others = leftOut.size > 1 ? ` and ${leftOut.size - 1} more` : "";
    if (leftOut.size > 0)
      runner.say(`note: coverage leaves out sources that are not here: ${printable(missing[0])}${others}`);
  };
}

function startChecker(runner: Runner, core: Core): void {
  const sources = new SourceLines();
  const checker: Checker = new Checker(runner.machine, ({ message, address, file, line = 0 }) => {
    const place = file === undefined ? describePlace(core, address) : `${shortPath(file)}:${line}`;
    const text = file === undefined ? undefined : sources.numbered(file, line);
    runner.say(`${place}: warning: ${printable(message)}${text ? `\n${text}` : ""}`);
    if (checker.warnings.length === MAX_WARNINGS) runner.say(`note: that is the limit of ${MAX_WARNINGS} warnings`);
  });
}

function startTrace(runner: Runner, core: Core, path: string): () => void {
  const file = new StreamFile(path);
  const tracer = new Tracer(core, (text) => {
    if (file.write(text)) return;
    runner.output.isClosed = true;
    runner.machine.stop();
  });
  return () => {
    tracer.close();
    file.close();
  };
}
