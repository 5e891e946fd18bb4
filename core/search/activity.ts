import type { BoardRef } from "../model/board.ts";
import { identity } from "../model/post.ts";
import { placeOf } from "../query/facts.ts";
import { withIndex } from "./follow.ts";

/** How many threads a board has, and its posts by the UTC day since 1970. It reads no post. */
export const boardActivity = (board: BoardRef, isPublic: boolean) =>
  withIndex((index) => {
    const whose = isPublic ? "public_" : "";
    // As one value: the driver takes longer over a row than JSON does.
    const [[threads, days] = [0, "[]"]] = index.rows<[number, string]>(
      `SELECT total(${whose}threads),
         json_group_array(json_array(day, ${whose}posts)) FILTER (WHERE ${whose}posts > 0)
       FROM activity WHERE place = ?`,
      placeOf(board),
    );
    return { threads, days: new Map<number, number>(JSON.parse(days)) };
  });

/** The public bump time of each thread that a deleted reply raised, by its `identity`. */
export const loweredBumps = (board: BoardRef) =>
  withIndex((index) => {
    const rows = index.rows<[string, number]>(
      "SELECT ref, public_bumped FROM thread WHERE place = ? AND public_bumped < bumped",
      placeOf(board),
    );
    return new Map(
      rows.map(([ref, time]) => [identity(JSON.parse(ref)), time]),
    );
  });
