import { type BoardRef, boardName } from "../../core/model/board.ts";

/** A board's name is the site's choice, and the command is there to be pasted. */
const quoted = (word: string): string =>
  /^[\w.:,/~-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

export const mirrorCommand = (ref: BoardRef, ...flags: string[]): string =>
  ["bump", "mirror", boardName(ref), ...flags].map(quoted).join(" ");
