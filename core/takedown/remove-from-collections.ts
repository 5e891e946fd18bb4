import { groupBy } from "effect/Array";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import {
  collected,
  collectedWrites,
  collections,
  earlierCollections,
  keepCollection,
  purgedAmong,
  withoutThreads,
} from "../archive/collections.ts";
import { commit, transact } from "../archive/table.ts";
import { boardKey, numberKey } from "../archive/tables.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import type { ThreadRef } from "../model/thread.ts";

const removeFromCurrent = (
  ref: BoardRef,
  collection: string,
  ids: ReadonlySet<string>,
) => {
  const key = numberKey(ref, collection);
  return transact(
    Effect.map(collections.get(key), (held) => {
      if (held === undefined) return [undefined, []] as const;
      const left = withoutThreads(held, ids);
      const writes = [
        collections.expect(key, held),
        collections.put(key, left),
        ...collectedWrites(ref, left, held.threads),
      ];
      return [undefined, writes] as const;
    }),
  );
};

const removeFromBoard = Effect.fnUntraced(function* (
  ref: BoardRef,
  numbers: ReadonlyArray<string>,
) {
  const ids = yield* purgedAmong(ref, numbers);
  for (const id of ids) {
    for (const collection of yield* collected.list(numberKey(ref, id)))
      yield* removeFromCurrent(ref, collection, ids);
  }
  yield* earlierCollections.entries(boardKey(ref)).pipe(
    Stream.filter(([, { threads }]) => threads.some((id) => ids.has(id))),
    // A version's key has a digest of its content, so it is stored anew.
    Stream.runForEach(([key, version]) =>
      Effect.zipRight(
        keepCollection(ref, withoutThreads(version, ids)),
        commit([earlierCollections.del(key)]),
      ),
    ),
  );
});

/** Takes purged threads out of every version of the pools and galleries. */
export const removeFromCollections = Effect.fnUntraced(function* (
  threads: Iterable<ThreadRef>,
) {
  for (const some of Object.values(groupBy(threads, boardName))) {
    const numbers = some.map(({ id }) => id);
    yield* removeFromBoard(some[0], numbers);
  }
});
