import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { FeedPage } from "../adapter/feed.ts";
import { newestThread } from "../archive/read.ts";
import { commit } from "../archive/table.ts";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { progress, warn } from "../base/reporter.ts";
import { boardName } from "../model/board.ts";
import type { Gap } from "../model/gap.ts";
import { fetchAgain } from "./bump-map.ts";
import { fetchThread } from "./fetch-thread.ts";
import { markThread } from "./save.ts";
import { nextPage } from "./search-counts.ts";
import {
  advance,
  highestShown,
  pastNumber,
  type Run,
  saveThreads,
} from "./search-run.ts";
import { type FullPass, type Member, memberKey, members } from "./searches.ts";

/** A cache or a lagging index may skip a thread that belongs, but not for ever. */
const maxSkips = 3;

/**
 * A thread that the search once showed, and that its page now skips, was
 * retagged out of the search or wiped. It is asked for, to see which.
 */
const settleStrays = (
  { pass, key, saved }: Run,
  full: FullPass,
  page: FeedPage,
) => {
  const listed = new Set(page.threads.map(({ id }) => id));
  const settle = Effect.fnUntraced(function* (member: Member) {
    const { id, scope } = member;
    const skips = (member.skips ?? 0) + 1;
    const leaving = [members.del(memberKey(key, id))];
    const held = scope === saved.scope && (yield* newestThread(pass.ref, id));
    const outcome = held ? yield* fetchThread(pass, { id }) : undefined;
    if (outcome?.found !== false) {
      const staying = [members.put(memberKey(key, id), { ...member, skips })];
      const stays = outcome !== undefined && skips < maxSkips;
      return yield* Effect.asVoid(commit(stays ? staying : leaving));
    }
    // Nothing expires from a feed: while others live on, somebody removed it.
    const removed = outcome.removed || full.threads + listed.size > 0;
    yield* markThread(
      pass,
      id,
      removed ? "deleted" : "gone",
      outcome.note,
      leaving,
    );
  });
  return members.values(key, pastNumber(key, full.after)).pipe(
    Stream.takeWhile(({ id }) => page.last === null || Number(id) <= page.last),
    Stream.filter(({ id }) => !listed.has(id)),
    Stream.runForEach(settle),
  );
};

export const leftShort = ({ saved }: Run, { reason }: Gap) =>
  failure(
    "unreachable",
    `the search "${excerpt(saved.search)}" is not whole: ${reason}. Run the command again.`,
  );

/** Stores a page. A thread that it names and leaves out is to be fetched by its number. */
const savePage = Effect.fnUntraced(function* (run: Run, page: FeedPage) {
  yield* saveThreads(run, page.threads);
  const given = new Set(page.threads.map(({ id }) => id));
  const unread = (page.named ?? []).map(String).filter((id) => !given.has(id));
  yield* commit(unread.map((id) => fetchAgain(run.pass.ref, id)));
});

/** Reads the pages past the highest number that the search has shown. */
export const readNewPages = Effect.fnUntraced(function* (run: Run) {
  let after = yield* highestShown(run);
  do {
    const { page, gaps } = yield* nextPage(run, after);
    yield* savePage(run, page);
    if (gaps[0]) return yield* leftShort(run, gaps[0]);
    after = page.last;
  } while (after !== null);
});

/** Goes on with the full pass. An end that comes too early is pending once, and then a gap. */
export const readPages = Effect.fnUntraced(function* (
  run: Run,
  allowed: number,
) {
  const label = `${boardName(run.pass.ref)}: threads`;
  let owed = run.saved.underWay?.pages ? 0 : run.reader.total?.();
  for (
    let full = run.saved.underWay;
    full && full.pages < allowed;
    full = run.saved.underWay
  ) {
    const { page, gaps } = yield* nextPage(run, full.after, owed);
    yield* savePage(run, page);
    if (gaps[0] && !full.doubted) {
      yield* advance(run, { underWay: { ...full, doubted: true } });
      return yield* leftShort(run, gaps[0]);
    }
    if (gaps.length === 0) yield* settleStrays(run, full, page);
    owed = (page.left ?? 0) - page.threads.length;
    const { began, slow } = full;
    const [pages, threads] = [
      full.pages + 1,
      full.threads + page.threads.length,
    ];
    yield* advance(
      run,
      page.last === null
        ? {
            underWay: undefined,
            finished: { began, pages, gaps },
            counted: { total: 0 },
          }
        : { underWay: { began, slow, after: page.last, pages, threads } },
    );
    yield* progress({
      label,
      done: threads,
      total: page.left && full.threads + page.left,
    });
    if (page.last === null && threads + gaps.length === 0 && !slow) {
      yield* warn(
        `${boardName(run.pass.ref)}: the search "${excerpt(run.saved.search)}" finds nothing.`,
      );
    }
  }
});
