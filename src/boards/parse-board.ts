// Reads and checks board files.
import { InputError } from "../errors.ts";
import type { BoardDefinition } from "./definition.ts";

export function parseBoard(text: string, fileName: string): BoardDefinition {
  return checkBoard(JSON.parse(text), fileName);
}

export function checkBoard(board: unknown, fileName = "the board"): BoardDefinition {
  if (typeof board !== "object") throw new InputError(`${fileName}: a board is a JSON object`);
  return board as BoardDefinition;
}
