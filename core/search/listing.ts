import type { PostRef } from "../model/thread.ts";
import { placeOf } from "../query/facts.ts";
import type { ListOptions } from "../query/options.ts";
import type { Index } from "./database.ts";

/** The rows of the first `most` threads' opening posts. */
export const findThreads = (
  index: Index,
  { board, order, public: isPublic }: ListOptions,
  most: number,
): number[] => {
  const keys = {
    bumped: ["pinned", "bumped", "date"],
    id: ["id", "date"],
    date: ["date", "id"],
    replies: [isPublic ? "public_replies" : "replies", "date"],
  }[order];
  const visible = isPublic ? "AND NOT private" : "";
  return index.column(
    `SELECT (
       SELECT n FROM post WHERE thread = t.n ${visible} ORDER BY reply, n LIMIT 1
     ) FROM thread t
     WHERE place = ? ${visible}
     ORDER BY ${keys.map((key) => `${key} DESC`)} LIMIT ?`,
    placeOf(board),
    Math.min(most, Number.MAX_SAFE_INTEGER),
  );
};

/** The posts that rows stand for, in order, with their threads' totals. */
export const locate = (index: Index, rows: number[], isPublic: boolean) =>
  index
    .rows<[string, string, number, number, number]>(
      `SELECT ref, written_id, p.date, ${isPublic ? "public_replies, public_files" : "replies, files"}
       FROM json_each(?) one CROSS JOIN post p ON p.n = one.value
       CROSS JOIN thread t ON t.n = p.thread ORDER BY one.key`,
      JSON.stringify(rows),
    )
    .map(([thread, id, time, replies, fileCount]) => {
      const ref: PostRef = {
        thread: JSON.parse(thread),
        id: JSON.parse(id),
        time,
      };
      return { ref, replies, fileCount };
    });
