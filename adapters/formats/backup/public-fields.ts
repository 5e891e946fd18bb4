import { ObjectId } from "bson";
import type { Kept, PublicRecord } from "../../../core/import/backup/engine.ts";
import { boardInfo } from "../../kit/imageboard/requests.ts";
import { dateOf, numberOf, recordOf } from "../../kit/imageboard/wire.ts";

/** Nothing for a list or a record, whose insides nobody has listed. */
const plain = (value: unknown) => {
  if (value instanceof Date) return value.toJSON();
  return value === null || typeof value !== "object" ? value : undefined;
};

/** Copies the plain values with these names, which blanks part. */
export const only = (names: string) => {
  const list = names.split(/\s+/);
  return (from: unknown): Record<string, unknown> => {
    const record = recordOf(from);
    const copy: Record<string, unknown> = {};
    for (const name of list) {
      const value = plain(record[name]);
      if (value !== undefined) copy[name] = value;
    }
    return copy;
  };
};

/** As many as a mirror takes of one post. */
export const maxFiles = 1000;

export const lastOf = (...dates: unknown[]): number =>
  Math.max(...dates.map((date) => dateOf(date) ?? 0));

/** Of a document in the staff's log, only when it was made: a deletion leaves no other date. */
export const momentOf = (id: unknown): Kept | undefined =>
  id instanceof ObjectId ? { time: id.getTimestamp().getTime() } : undefined;

export const keptPost = (
  place: Readonly<Record<"board" | "thread" | "id", unknown>>,
  record: PublicRecord,
): Kept => {
  const board = boardInfo(place.board, null, null)?.id;
  const [thread, id] = [numberOf(place.thread), numberOf(place.id)];
  return board && thread && id
    ? { post: { board, thread, id, record } }
    : { unreadable: true };
};

/** A path below each of the folders that `--media` may be above. */
export const within = (folders: ReadonlyArray<string>, path: string) => [
  path,
  ...folders.map((folder) => `${folder}/${path}`),
];
