import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import * as Stream from "effect/Stream";
import { makeLosses } from "../adapter/losses.ts";
import type { Draft, Remarks } from "../adapter/poster.ts";
import { changesAfter } from "../archive/read.ts";
import { progress } from "../base/reporter.ts";
import { loseCollections } from "../export/collections.ts";
import { boardName } from "../model/board.ts";
import type { StoredFile } from "../model/file.ts";
import type { Post } from "../model/post.ts";
import {
  bumped,
  type FullThread,
  type PostRef,
  type ThreadFlags,
  type ThreadRef,
  threadRef,
} from "../model/thread.ts";
import { fingerprintOf } from "./fingerprint.ts";
import type { Job } from "./job.ts";
import { type Entry, homeOf, type PortedThread, withPlaced } from "./ledger.ts";
import { breachBy } from "./limits.ts";
import { portedSoFar } from "./missing-threads.ts";
import { nearDuplicates } from "./near-duplicates.ts";
import { makeNeeds } from "./needs.ts";
import { contentsOf } from "./pace.ts";
import { futureId, withTargetLinks } from "./quotes.ts";
import {
  advances,
  entryToResume,
  filesLeft,
  isFinished,
  remainderOf,
} from "./remainder.ts";
import { flagNames, flagsToChange } from "./thread-flags.ts";

/** A thread that has something to send. */
export interface Waiting {
  readonly ref: ThreadRef;
  /** Of its first post to send. */
  readonly time: number;
  /** What is mirrored after this post waits for the next run, and its plan. */
  readonly last: Pick<Post, "id" | "time">;
}

const emptySurvey = () => ({
  /** Of the source: to send, and sent before. */
  posts: 0,
  ported: 0,
  /** On the target. */
  drafts: 0,
  files: 0,
  bytes: 0,
  /** Flags and spoilers that staff have to set. */
  staffActions: 0,
  threadsToRead: 0,
  /** For each post that repeats a recent text or file, how far back that is. */
  repeats: [] as number[],
  needs: makeNeeds(),
  waiting: [] as Waiting[],
  /** The threads that will be made. */
  arrivals: [] as Array<{ bumped: number; replies: number }>,
  /** The target's threads that will rise. */
  risen: new Set<string>(),
  /** Threads ported before whose flags have changed since. */
  reflagged: [] as ThreadRef[],
  /** All that the target will lack, of earlier runs too. */
  losses: makeLosses(),
  met: makeLosses(),
  hints: makeLosses(),
});

/** A port rehearsed without sending anything. */
export type Survey = ReturnType<typeof emptySurvey>;

/** The ledger's record of a thread, and its entries by a post's number and time. */
export const ledgerOf = (job: Job, thread: ThreadRef) =>
  Effect.map(portedSoFar(job, thread), ({ ported, all }) => {
    const name = ({ id, time }: Pick<Post, "id" | "time">) => `${time} ${id}`;
    const byPost = new Map(all.map((entry) => [name(entry.post), entry]));
    const entryOf = (post: Post): Entry | undefined => byPost.get(name(post));
    return { held: ported, entryOf };
  });

const sourceThreads = ({ view, request }: Job) =>
  request.since === undefined
    ? view.threads
    : changesAfter(request.since).pipe(
        Stream.filter((c) => boardName(c.thread) === boardName(request.source)),
        Stream.mapEffect(({ thread }) => view.thread(thread.id, thread.time)),
        Stream.filterMap(Option.fromNullable),
      );

/** Each remark counts once a post. */
const remarksOn = (survey: Survey, id: string): Remarks => {
  const made = new Set<string>();
  const once = (list: Survey["met"]) => (what: string) => {
    if (!made.has(what)) list.add(what, id);
    made.add(what);
  };
  return { lose: once(survey.losses), meet: once(survey.met) };
};

const flagWords: Record<keyof ThreadFlags, string> = {
  sticky: "sticky",
  locked: "locked",
  cyclic: "cyclic",
  bumpLocked: "bump-locked",
};

/** Rehearses the port of each thread in turn. */
export const surveyOf = Effect.fnUntraced(function* (job: Job) {
  const { session, request } = job;
  const { limits } = session;
  const survey = emptySurvey();
  // The first 48 bits of each hash: a million files take a few megabytes.
  const hashes = new Set<number>();
  let recent: string[][] = [];

  const doubt = (file: StoredFile, { meet }: Remarks) => {
    const breach = breachBy(file, session);
    if (breach) meet(`${breach.file} may be refused, and is then left out`);
    if (!limits.uniqueFiles) return;
    const short = Number.parseInt(file.sha256.slice(0, 12), 16);
    if (hashes.has(short))
      meet("a file that stands twice may be refused, and is then left out");
    hashes.add(short);
  };

  const count = Effect.fnUntraced(function* (draft: Draft, post: PostRef) {
    survey.drafts += 1;
    if (session.hideFiles && draft.files.some(({ spoiler }) => spoiler))
      survey.staffActions += 1;
    if (session.repeatInterval) {
      const contents = contentsOf(draft);
      const at = recent.findIndex((one) =>
        one.some((c) => contents.includes(c)),
      );
      if (at >= 0) survey.repeats.push(at + 1);
      recent = [contents, ...recent.slice(0, 20)];
    }
    for (const file of draft.files.filter(({ bytes }) => !bytes)) {
      survey.files += 1;
      survey.bytes += file.size;
      for (const { what, like } of yield* nearDuplicates(job, post, file))
        survey.hints.add(what, `${post.id} like ${like}`);
    }
  });

  /** Gives the thread's record as it would be after the post. */
  const rehearse = Effect.fnUntraced(function* (
    thread: FullThread,
    source: Post,
    start: Entry,
    before: PortedThread | undefined,
    remarks: Remarks,
  ) {
    const post = yield* withTargetLinks(job, source, remarks.lose, true);
    for (const file of filesLeft(post, start, session)) doubt(file, remarks);
    let entry = start;
    let ported = before;
    while (!isFinished(post, entry, session)) {
      const files = filesLeft(post, entry, session);
      const rest = remainderOf({ thread, post, files }, entry, ported, limits);
      const draft = session.compose(rest, remarks);
      if (!draft || !advances(draft, rest)) break;
      yield* count(draft, entry.post);
      const id = `${futureId}${ported?.copies.length ?? 0}`;
      const placed = draft.thread
        ? { thread: draft.thread, id: futureId }
        : { thread: id, id };
      const part = { ...placed, sent: fingerprintOf(draft) };
      const { resumeAt } = draft;
      entry = { ...entry, parts: [...entry.parts, part], resumeAt };
      ported = withPlaced(ported, entry.post, placed, limits.replies);
    }
    return ported;
  });

  const visit = Effect.fnUntraced(function* (thread: FullThread) {
    const { held, entryOf } = yield* ledgerOf(job, thread);
    const ref = threadRef(thread);
    const sending: Post[] = [];
    let ported = held;
    for (const post of thread.posts) {
      const remarks = remarksOn(survey, post.id);
      const { retryRefused } = request;
      const entry = entryToResume(thread, post, entryOf(post), retryRefused);
      if (entry.parts.length > 0) survey.ported += 1;
      if (post.problem !== null) remarks.lose("a post that could not be read");
      if (entry.parts.length > 0 && entry.version !== post.seen)
        remarks.lose("an edit made after the post was ported");
      for (const what of entry.losses) remarks.lose(what);
      if (entry.skipped) remarks.lose(entry.skipped);
      else filesLeft(post, entry, session, remarks.lose);
      survey.needs.add(post, entry, thread.posts.length - 1);
      if (isFinished(post, entry, session)) continue;
      const after = yield* rehearse(thread, post, entry, ported, remarks);
      if (after === ported) continue;
      sending.push(post);
      if (held && bumped(thread, post)) survey.risen.add(held.home);
      ported = after;
    }
    const [first, last] = [sending[0], sending.at(-1)];
    if (first && last) {
      const end = { id: last.id, time: last.time };
      survey.waiting.push({ ref, time: first.time, last: end });
      survey.posts += sending.length;
    }
    const { lose, meet } = remarksOn(survey, thread.id);
    for (const { replies } of ported?.copies.slice(held?.copies.length) ?? [])
      survey.arrivals.push({ bumped: thread.bumped, replies });
    const home = homeOf(ported);
    if (!home) return;
    if (ported !== held && home.replies > (limits.bumps ?? home.replies))
      meet("a thread past the bump limit may stand too low");
    for (const name of flagNames) {
      if (thread[name] && !session.flags?.settable.includes(name))
        lose(`that a thread is ${flagWords[name]}`);
    }
    const flags = flagsToChange(session, thread, home);
    survey.staffActions += Math.min(1, flags.length);
    survey.threadsToRead += ported?.copies.length ?? 0;
    if (held && flags.length > 0) {
      survey.reflagged.push(ref);
      if (thread.sticky) survey.risen.add(held.home);
    }
  });

  let done = 0;
  const label = `${boardName(request.source)}: threads looked at`;
  yield* Stream.runForEach(sourceThreads(job), (thread) =>
    Effect.zipRight(visit(thread), progress({ label, done: ++done })),
  );
  if (request.since === undefined)
    yield* loseCollections(job.view, survey.losses);
  return survey;
});
