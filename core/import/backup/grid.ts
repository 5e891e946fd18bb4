import { Binary, ObjectId } from "bson";
import * as Effect from "effect/Effect";
import { openSpill } from "../../export/spill.ts";
import { openScratchFile, type Span } from "../../export/spool.ts";
import type { Row } from "./rows.ts";

export interface GridFile {
  readonly id: string;
  /** Absent unless the backup has every chunk. */
  readonly bytes?: () => AsyncIterable<Uint8Array>;
}

/** Holds GridFS, whose chunks may come before their files and in any order. */
export const openGrid = Effect.gen(function* () {
  const spool = yield* openScratchFile;
  const index = yield* openSpill();
  const key = (...parts: unknown[]) => JSON.stringify(parts);
  const lookUp = <A>(...parts: unknown[]): A | null =>
    JSON.parse(index.get(key(...parts)) ?? "null");

  const take = async ({ database, table, fields }: Row) => {
    const { _id, filename, length, files_id, n, data } = fields;
    if (table === "fs.files" && _id instanceof ObjectId) {
      if (typeof filename !== "string" || typeof length !== "number") return;
      await index.set(key(database, filename), key(_id, length));
    } else if (files_id instanceof ObjectId && data instanceof Binary) {
      if (typeof n !== "number") return;
      const span = spool.append(data.value());
      await index.set(key(database, files_id, n), key(...span));
    }
  };

  const find = (database: string, name: string): GridFile | undefined => {
    const file = lookUp<[string, number]>(database, name);
    if (file === null) return undefined;
    const [id, length] = file;
    const chunks: Span[] = [];
    let found = 0;
    while (found < length) {
      const chunk = lookUp<Span>(database, id, chunks.length);
      if (chunk === null || chunk[1] === 0) break;
      chunks.push(chunk);
      found += chunk[1];
    }
    async function* bytes() {
      for (const chunk of chunks) yield spool.read(chunk);
    }
    return found === length && length > 0 ? { id, bytes } : { id };
  };

  return { take, find };
});

export type Grid = Effect.Effect.Success<typeof openGrid>;

export const isGridRow = ({ table }: Row): boolean =>
  table === "fs.files" || table === "fs.chunks";
