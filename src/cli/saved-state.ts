// --load-state, and the monitor's `load`.
import { coreOf } from "../api/core.ts";
import type { Machine } from "../api/machine.ts";
import { listBoards } from "../api/reference.ts";
import { loadState } from "../api/snapshot-file.ts";
import { InputError } from "../errors.ts";
import { readStateHeader } from "../machine/snapshot-file.ts";
import { readInput } from "./files.ts";
import type { RunOptions } from "./run-options.ts";

export class SavedState {
  private readonly bytes: Uint8Array;

  constructor(private readonly path: string) {
    this.bytes = readInput(path);
  }

  /** The options, with the snapshot's board and part where they name none. */
  complete(options: RunOptions): RunOptions {
    const { board, cpu } = readStateHeader(this.bytes, this.path);
    if (options.entry !== undefined) throw new InputError("--entry and --load-state both say where to start");
    if (options.board === undefined && !listBoards().some(({ name }) => name === board)) {
      throw new InputError(`${this.path}: the snapshot is of the board '${board}'; name its file with --board`);
    }
    return { ...options, board: options.board ?? board, cpu: options.cpu ?? cpu };
  }

  loadInto(machine: Machine): void {
    try {
      loadState(machine, this.bytes, { name: this.path });
    } catch (error) {
      if (!(error instanceof InputError && error.message.includes("this machine"))) throw error;
      throw new InputError(
        `${error.message}\nhelp: give the --board, --cpu, --ram and --timing of the run that saved it`,
      );
    }
    // It was the earlier run's input that ended, not this one's.
    const { console, journal } = coreOf(machine).emulator;
    journal.change(() => {
      console.hasEnded = false;
    });
  }
}
