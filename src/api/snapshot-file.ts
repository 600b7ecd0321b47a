// A machine's state as the bytes of a file, which later versions of this package will read too.
import { restoreSnapshotFile, writeSnapshotFile } from "../machine/snapshot-file.ts";
import { coreOf } from "./core.ts";
import type { Machine } from "./machine.ts";

/** Between runs only. Symbols, hooks and breakpoints are not part of the state. */
export function saveState(machine: Machine): Uint8Array {
  const { emulator, boardName } = coreOf(machine);
  return writeSnapshotFile(emulator, boardName);
}

/** The machine needs the same board, part and devices. Bytes that are refused leave it as it was. */
export function loadState(machine: Machine, bytes: Uint8Array, options: { name?: string } = {}): void {
  const core = coreOf(machine);
  restoreSnapshotFile(core.emulator, core.boardName, bytes, options.name);
  core.isBlank = false;
}
