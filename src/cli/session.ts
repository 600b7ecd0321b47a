// A run from start to end: the machine, whatever watches it, and the results.
import { resolve } from "node:path";
import { isatty } from "node:tty";
import { coreOf } from "../api/core.ts";
import type { Machine } from "../api/machine.ts";
import { describePlace } from "../api/report.ts";
import { CORE_REGISTERS } from "../cpu/registers.ts";
import { InputError } from "../errors.ts";
import { cyclesAreEstimates } from "../isa/parts.ts";
import { checkOutput, writeOutput } from "./files.ts";
import type { RunOptions } from "./run-options.ts";
import { type Outcome, Runner } from "./runner.ts";
import { setUp } from "./setup.ts";
import { tuneV8 } from "./tune-v8.ts";

const OUTPUT_OPTIONS = ["report", "trace", "profile", "coverage", "pcap", "saveState"] as const;
const TOOL_OPTIONS = ["trace", "profile", "profileMode", "coverage", "check", "saveState"] as const;
const NOTED_RESETS = 5;

/**
 * Gives the exit status. `drive` takes the place of one plain run. Standard input is then its own, but for a terminal
 * while the guest runs.
 */
export async function runSession(
  files: readonly string[],
  options: RunOptions,
  drive?: (runner: Runner, inputs: string[]) => Promise<Outcome>,
): Promise<number> {
  const { machine, inputs } = await setUp(files, options);
  checkOutputs(options, inputs);
  if (machine.cycles > (options.maxCycles ?? Infinity)) {
    throw new InputError(
      `--max-cycles counts from the machine's start, and the saved state is at cycle ${machine.cycles}`,
    );
  }
  const runner = new Runner(machine, options, { takesInput: !drive || isatty(0) });
  const instructionsBefore = machine.instructions;

  const endings = await attachWatchers(runner, options, inputs);
  tuneV8();
  const serveGdb = async (port: number): Promise<Outcome> => (await import("./gdb-server.ts")).serveGdb(runner, port);
  const outcome = await (drive?.(runner, inputs) ?? (options.gdb === undefined ? runner.run() : serveGdb(options.gdb)));
  if (outcome.message) runner.say(outcome.message);
  for (const end of endings) end();
  if (options.until !== undefined && ["exit", "halt", "return"].includes(outcome.reason)) {
    runner.say(`note: the program ended before the console printed '${options.until}'`);
  }
  if (options.report !== undefined) writeOutput(options.report, formatReport(machine, outcome), inputs);
  if (options.stats) runner.say(formatStats(runner, outcome, instructionsBefore));
  return outcome.exitStatus;
}

/** Loads only what the options ask for. Gives what to call when the run has ended. */
async function attachWatchers(runner: Runner, options: RunOptions, inputs: string[]): Promise<(() => void)[]> {
  const { machine } = runner;
  const core = coreOf(machine);
  let resets = 0;
  core.board.resetHooks.add((cause) => {
    if (core.emulator.journal.isReplaying || ++resets > NOTED_RESETS) return;
    const place = describePlace(core, machine.registers.pc);
    const more = resets === NOTED_RESETS ? "; further resets go unmentioned" : "";
    runner.say(`note: ${cause} reset at ${place} after ${machine.cycles} cycles${more}`);
  });
  const endings: (() => void)[] = [];
  if (options.logUnmapped) endings.push((await import("./board-logs.ts")).logUnmapped(runner));
  if (TOOL_OPTIONS.some((name) => options[name] !== undefined)) {
    endings.push(await (await import("./tools.ts")).attachTools(runner, options, inputs));
  }
  // Last, because it opens its file at once.
  if (options.pcap !== undefined) endings.push((await import("./board-logs.ts")).captureFrames(runner, options.pcap));
  return endings;
}

/** Before the run, so that a long one is not wasted. */
function checkOutputs(options: RunOptions, inputs: readonly string[]): void {
  const taken = new Set<string>();
  for (const name of OUTPUT_OPTIONS) {
    const path = options[name];
    if (path === undefined) continue;
    // Saving over the state that was loaded is how a long run is taken in stages.
    checkOutput(path, name === "saveState" || !options.loadState ? inputs : [...inputs, options.loadState]);
    if (taken.has(resolve(path))) throw new InputError(`two options would both write ${path}`);
    if (path !== "-" && !path.startsWith("/dev/")) taken.add(resolve(path));
  }
}

function formatReport({ instructions, cycles, registers }: Machine, { reason, exitStatus }: Outcome): string {
  const values = Object.fromEntries(Object.keys(CORE_REGISTERS).map((name) => [name, registers[name]]));
  return `${JSON.stringify({ stop: reason, exitStatus, instructions, cycles, registers: values }, undefined, 2)}\n`;
}

function formatSeconds(seconds: number): string {
  if (seconds >= 1) return `${seconds.toFixed(2)} s`;
  return seconds >= 1e-3 ? `${(seconds * 1e3).toFixed(2)} ms` : `${(seconds * 1e6).toFixed(2)} us`;
}

function formatStats(
  { machine, milliseconds, hasLiveInput }: Runner,
  outcome: Outcome,
  instructionsBefore: number,
): string {
  const { part } = coreOf(machine).emulator.cpu;
  const { instructions, cycles, frequency } = machine;
  const speed = (instructions - instructionsBefore) / milliseconds / 1000;
  const rows = {
    machine: `${machine.board}, MCF${part.name.toUpperCase()} (${part.core} core)`,
    stop: `${outcome.reason}, status ${outcome.exitStatus}`,
    instructions,
    cycles: cyclesAreEstimates(part) ? `${cycles} (an estimate: the timing tables are the V2 core's)` : cycles,
    "guest time": `${formatSeconds(cycles / frequency)} at ${Number((frequency / 1e6).toFixed(2))} MHz`,
    "host time": `${formatSeconds(milliseconds / 1000)}, ${speed.toFixed(1)} million instructions a second`,
    ...(hasLiveInput && { input: "live, so the counts may depend on when it came; a file gives the same every time" }),
  };
  return Object.entries(rows)
    .map(([name, value]) => `${`${name}:`.padEnd(14)}${value}`)
    .join("\n");
}
