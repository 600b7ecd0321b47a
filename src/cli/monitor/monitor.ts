// `coldfire debug`: reads commands, moves the machine, and shows where it has got to.
import { basename } from "node:path";
import { coreOf } from "../../api/core.ts";
import { Debugger, type DebugStop } from "../../api/debugger.ts";
import type { Machine } from "../../api/machine.ts";
import { InputError } from "../../errors.ts";
import { ExitStatus } from "../exit-status.ts";
import { writeAll } from "../files.ts";
import type { Outcome, Runner } from "../runner.ts";
import { isSourceFile } from "../sources.ts";
import { COMMANDS, type Command } from "./commands.ts";
import { Prompt } from "./prompt.ts";
import { Views } from "./views.ts";

const SLICE_MILLISECONDS = 20;
const START_UP_CYCLES = 100;
const MAX_COMPLETIONS = 200;
const QUIT: Outcome = { reason: "quit", exitStatus: ExitStatus.Success };
const ENDS = ["exit", "return", "halt", "crash"];

export function runMonitor(runner: Runner, inputs: string[]): Promise<Outcome> {
  return new Monitor(runner, inputs).run();
}

export class Monitor {
  readonly machine: Machine;
  readonly debug: Debugger;
  readonly views: Views;
  /** Where a listing with no place starts. */
  cursors = { memory: 0, code: 0 };
  private readonly prompt = new Prompt((line) => this.complete(line));
  /** What the command ends with if the user leaves now. */
  private outcome = QUIT;
  private isDone = false;

  constructor(
    private readonly runner: Runner,
    readonly inputs: string[],
  ) {
    this.machine = runner.machine;
    this.debug = new Debugger(this.machine);
    this.views = new Views(this.machine, this.debug);
  }

  async run(): Promise<Outcome> {
    const { machine, prompt } = this;
    if (prompt.isInteractive)
      this.show([`${machine.board} with an MCF${machine.cpu.toUpperCase()}; \`help\` lists the commands`]);
    this.show(this.arrive());
    let again = "";
    while (!this.isDone) {
      const typed = await prompt.read();
      if (typed === undefined) break;
      const line = typed.trim() || (prompt.isInteractive ? again : "");
      const [, name, text] = /^([a-z]+\b|\S*)\s*(.*)$/is.exec(line) as string[];
      if (name === "" || name.startsWith("#")) continue;
      again = "";
      try {
        const command = findCommand(name, text);
        this.show(await command.run(this, text));
        if (command.repeat) again = command.repeat === "same" ? line : name;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.runner.say(`error: ${error.message}`);
      }
    }
    return this.outcome;
  }

  quit(): string[] {
    this.isDone = true;
    return [];
  }

  /** The machine has been put somewhere new. */
  arrive(): string[] {
    const { machine, debug } = this;
    // The assembler's start-up code has no source to show.
    const isInStartUp = machine.instructions === 0 && !machine.lineAt(machine.registers.pc);
    const main = coreOf(machine).symbols.find("main")?.address;
    if (isInStartUp && main !== undefined && isSourceFile(machine.lineAt(main)?.file ?? "")) {
      debug.runTo(main, { cycles: START_UP_CYCLES });
    }
    this.outcome = QUIT;
    this.views.remember();
    return this.position();
  }

  /** `begin` sets a move going, and is called again as long as each ends as it should, up to `times` in all. */
  async move(begin: () => DebugStop, { times = 1, isBackward = false }): Promise<string[]> {
    const { debug, views } = this;
    views.remember();
    let left = times;
    let stop: DebugStop | undefined;
    const slice = (limits: { cycles?: number; untilIdle?: boolean; milliseconds?: number }): DebugStop => {
      const end = performance.now() + SLICE_MILLISECONDS;
      do {
        if (stop === undefined || stop.reason === "step") stop = begin();
        if (debug.isMoving) stop = debug.resume(limits);
        if (stop.reason !== "step" || --left === 0) return stop;
      } while (performance.now() < end);
      return { reason: "limit" };
    };
    const outcome = isBackward
      ? await this.travel(slice)
      : await this.runner.run((limits) => this.withoutWaiting(slice(limits)));
    this.outcome = ENDS.includes(outcome.reason) ? { reason: outcome.reason, exitStatus: outcome.exitStatus } : QUIT;
    // Only Ctrl-C leads back to the prompt.
    if (
      outcome.reason === "closed-output" ||
      (outcome.reason === "interrupted" && outcome.exitStatus !== INTERRUPTED.exitStatus)
    ) {
      this.outcome = outcome;
      return this.quit();
    }
    const message = outcome.message ?? (stop && stop.reason !== "step" ? debug.describe(stop) : undefined);
    const hint = outcome.reason === "waiting" ? ["`send TEXT` gives it a line"] : [];
    if (outcome.reason === "exit" || outcome.reason === "return")
      return [message ?? "", "`back` goes back in time, and `restart` to the start"];
    if (outcome.reason === "crash") return [message ?? "", ...this.position()];
    return [...views.changes(), ...(message ? [message] : []), ...hint, ...this.position()];
  }

  /** When the commands come from a pipe, only a later command can bring input. */
  private withoutWaiting(stop: DebugStop): { reason: string } {
    const waits =
      stop.reason === "input" ||
      (stop.reason === "idle" && stop.wakeCycle === Infinity && this.machine.console.isSerial);
    return waits && !this.prompt.isInteractive ? { reason: "waiting" } : stop;
  }

  private async travel(slice: (limits: { milliseconds: number }) => DebugStop): Promise<Outcome> {
    let isInterrupted = false;
    const onInterrupt = (): void => {
      isInterrupted = true;
    };
    process.on("SIGINT", onInterrupt);
    try {
      while (!isInterrupted) {
        const { reason } = slice({ milliseconds: SLICE_MILLISECONDS });
        if (reason !== "limit") return { reason, exitStatus: ExitStatus.Success };
        await new Promise(setImmediate);
      }
      return { ...INTERRUPTED, message: `interrupted on the way, at cycle ${this.machine.cycles}` };
    } finally {
      process.off("SIGINT", onInterrupt);
    }
  }

  private position(): string[] {
    const { pc, sp } = this.machine.registers;
    this.cursors = { memory: sp, code: pc };
    return this.views.position();
  }

  private show(lines: string[]): void {
    this.runner.output.endLine();
    if (!writeAll(1, lines.map((line) => `${line}\n`).join(""))) this.quit();
  }

  private complete(line: string): [string[], string] {
    const [word] = /[\w.$@-]*$/.exec(line) as string[];
    const { machine } = this;
    const names =
      line.trimStart() === word
        ? COMMANDS.map(({ names: [name] }) => `${name} `)
        : [
            ...machine.symbols.map(({ name }) => name),
            ...Object.keys(machine.registers),
            ...[...new Set(coreOf(machine).symbols.lines.map(({ file }) => file))].map((file) => `${basename(file)}:`),
          ];
    const matches = [...new Set(names.filter((name) => name.startsWith(word)))].sort();
    // With the last of them kept, what they all start with stays the same.
    return [
      matches.length > MAX_COMPLETIONS ? [...matches.slice(0, MAX_COMPLETIONS), ...matches.slice(-1)] : matches,
      word,
    ];
  }
}

const INTERRUPTED: Outcome = { reason: "interrupted", exitStatus: 130 };

/** By a name, or by the start of just one. */
function findCommand(typed: string, text: string): Command {
  const name = typed.toLowerCase();
  const exact = COMMANDS.find(({ names }) => names.includes(name));
  const matches = exact ? [exact] : COMMANDS.filter(({ names }) => names[0].startsWith(name));
  if (matches.length === 0) throw new InputError(`unknown command '${typed}'; \`help\` lists them`);
  if (matches.length > 1)
    throw new InputError(`'${typed}' could be ${matches.map(({ names }) => names[0]).join(" or ")}`);
  const [{ names, usage }] = matches;
  const isMisused = text ? usage === "" && names[0] !== "help" : /^[A-Z]/.test(usage);
  if (isMisused) throw new InputError(`write it as: ${names[0]} ${usage}`.trimEnd());
  return matches[0];
}
