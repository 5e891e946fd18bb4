import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Schema from "effect/Schema";
import * as Stream from "effect/Stream";
import type { Loss } from "../archive/database/salvage.ts";
import { knownSites } from "../archive/known-sites.ts";
import { commit, type Key } from "../archive/table.ts";
import {
  boardKey,
  boards,
  counts,
  numberEntryKey,
  numberKey,
  numbers,
  postKey,
  posts,
  sites,
  threadKey,
  threads,
} from "../archive/tables.ts";
import { bumps } from "../mirror/bump-map.ts";
import { mergeThread } from "../mirror/merge-thread.ts";
import { type PostRef, postRef, type ThreadRef } from "../model/thread.ts";

const threadAt = ([site = "", board = "", id = "", time]: Key): ThreadRef => ({
  site,
  board,
  // This undoes `sortable`.
  id: id.replace(/\d\d(\d+)/g, "$1"),
  time: Number(time),
});

/** Makes a thread's record anew from its posts. Only a site can tell its true state. */
const rebuildThread = Effect.fnUntraced(function* (ref: ThreadRef) {
  const held = yield* posts.list(threadKey(ref));
  const bump = yield* bumps.get(numberKey(ref, ref.id));
  const { posts: _, ...thread } = mergeThread(
    ref,
    undefined,
    { id: ref.id, flags: {}, posts: held, extent: "partial" },
    yield* Clock.currentTimeMillis,
  );
  const opId = held.find(({ time }) => time === ref.time)?.id ?? ref.id;
  const state = bump && !bump.departed ? "live" : "gone";
  yield* commit([threads.put(threadKey(ref), { ...thread, opId, state })]);
});

/** Posts are reached through their thread, so each needs one. Gives those that it made. */
export const rebuildThreads = posts.entries([]).pipe(
  Stream.map(([key]) => threadAt(key)),
  Stream.changesWith((a, b) => JSON.stringify(a) === JSON.stringify(b)),
  Stream.filterEffect((ref) =>
    Effect.map(threads.get(threadKey(ref)), (held) => held === undefined),
  ),
  Stream.tap(rebuildThread),
  Stream.runCollect,
  Effect.map((rebuilt) => [...rebuilt]),
);

/** Gives a bare record to each board that has threads or totals. A mirror fills it in. */
export const rebuildBoards = Stream.concat(
  threads.entries([]),
  counts.entries([]),
).pipe(
  Stream.map(([key]) => threadAt(key)),
  Stream.changesWith((a, b) => a.site === b.site && a.board === b.board),
  Stream.filterEffect((ref) =>
    Effect.map(boards.get(boardKey(ref)), (held) => held === undefined),
  ),
  Stream.runForEach((ref) =>
    commit([boards.put(boardKey(ref), { site: ref.site, id: ref.board })]),
  ),
);

/** No board can be read without its site's record. Gives the names of those that it made. */
export const rebuildSites = Effect.gen(function* () {
  const known = yield* knownSites;
  const rebuilt: string[] = [];
  for (const { site: name } of yield* boards.list([])) {
    if (yield* sites.get([name])) continue;
    const site = known.find((one) => one.name === name);
    const [engine, url] = [site?.engine ?? "", site?.addresses[0] ?? null];
    yield* commit([sites.put([name], { name, engine, url })]);
    rebuilt.push(name);
  }
  return rebuilt;
});

const [id, time] = [Schema.String, Schema.Number];
const decodeRef = Schema.decodeOption(
  Schema.parseJson(
    Schema.Struct({
      thread: Schema.Struct({ site: id, board: id, id, time }),
      id,
      time,
    }),
  ),
);

/** The new posts of unsound log records. A name counts if its key and its value agree. */
const namedIn = (remains: Buffer | undefined): PostRef[] => {
  const text = remains?.toString() ?? "";
  const named = /(number\/[!-~]+\d)[^{]{1,3}(\{"thread":\{[^{}]*\}[^{}]*\})/g;
  return [...text.matchAll(named)].flatMap(([, key = "", value = ""]) => {
    const ref = decodeRef(value);
    const agrees =
      ref._tag === "Some" && key === numbers.keyOf(numberEntryKey(ref.value));
    return agrees ? ref.value : [];
  });
};

/** The posts that other records name and that are not held. A thread with none left goes. */
export const findLostPosts = Effect.fnUntraced(function* (
  losses: ReadonlyArray<Loss>,
) {
  const lost = new Map<string, PostRef>();
  const look = Effect.fnUntraced(function* (refs: ReadonlyArray<PostRef>) {
    const held = yield* posts.getMany(refs.map(postKey));
    for (const ref of refs.filter((_, at) => held[at] === undefined))
      lost.set(posts.keyOf(postKey(ref)), ref);
  });
  yield* Stream.runForEachChunk(numbers.values([]), (page) => look([...page]));
  yield* look(losses.flatMap(({ remains }) => namedIn(remains)));
  yield* Stream.runForEach(
    threads.values([]),
    Effect.fnUntraced(function* (thread) {
      const key = threadKey(thread);
      if ((yield* posts.list(key, { limit: 1 })).length > 0) return;
      yield* look([postRef(thread, { id: thread.opId, time: thread.time })]);
      yield* commit([threads.del(key)]);
    }),
  );
  return [...lost.values()];
});
