import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { collections } from "../archive/collections.ts";
import type { Span } from "../archive/database/bytes.ts";
import { gapKey, gaps, gapWrites } from "../archive/gaps.ts";
import { commit } from "../archive/table.ts";
import { boardKey, numberKey, posts, threads } from "../archive/tables.ts";
import { bumps, catalogs, fetchAgain } from "../mirror/bump-map.ts";
import { isServed } from "../mirror/merge-thread.ts";
import { searches } from "../mirror/searches.ts";
import { type Board, type BoardRef, boardRef } from "../model/board.ts";
import type { Gap } from "../model/gap.ts";
import { below, reaches } from "./losses.ts";

/** Has the next mirror read a thread whole. What is known of its departure stays. */
export const oweThread = Effect.fnUntraced(function* (
  ref: BoardRef,
  id: string,
) {
  const key = numberKey(ref, id);
  const held = yield* bumps.get(key);
  const { departed } = held ?? {};
  const bump = { id, fingerprint: null, checkedAt: 0, departed };
  yield* commit([held ? bumps.put(key, bump) : fetchAgain(ref, id)]);
});

/** Keeps lost posts in sight until a mirror has read them again. */
export const owePosts = Effect.fnUntraced(function* (
  ref: BoardRef,
  thread: string,
  ids: ReadonlyArray<string>,
) {
  const reason = "its record was lost to damage in the database";
  const lacking = ids.map(
    (post): Gap => ({ kind: "posts", amount: 1, post, reason }),
  );
  yield* commit(yield* gapWrites(ref, { thread }, lacking, () => true));
  yield* oweThread(ref, thread);
});

/** Drops the markers by which a mirror would skip what may have been lost. */
export const oweSpans = Effect.fnUntraced(function* (
  board: Board,
  spans: ReadonlyArray<Span>,
) {
  const ref = boardRef(board);
  const key = boardKey(ref);
  const tables = [threads, posts, gaps, collections];
  if (!reaches(spans, ...tables.map((table) => table.keyOf(key)))) return;
  const catalog = yield* catalogs.get(key);
  if (catalog) yield* commit([catalogs.put(key, { entries: catalog.entries })]);
  // A search whose scope is unknown is read from its first page to its last.
  yield* Stream.runForEach(searches.entries(key), ([at, saved]) =>
    commit([searches.put(at, { ...saved, scope: "" })]),
  );
  const all = below(posts.keyOf(key));
  const isWide = spans.some(({ from, to }) => from <= all.from && to >= all.to);
  // Those pages cost far fewer requests than each image would.
  if (isWide && board.kind === "booru") return;
  yield* Stream.concat(
    Stream.filter(threads.values(key), isServed),
    bumps.values(key),
  ).pipe(
    Stream.filter(({ id }) => {
      const gap = gaps.keyOf(gapKey(ref, { thread: id }));
      const own = numberKey(ref, id);
      return (
        reaches(spans, threads.keyOf(own), posts.keyOf(own)) ||
        spans.some(({ from, to }) => from <= gap && gap <= to)
      );
    }),
    Stream.runForEach(({ id }) => oweThread(ref, id)),
  );
});

/** Keeps a loss that has no names in sight, until the board is next read. */
export const oweUnnamed = Effect.fnUntraced(function* (ref: BoardRef) {
  const saved = yield* searches.list(boardKey(ref));
  const places =
    saved.length > 0 ? saved.map(({ search }) => ({ search })) : [{}];
  const reason =
    "damage in the database may have cost posts that no record names";
  for (const place of places) {
    const gap: Gap = { kind: "pages", reason };
    yield* commit(yield* gapWrites(ref, place, [gap], () => true));
  }
});
