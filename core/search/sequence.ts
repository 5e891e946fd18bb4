import type { BoardRef } from "../model/board.ts";
import type { ThreadRef } from "../model/thread.ts";
import { idNumber, placeOf } from "../query/facts.ts";
import type { Index } from "./database.ts";

const visible = (isPublic: boolean) => (isPublic ? "AND NOT private" : "");

/** The first `most` of some threads' numbers that a reader may see, in their order. */
export const shownAmong = (
  index: Index,
  board: BoardRef,
  ids: ReadonlyArray<string>,
  isPublic: boolean,
  most = ids.length,
): string[] => {
  // As one text, since the driver takes longer over a row than SQLite does.
  const [[found] = ["[]"]] = index.rows<[string]>(
    `SELECT json_group_array(key) FROM (
       SELECT key FROM json_each(?) WHERE EXISTS (
         SELECT 1 FROM thread t WHERE place = ? AND t.id = value ${visible(isPublic)}
       ) LIMIT ?)`,
    JSON.stringify(ids.map(idNumber)),
    placeOf(board),
    most,
  );
  const positions: number[] = JSON.parse(found);
  return positions.flatMap((at) => ids[at] ?? []);
};

/** The threads before and after one, with the newest first. */
export const neighboursByDate = (
  index: Index,
  thread: ThreadRef,
  isPublic: boolean,
) => {
  const nearest = (side: "<" | ">", way: string): ThreadRef | undefined => {
    const [row] = index.rows<[string]>(
      `SELECT ref FROM thread WHERE place = ? AND (date, id) ${side} (?, ?) ${visible(isPublic)}
       ORDER BY date ${way}, id ${way} LIMIT 1`,
      placeOf(thread),
      thread.time,
      idNumber(thread.id),
    );
    return row && JSON.parse(row[0]);
  };
  return { previous: nearest(">", "ASC"), next: nearest("<", "DESC") };
};
