import { table } from "../archive/table.ts";
import type { ThreadRef } from "../model/thread.ts";

/** How far a board's moderators have been followed. */
export interface Moderation {
  /** The last entry of the change log that was looked at. */
  readonly sequence: number;
  readonly lastPurge: number;
}

export interface Deletions {
  readonly thread: ThreadRef;
  /** When each deletion that still stands in it was first noticed. */
  readonly since: Readonly<Record<string, number>>;
}

/** By `boardKey`. */
export const moderation = table<Moderation>("moderation");
/** By `threadKey`. */
export const deletions = table<Deletions>("deletion");
