import * as Effect from "effect/Effect";
import type { FeedPage } from "../adapter/feed.ts";
import type { Keeper } from "../archive/keeper.ts";
import type { Reading } from "../archive/table.ts";
import type { BumpError } from "../base/error.ts";
import type { Gap } from "../model/gap.ts";
import { shortfalls } from "./reconcile.ts";
import { type Run, saveThreads, shownWithin } from "./search-run.ts";

/** The highest number that the engines' databases hold. */
const noBound = 2 ** 31 - 1;

/** What a page that calls itself the last lacks of the `owed` threads and of those that it names. */
const earlyEnd = (page: FeedPage, after: number | null, owed = 0): Gap[] => {
  if (page.last !== null) return [];
  const given = page.threads.map(({ id }) => Number(id) || 0);
  return shortfalls(
    {
      threads: Math.max(owed, page.left ?? 0),
      lastId: Math.max(0, ...(page.named ?? [])),
    },
    { threads: given.length, lastId: Math.max(after ?? 0, ...given) },
  );
};

/**
 * A page, asked for again as a range if it ends before the site's counts do.
 * Then only the newer counts stand: threads do leave a search meanwhile.
 */
const checkedPage = Effect.fnUntraced(function* (
  run: Run,
  after: number | null,
  { upTo, owed }: { upTo?: number; owed?: number },
) {
  const first = yield* run.reader.page(after, upTo);
  if (earlyEnd(first, after, owed).length === 0)
    return { page: first, gaps: [] };
  // The site may have removed some of these by the second reply.
  yield* saveThreads(run, first.threads);
  const page = yield* run.reader.page(after, upTo ?? noBound);
  return { page, gaps: earlyEnd(page, after) };
});

const narrowing = 4;
/** Slow enough that few pages time out again. */
const widening = 1.1;
const leastWidth = 10;

/** The page past a number, and what it lacks. Where pages time out, each covers fewer numbers. */
export const nextPage = (
  run: Run,
  after: number | null,
  owed?: number,
): Reading<{ page: FeedPage; gaps: ReadonlyArray<Gap> }> => {
  const { narrow, reader } = run;
  const from = after ?? 0;
  if (narrow && after !== null && after >= narrow.ceiling)
    return Effect.succeed({ page: { threads: [], last: null }, gaps: [] });
  const narrowed = Effect.fnUntraced(function* (
    width: number,
    ceiling: number,
  ) {
    const upTo = Math.min(from + Math.ceil(width), ceiling);
    const { page, gaps } = yield* checkedPage(run, after, { upTo });
    run.narrow = { width: Math.min(width * widening, ceiling), ceiling };
    const ends = upTo >= ceiling || gaps.length > 0;
    const last = page.last ?? (ends ? null : upTo);
    return { page: { ...page, last, left: undefined }, gaps };
  });
  const asking = narrow
    ? narrowed(narrow.width, narrow.ceiling)
    : checkedPage(run, after, { owed });
  return Effect.catchIf(
    asking,
    ({ timedOut }) => timedOut === true,
    (error) =>
      Effect.gen(function* () {
        if (!reader.ceiling || (narrow && narrow.width <= leastWidth))
          return yield* error;
        const ceiling = narrow?.ceiling ?? (yield* reader.ceiling);
        // A site with nothing on it does not time out.
        if (ceiling <= 0) return yield* error;
        const width = Math.min(narrow?.width ?? ceiling, ceiling - from);
        run.narrow = {
          width: Math.max(width / narrowing, leastWidth),
          ceiling,
        };
        return yield* nextPage(run, after);
      }),
  );
};

/** In one pass. What is still lacking then is left to the full pass. */
const maxSoughtPages = 100;

/**
 * Holds the site's total against the threads that the search has shown, and
 * looks for the difference by halving the range of their numbers. Gives how
 * many it could not get.
 */
export const seekUnshown = Effect.fnUntraced(function* (
  run: Run,
  total: number,
) {
  if ((yield* shownWithin(run, null, noBound)) >= total) return 0;
  let pages = 0;
  const seek = Effect.fnUntraced(function* (
    after: number | null,
    upTo: number,
    within?: FeedPage,
  ): Effect.fn.Return<number, BumpError, Keeper> {
    const page = yield* run.reader.page(after, upTo);
    pages += 1;
    yield* saveThreads(run, page.threads);
    const said = page.left || (within ? 0 : total);
    const lacking = Effect.map(shownWithin(run, after, upTo), (shown) =>
      Math.max(said - shown, 0),
    );
    const from = after ?? -1;
    const middle = Math.floor((from + upTo) / 2);
    const confirmed = page.last === null && within?.last === null;
    const halves = [
      [after, middle],
      [middle, upTo],
    ] as const;
    for (const [low, high] of confirmed || middle === from ? [] : halves)
      if (pages < maxSoughtPages && (yield* lacking) > 0)
        yield* seek(low, high, page);
    return yield* lacking;
  });
  const ceiling = yield* run.reader.ceiling ?? Effect.succeed(0);
  return yield* seek(null, ceiling > 0 ? ceiling : noBound);
});
