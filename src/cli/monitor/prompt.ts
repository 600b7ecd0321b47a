// The monitor's commands, line by line: from a terminal with editing, history and completion, or from a pipe.
import { createInterface } from "node:readline";
import { isatty } from "node:tty";

const PROMPT = "(coldfire) ";
const HISTORY_LINES = 1000;

export class Prompt {
  readonly isInteractive = isatty(0);
  private history: string[] = [];
  /** Lines that were pasted after the one that is being served. */
  private readonly ahead: string[] = [];
  private piped: AsyncIterator<string> | undefined;
  private hasEnded = false;

  /** `complete` gives the choices for the end of a line, and that end. */
  constructor(private readonly complete: (line: string) => [string[], string]) {}

  /** Undefined at the end of the input. */
  async read(): Promise<string | undefined> {
    if (!this.isInteractive) {
      this.piped ??= createInterface({ input: process.stdin, crlfDelay: Infinity })[Symbol.asyncIterator]();
      return (await this.piped.next()).value;
    }
    if (this.ahead.length === 0 && !this.hasEnded && !process.stdin.readableEnded) await this.edit();
    return this.ahead.shift();
  }

  /** The editor lasts for one line, since the terminal is the guest's while that runs. */
  private edit(): Promise<void> {
    const { stdin: input, stdout: output } = process;
    const { history, complete: completer } = this;
    const editor = createInterface({
      input,
      output,
      prompt: PROMPT,
      completer,
      history,
      historySize: HISTORY_LINES,
      removeHistoryDuplicates: true,
    });
    editor.on("history", (lines: string[]) => {
      this.history = lines;
    });
    editor.on("line", (line) => {
      if (this.ahead.push(line) === 1) setImmediate(() => editor.close());
    });
    editor.on("SIGINT", () => {
      output.write("^C (`quit` or Ctrl-D leaves)\n");
      editor.write(null, { ctrl: true, name: "e" });
      editor.write(null, { ctrl: true, name: "u" });
    });
    editor.prompt();
    return new Promise((resolve) => {
      editor.on("close", () => {
        this.hasEnded = this.ahead.length === 0;
        if (this.hasEnded) output.write("\n");
        resolve();
      });
    });
  }
}
