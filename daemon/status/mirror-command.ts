import { bumpCommand } from "../../core/base/shell.ts";
import { type BoardRef, boardName } from "../../core/model/board.ts";

export const mirrorCommand = (ref: BoardRef, ...flags: string[]): string =>
  bumpCommand("mirror", boardName(ref), ...flags);
