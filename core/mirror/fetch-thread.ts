import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import { commit } from "../archive/table.ts";
import { numberKey } from "../archive/tables.ts";
import { toMillis } from "../base/units.ts";
import type { Gap, Listed } from "../model/gap.ts";
import type { FullThread, ThreadSnapshot } from "../model/thread.ts";
import { type Bump, bumps, type PlannedFetch, wholeReads } from "./bump-map.ts";
import { enrol, type Pass } from "./pass.ts";
import { absentGapWrites, threadShortfalls } from "./reconcile.ts";
import { markThread, saveThread } from "./save.ts";

export type FetchOutcome =
  | {
      readonly found: true;
      /** It lacks something that another fetch may bring. */
      readonly short?: Gap;
    }
  | {
      readonly found: false;
      readonly note: string | null;
      readonly removed?: boolean;
    };

/** The higher of each count: a cache's old copy of a thread agrees with itself. */
const listedBy = (
  { entry }: PlannedFetch,
  { listed }: ThreadSnapshot,
): Listed => {
  const most = (name: "replies" | "replyFiles") =>
    Math.max(listed?.[name] ?? 0, entry?.[name] ?? 0);
  return entry?.miscounted
    ? {}
    : { replies: most("replies"), replyFiles: most("replyFiles") };
};

/** Two in one pass and one in the next: then a shortfall is the site's last word. */
const fetchesOfShortfall = 3;

/** A gap that is new counts as a change, as it is to be tried again soon. */
const lastActive = (
  { entry, bump }: PlannedFetch,
  { posts, gaps = [] }: ThreadSnapshot,
  now: number,
): number => {
  const isChanged =
    bump?.fingerprint && bump.fingerprint !== entry?.fingerprint;
  if (isChanged || (gaps.length > 0 && (!bump || bump.validators))) return now;
  const newest = posts.reduce((most, { time }) => Math.max(most, time), 0);
  return Math.min(Math.max(newest, bump?.activeAt ?? 0), now);
};

/** Whether an edit or a deletion was found at `time` or later. */
const isRevisedSince = ({ posts }: FullThread, time: number): boolean =>
  posts.some(
    ({ revisions, seen, state, stateSince }) =>
      (revisions.length > 0 && seen >= time) ||
      (state === "deleted" && stateSince >= time),
  );

const bumpAfter = (
  planned: PlannedFetch,
  served: ThreadSnapshot,
  lacking: ReadonlyArray<Gap>,
  facts: Pick<Bump, "checkedAt" | "validators" | "where" | "resume">,
): Bump => {
  const { id, entry, bump } = planned;
  const by = lacking.reduce((sum, { amount = 1 }) => sum + amount, 0);
  const replies = served.posts.length - 1;
  const agrees =
    by === 0 &&
    (served.extent !== "whole" || (entry?.replies ?? replies) === replies);
  const doubts =
    bump?.fingerprint === entry?.fingerprint ? (bump?.doubts ?? 0) : 0;
  const fetches = (bump?.short?.by === by ? bump.short.fetches : 0) + 1;
  return {
    id,
    fingerprint: entry?.fingerprint ?? null,
    ...facts,
    activeAt: lastActive(planned, served, facts.checkedAt),
    cyclic: served.flags.cyclic || undefined,
    doubts: agrees ? undefined : doubts + 1,
    // Its rechecks are not to be answered with a 304.
    ...(by > 0 && { short: { by, fetches }, validators: undefined }),
  };
};

/** The end of the second that `Last-Modified` names, unless the reply's own posts belie it. */
const writtenBy = (lastModified = "", { posts }: ThreadSnapshot) => {
  const time = Date.parse(lastModified) + 999;
  return posts.every((post) => post.time <= time) ? time : undefined;
};

/** A thread goes on where it left off only between its rechecks. */
const resumption = (pass: Pass, { entry, bump }: PlannedFetch, now: number) => {
  const { recheck, where } = pass.link.client.settings;
  const grew = entry && entry.fingerprint !== bump?.fingerprint;
  const age = now - (bump?.resume?.wholeAt ?? 0);
  const fresh = age >= 0 && age < toMillis(recheck);
  return grew && fresh && !pass.force && !where && !bump?.where
    ? bump?.resume
    : undefined;
};

/** Fetches a thread and commits it with its bump-map entry. */
export const fetchThread = Effect.fnUntraced(function* (
  pass: Pass,
  planned: PlannedFetch,
) {
  const { adapter, client } = pass.link;
  const { id, entry, bump } = planned;
  const key = numberKey(pass.ref, id);
  const departed = entry ? undefined : bump?.departed;
  const resumed = resumption(pass, planned, yield* Clock.currentTimeMillis);
  const fetched = yield* adapter.importer.thread(
    client,
    pass.ref.board,
    id,
    planned.since,
    resumed?.from,
  );
  const checkedAt = yield* Clock.currentTimeMillis;
  if (fetched.kind === "unchanged") {
    const activeAt = bump?.activeAt ?? entry?.bumped ?? bump?.checkedAt;
    if (bump) yield* commit([bumps.put(key, { ...bump, checkedAt, activeAt })]);
    return { found: true } as FetchOutcome;
  }
  if (fetched.kind === "absent" || fetched.value.thread.id !== id) {
    // Some engines redirect a moved thread, or a reply's number, to another thread.
    const note =
      fetched.kind === "absent"
        ? (fetched.note ?? null)
        : `now part of thread ${fetched.value.thread.id}`;
    if (departed) {
      const lost =
        bump?.unread === undefined
          ? []
          : yield* absentGapWrites(pass, id, bump.unread);
      yield* markThread(pass, id, departed, note, [bumps.del(key), ...lost]);
    }
    const removed = fetched.kind === "absent" && fetched.removed;
    return { found: false, note, removed } as FetchOutcome;
  }
  const { thread, board, resume } = fetched.value;
  const lacking = yield* threadShortfalls(pass.ref, {
    ...thread,
    listed: listedBy(planned, thread),
  });
  const served = {
    ...thread,
    listed: undefined,
    gaps: [...(thread.gaps ?? []), ...lacking],
    flags: { ...entry?.flags, ...thread.flags },
    bumped: thread.bumped ?? entry?.bumped,
    archived: thread.archived || departed !== undefined,
    asOf: writtenBy(fetched.validators?.lastModified, thread),
  };
  const facts = {
    checkedAt,
    validators: fetched.validators,
    where: client.settings.where,
    resume:
      resume === undefined
        ? undefined
        : { from: resume, wholeAt: resumed?.wholeAt ?? checkedAt },
  };
  const { catalog, feed } = adapter.importer;
  const polled =
    !departed && catalog !== undefined && feed?.board.id !== pass.ref.board;
  yield* enrol(pass, board);
  const next = bumpAfter(planned, served, lacking, facts);
  const isWhole = thread.extent === "whole" && lacking.length === 0;
  const mayMend =
    (next.short?.fetches ?? Number.POSITIVE_INFINITY) < fetchesOfShortfall;
  // Until then, a reply that it lacks is not taken for deleted.
  const isCut =
    polled &&
    mayMend &&
    thread.extent === "whole" &&
    lacking[0]?.kind === "posts";
  const extent = isCut ? "partial" : thread.extent;
  const held = yield* saveThread(pass, { ...served, extent }, [
    polled ? bumps.put(key, next) : bumps.del(key),
    ...(isWhole ? [wholeReads.put(key, checkedAt)] : []),
  ]);
  if (
    polled &&
    next.activeAt !== checkedAt &&
    held &&
    isRevisedSince(held, checkedAt)
  )
    yield* commit([
      bumps.expect(key, next),
      bumps.put(key, { ...next, activeAt: checkedAt }),
    ]);
  const short = held && mayMend ? lacking[0] : undefined;
  return { found: true, short } as FetchOutcome;
});

/** Like `fetchThread`, but a failure is noted in the pass and gives nothing. */
export const tryFetchThread = (pass: Pass, planned: PlannedFetch) =>
  Effect.suspend(() => {
    pass.unfinished.add(planned.id);
    if (pass.failures.stopped()) return Effect.succeed(undefined);
    return fetchThread(pass, planned).pipe(
      Effect.tap(() => {
        pass.unfinished.delete(planned.id);
        pass.failures.succeeded();
      }),
      Effect.catchAll((error) =>
        Effect.as(pass.failures.failed(error), undefined),
      ),
    );
  });
