import * as Effect from "effect/Effect";
import { digest } from "../base/digest.ts";
import type { BoardRef } from "../model/board.ts";
import {
  type Collection,
  collectionContent,
  supersedes,
} from "../model/collection.ts";
import { blocks, boardBlock, isBlocked } from "./blocks.ts";
import type { Write } from "./keeper.ts";
import { newestThread } from "./read.ts";
import { type Key, table, transact } from "./table.ts";
import { boardKey, numberKey, sortable } from "./tables.ts";

/** By `numberKey`: each pool or gallery as it was last seen. */
export const collections = table<Collection>("collection");
/** By `numberKey` and a digest: the versions that no later one includes. */
export const earlierCollections = table<Collection>("collection-earlier");
/** By `collectedKey`: the collections that a thread's number is in. */
export const collected = table<string>("collected");

export interface CollectionRead {
  readonly id: string;
  /** When its site last gave it whole; 0 if it is owed. */
  readonly at: number;
  /** The site counts more in it than it gave. */
  readonly short?: true;
}

/** By `numberKey`. */
export const collectionReads = table<CollectionRead>("collection-read");

export const collectedKey = (
  ref: BoardRef,
  thread: string,
  collection: string,
): Key => [...numberKey(ref, thread), sortable(collection)];

/** The writes that bring `collected` from one version to another. */
export const collectedWrites = (
  ref: BoardRef,
  { id, threads }: Collection,
  before: ReadonlyArray<string> = [],
): Write[] => {
  const [was, is] = [new Set(before), new Set(threads)];
  const key = (thread: string) => collectedKey(ref, thread, id);
  return [
    ...before
      .filter((one) => !is.has(one))
      .map(key)
      .map(collected.del),
    ...threads
      .filter((one) => !was.has(one))
      .map((one) => collected.put(key(one), id)),
  ];
};

export const withoutThreads = (
  one: Collection,
  ids: ReadonlySet<string>,
): Collection => ({
  ...one,
  threads: one.threads.filter((id) => !ids.has(id)),
});

/** Those of some numbers whose thread was purged, and that no other thread has. */
export const purgedAmong = Effect.fnUntraced(function* (
  ref: BoardRef,
  ids: ReadonlyArray<string>,
) {
  const hasBlock = (key: Key) =>
    Effect.map(
      blocks.list(["thread", ...key], { limit: 1 }),
      (found) => found.length > 0,
    );
  const purged = new Set<string>();
  for (const id of (yield* hasBlock(boardKey(ref))) ? ids : []) {
    if (!(yield* hasBlock(numberKey(ref, id)))) continue;
    if (!(yield* newestThread(ref, id))) purged.add(id);
  }
  return purged;
});

const saying = (one: Collection) =>
  JSON.stringify([one.state, collectionContent(one)]);

/** A tie is settled by content, so that copies merge alike in either order. */
const isLater = (a: Collection, b: Collection): boolean =>
  a.seen === b.seen
    ? supersedes(a, b) === supersedes(b, a)
      ? saying(a) > saying(b)
      : supersedes(a, b)
    : a.seen > b.seen;

/**
 * The way to store a version of a collection. The later one becomes current,
 * and the other is kept unless that includes it. What the site has just given
 * comes with its `read`, and is the later one whatever the clock says.
 */
export const keepCollection = (
  ref: BoardRef,
  offered: Collection,
  read?: CollectionRead,
) =>
  transact(
    Effect.gen(function* () {
      if (yield* isBlocked([boardBlock(ref)])) return [undefined, []] as const;
      const key = numberKey(ref, offered.id);
      const held = yield* collections.get(key);
      const had = new Set(held?.threads);
      const added = offered.threads.filter((id) => !had.has(id));
      const given = withoutThreads(offered, yield* purgedAmong(ref, added));
      const writes = [collections.expect(key, held)];
      if (read || !held)
        writes.push(collectionReads.put(key, read ?? { id: given.id, at: 0 }));
      if (held && read && saying(held) === saying(given))
        return [undefined, writes] as const;
      const version =
        held && read
          ? { ...given, seen: Math.max(given.seen, held.seen + 1) }
          : given;
      const [current, other] =
        held && !isLater(version, held) ? [held, version] : [version, held];
      if (current !== held) {
        writes.push(collections.put(key, current));
        for (const write of collectedWrites(ref, current, held?.threads))
          writes.push(write);
      }
      if (other && !supersedes(current, other)) {
        const at = [...key, digest(collectionContent(other))];
        if (((yield* earlierCollections.get(at))?.seen ?? -1) < other.seen)
          writes.push(earlierCollections.put(at, other));
      }
      return [undefined, writes] as const;
    }),
  );
