import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { everything } from "../../core/adapter/feed.ts";
import { health } from "../../core/archive/boards.ts";
import { boardThreads, locatePost } from "../../core/archive/read.ts";
import { isoTime } from "../../core/archive/status.ts";
import { boardKey, numberKey } from "../../core/archive/tables.ts";
import {
  type Bump,
  bumps,
  catalogs,
  wholeReads,
} from "../../core/mirror/bump-map.ts";
import { searches } from "../../core/mirror/searches.ts";
import type { BoardRef } from "../../core/model/board.ts";
import { isInDoubt, isStored } from "../../core/model/file.ts";
import { postLinks } from "../../core/model/text.ts";
import type { FullThread } from "../../core/model/thread.ts";
import { publicThread } from "../../core/model/visibility.ts";
import { openGapList } from "./gap-list.ts";
import { mirrorCommand } from "./mirror-command.ts";
import { openRecovered } from "./recovered.ts";

/** Of the numbers that are quoted and not held. */
const numbersListed = 100;

/** A 304 says that the last whole reading still holds. */
const confirmedAt = (bump: Bump | undefined): number =>
  bump?.fingerprint && !bump.doubts && !bump.short
    ? (bump.resume?.wholeAt ?? bump.checkedAt)
    : 0;

/** The numbers of its board that a thread quotes and does not have itself. */
const quotedFrom = (thread: FullThread): string[] => {
  const own = new Set(thread.posts.map(({ id }) => id));
  return thread.posts
    .flatMap(({ body }) => postLinks(body))
    .filter(
      ({ id, board = thread.board }) => board === thread.board && !own.has(id),
    )
    .map(({ id }) => id);
};

const verdictOf = (isOpen: boolean, isCounted: boolean, fails: boolean) => {
  if (isOpen) return "incomplete" as const;
  if (!isCounted) return "uncounted" as const;
  return fails ? ("failing" as const) : ("complete" as const);
};

/** What a board holds against what its site listed. It reads every post. */
export const completenessOf = Effect.fnUntraced(function* (
  ref: BoardRef,
  { includeDeleted }: { includeDeleted: boolean } = { includeDeleted: true },
) {
  const key = boardKey(ref);
  const catalog = yield* catalogs.get(key);
  const saved = yield* searches.list(key);
  const entries = new Map(catalog?.entries.map((entry) => [entry.id, entry]));
  const map = new Map((yield* bumps.list(key)).map((bump) => [bump.id, bump]));
  const list = yield* openGapList(ref, entries, map);
  const held = { threads: 0, posts: 0, files: 0 };
  const unheld = new Set<string>();
  const recovered = openRecovered();
  const threads: Array<{
    id: string;
    state: FullThread["state"];
    posts: number;
    listedPosts: number | null;
    lastReadWhole: string | null;
  }> = [];

  const take = Effect.fnUntraced(function* (whole: FullThread) {
    const thread = includeDeleted ? whole : publicThread(whole);
    list.hide(whole, thread);
    if (!thread?.posts.length) return;
    const { id, state, posts } = thread;
    const files = posts.flatMap((post) => post.files);
    held.threads += 1;
    held.posts += posts.length;
    held.files += files.filter(
      (one) => isStored(one) && !isInDoubt(one),
    ).length;
    yield* list.take(thread);
    recovered.take(thread);
    for (const quoted of new Set(quotedFrom(thread))) {
      if (!unheld.has(quoted) && !(yield* locatePost(ref, quoted)))
        unheld.add(quoted);
    }
    // A search reads its threads together, and may have millions.
    if (saved.length > 0) return;
    const replies = state === "live" ? entries.get(id)?.replies : undefined;
    const readAt = (yield* wholeReads.get(numberKey(ref, id))) ?? 0;
    threads.push({
      id,
      state,
      posts: posts.filter((post) => post.state === "present").length,
      listedPosts: replies === undefined ? null : replies + 1,
      lastReadWhole: isoTime(Math.max(readAt, confirmedAt(map.get(id)))),
    });
  });
  yield* Stream.runForEach(boardThreads(ref), take);

  const { gaps, lacking, missingFiles } = list.finish();
  const passes = yield* health.get(key);
  // A broken site sends an empty list as readily as an empty board does.
  const isCounted =
    entries.size > 0 ||
    (held.threads > 0 && saved.some(({ search }) => search === everything));
  const numbers = [...unheld]
    .sort((a, b) => Number(a) - Number(b))
    .slice(0, numbersListed);
  const askable = numbers.filter((id) => /^\d{1,15}$/.test(id));
  const isOpen = [...gaps, ...missingFiles].some(({ command }) => command);
  return {
    verdict: verdictOf(isOpen, isCounted, Boolean(passes?.lastError)),
    held,
    listed: {
      threads: held.threads + lacking.threads,
      posts: held.posts + lacking.posts,
      files: held.files + lacking.files,
    },
    gaps,
    missingFiles,
    recovered: recovered.sums(),
    unheldQuotes: {
      posts: unheld.size,
      numbers,
      command:
        askable.length > 0 && (isCounted || !recovered.sums())
          ? mirrorCommand(ref, "--ids", askable.join(","))
          : null,
    },
    threads,
    searches: saved.map(({ search, finished }) => ({
      search,
      lastReadWhole: isoTime(finished?.began),
    })),
  };
});

export type Completeness = Effect.Effect.Success<
  ReturnType<typeof completenessOf>
>;
