import * as Effect from "effect/Effect";
import { failure } from "../base/error.ts";
import { boardName } from "../model/board.ts";
import { identity, type Post } from "../model/post.ts";
import { knownTiming } from "../model/readings.ts";
import {
  type FullThread,
  type PostRef,
  postRef,
  threadRef,
} from "../model/thread.ts";
import { mayCoincide } from "../model/timing.ts";
import type { Write } from "./keeper.ts";
import { type Key, table } from "./table.ts";
import { boardKey, postKey, threadKey } from "./tables.ts";

// Times are in keys, so a better time moves a record. What cannot be rebuilt
// from the posts must move in the same batch. These are the tables of
// core/port/ledger.ts and core/takedown/journal.ts, as far as they name a post.

interface Entry {
  readonly post: PostRef;
  readonly version: number;
  readonly parts: ReadonlyArray<unknown>;
}

const ports = table<{
  readonly id: string;
  readonly intent?: { readonly entry: Entry };
  readonly retimings?: number;
}>("port");
const portedThreads = table<{
  readonly source: PostRef["thread"];
  readonly copies: ReadonlyArray<{ readonly since?: number }>;
}>("port-thread");
const entries = table<Entry>("port-post");
const purges = table<unknown>("purge");

/** Finds what a post that was held has become in `after`. */
export const heirsIn = (after: FullThread) => {
  const byIdentity = new Map(after.posts.map((post) => [identity(post), post]));
  const byId = new Map(after.posts.map((post) => [post.id, post]));
  return (post: Post): Post | undefined => {
    const same = byIdentity.get(identity(post));
    const other = byId.get(post.id);
    if (same || !other) return same;
    return mayCoincide(knownTiming(post), other) ? other : undefined;
  };
};

/** Whether a thread, or a post in it, is held under another key in `after`. */
export const isRetimed = (before: FullThread, after: FullThread): boolean => {
  if (before.time !== after.time) return true;
  const kept = new Set(after.posts.map(identity));
  return before.posts.some(
    (post) => post.problem === null && !kept.has(identity(post)),
  );
};

const within = (port: string, key: Key): Key => [port, ...key.slice(2)];

/**
 * The writes that take every port's ledger from the threads `before` to the one
 * `after`. Where two readings were both ported, the first one's numbers stand.
 */
export const retimeWrites = Effect.fnUntraced(function* (
  before: ReadonlyArray<FullThread>,
  after: FullThread,
) {
  if ((yield* purges.list([], { limit: 1 })).length > 0) {
    return yield* failure(
      "refused",
      `a thread of ${boardName(after)} has a better time, which it cannot take while a purge is unfinished. Run "bump purge", then this command again.`,
    );
  }
  const heirOf = heirsIn(after);
  const nameOf = (ref: PostRef) => postKey(ref).join("/");
  const held = new Map(
    before.flatMap((thread) =>
      thread.posts.map((post) => [nameOf(postRef(thread, post)), post]),
    ),
  );
  const moved = (entry: Entry): Entry => {
    const was = held.get(nameOf(entry.post));
    const is = was && heirOf(was);
    const post = postRef(after, is ?? entry.post);
    const unedited =
      is &&
      entry.version === was.seen &&
      is.revisions.length === was.revisions.length;
    return { ...entry, post, version: unedited ? is.seen : entry.version };
  };
  const removals: Write[] = [];
  const additions: Write[] = [];
  for (const port of yield* ports.list(boardKey(after))) {
    const keys = before.map((thread) => within(port.id, threadKey(thread)));
    const all = (yield* Effect.forEach(keys, (key) =>
      entries.list(key),
    )).flat();
    const keyOf = ({ post }: Entry) => within(port.id, postKey(post));
    const sent = ({ parts }: Entry) => Number(parts.length > 0);
    // Of two writes to one key the last stands.
    for (const entry of all.toReversed().sort((a, b) => sent(a) - sent(b))) {
      removals.push(entries.del(keyOf(entry)));
      additions.push(entries.put(keyOf(moved(entry)), moved(entry)));
    }
    const ported = (yield* portedThreads.getMany(keys)).flatMap((p) => p ?? []);
    removals.push(...keys.map(portedThreads.del));
    if (ported[0]) {
      additions.push(
        portedThreads.put(within(port.id, threadKey(after)), {
          ...ported[0],
          source: threadRef(after),
          copies: ported.flatMap(({ source, copies }) =>
            copies.map((copy) =>
              copy.since === source.time
                ? { ...copy, since: after.time }
                : copy,
            ),
          ),
        }),
      );
    }
    const { intent, retimings = 0 } = port;
    const key = [...boardKey(after), port.id];
    additions.push(
      ports.expect(key, port),
      // A run that is under way knows the old keys. This stops it at its next write.
      ports.put(key, {
        ...port,
        retimings: retimings + 1,
        ...(intent &&
          held.has(nameOf(intent.entry.post)) && {
            intent: { ...intent, entry: moved(intent.entry) },
          }),
      }),
    );
  }
  return [...removals, ...additions];
});
