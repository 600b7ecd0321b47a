// The `Machine` that the library exports. It checks a board that is given as an object, which needs zod; the command
// line has checked its board files by then, and must not load zod for a built-in board.
import { checkBoard } from "../boards/parse-board.ts";
import { Machine as TrustingMachine } from "./machine.ts";
import type { MachineOptions } from "./types.ts";

/** A ColdFire processor on a board. Everything is synchronous, and machines do not affect one another. */
export class Machine extends TrustingMachine {
  constructor(options: MachineOptions = {}) {
    const { board } = options;
    super({ ...options, board: typeof board === "object" ? checkBoard(board) : board });
  }
}
