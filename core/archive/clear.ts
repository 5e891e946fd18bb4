import * as Stream from "effect/Stream";
import { commit, type Key, type Table } from "./table.ts";

/** Deletes every entry below a key. */
export const clear = (
  table: Pick<Table<unknown>, "entries" | "del">,
  prefix: Key,
) =>
  Stream.runForEachChunk(table.entries(prefix), (page) =>
    commit([...page].map(([key]) => table.del(key))),
  );
