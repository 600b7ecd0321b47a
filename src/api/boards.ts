// Which board a machine's options ask for.
import { BUILT_IN_BOARD_NAMES, builtInBoard } from "../boards/board.ts";
import { BOARD_FORMAT_VERSION, type BoardDefinition } from "../boards/definition.ts";
import { SANDBOX } from "../boards/sandbox.ts";
import { InputError } from "../errors.ts";
import type { MachineOptions } from "./types.ts";

export function boardNames(): string[] {
  return [SANDBOX.name, ...BUILT_IN_BOARD_NAMES];
}

export function definitionFor({ board, memory }: MachineOptions): BoardDefinition {
  if (memory && board !== undefined) {
    throw new InputError("give a board or a memory map, not both; `memory.map` adds memory to a board");
  }
  if (memory) {
    return {
      version: BOARD_FORMAT_VERSION,
      name: "the memory map",
      part: SANDBOX.part,
      clock: SANDBOX.clock,
      memory: memory.map(({ base, size, name, readOnly }, index) => {
        const type = readOnly ? "rom" : "ram";
        return { name: name ?? `${type}${index}`, type, address: base, size };
      }),
    };
  }
  if (typeof board === "object") return board;
  const found = board === undefined || board.toLowerCase() === SANDBOX.name ? SANDBOX : builtInBoard(board);
  if (!found) throw new InputError(`unknown board '${board}'; the built-in ones are ${boardNames().join(", ")}`);
  return found;
}
