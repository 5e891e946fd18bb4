import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import type { Draft } from "../adapter/poster.ts";
import { postKey, queue } from "../archive/tables.ts";
import { type BumpError, failure } from "../base/error.ts";
import { progress, warn } from "../base/reporter.ts";
import { shownPost } from "../export/shown-post.ts";
import type { Post } from "../model/post.ts";
import {
  bumped,
  type FullThread,
  type PostRef,
  postRef,
  type ThreadFlags,
} from "../model/thread.ts";
import { checkFiles } from "./check-files.ts";
import { deliver, type Refusal } from "./deliver.ts";
import { type Job, record } from "./job.ts";
import {
  type Copy,
  type Entry,
  entries,
  entryKey,
  forget,
  homeOf,
  type PortedThread,
  portedKey,
  portedThreads,
  withCopy,
} from "./ledger.ts";
import { forgetMissing } from "./missing-threads.ts";
import { inOrder, type Lane } from "./order.ts";
import { makePace, type Pace } from "./pace.ts";
import type { Planned, PlannedJob } from "./plan.ts";
import { withTargetLinks } from "./quotes.ts";
import {
  advances,
  entryToResume,
  filesLeft,
  isFinished,
  remainderOf,
} from "./remainder.ts";
import { hideFiles } from "./spoilers.ts";
import { isHeld, readThread, setHeld } from "./target.ts";
import { changeFlags } from "./thread-flags.ts";
import { makeThreadLimitCheck } from "./thread-limit.ts";

/** What one run has put on the target. */
export interface Sent {
  threads: number;
  /** Opening posts and follow-ups included. */
  posts: number;
  files: number;
  /** False if it was stopped, or ended before a post whose files are on their way. */
  whole: boolean;
}

export const nothingSent = (): Sent => ({
  threads: 0,
  posts: 0,
  files: 0,
  whole: false,
});

export interface Sending extends PlannedJob {
  readonly sent: Sent;
  /** Is told of each post that the target has taken. */
  readonly placed?: (entry: Entry) => Effect.Effect<void, BumpError>;
}

/** Files that nothing has tried for this long are not being mirrored. */
const filesOverdue = 6 * 3_600_000;

const awaitsFiles = Effect.fnUntraced(function* (ref: PostRef, post: Post) {
  if (!post.files.some(({ state }) => state === "pending")) return false;
  if ((yield* Clock.currentTimeMillis) - post.seen > filesOverdue) return false;
  const jobs = yield* queue.list(postKey(ref));
  return jobs.some(({ attempts }) => attempts === 0);
});

const saveEntry = (job: Job, entry: Entry) =>
  Effect.as(
    record(job, {}, [entries.put(entryKey(job.port, entry.post), entry)]),
    entry,
  );

const saveCopy = (
  job: Job,
  ported: PortedThread,
  id: string,
  change: Partial<Copy>,
) =>
  record(job, {}, [
    portedThreads.put(portedKey(job.port, ported.source), {
      ...withCopy(ported, id, () => change),
      checked: false,
    }),
  ]);

/** Changes a flag ahead of the end, and gives whether that worked. */
const flagNow = Effect.fnUntraced(function* (
  job: Job,
  ported: PortedThread,
  copy: Copy,
  change: Partial<ThreadFlags>,
) {
  const thread = yield* readThread(job, copy.id);
  if (!thread || !(yield* changeFlags(job, copy, thread, change))) return false;
  yield* saveCopy(job, ported, copy.id, {
    flags: { ...copy.flags, ...change },
  });
  return true;
});

/** Where the target prunes, a sticky thread would be gone before the end. */
const shelter = Effect.fnUntraced(function* (job: Job, thread: FullThread) {
  if (!thread.sticky || !job.session.flags?.settable.includes("sticky")) return;
  const ported = yield* portedThreads.get(portedKey(job.port, thread));
  const home = homeOf(ported);
  if (ported && home) yield* flagNow(job, ported, home, { sticky: true });
});

/** Before a whole post is left out, it is tried without its files. */
const blame = ({ request }: Job, refusal: Refusal, draft: Draft): Refusal =>
  request.skipRefused &&
  "said" in refusal &&
  draft.files.some(({ bytes }) => !bytes)
    ? { why: "a file that the target refused", ...refusal, kind: "fileRefused" }
    : refusal;

/** Deals with a refusal, and gives the entry to go on from. */
const afterRefusal = Effect.fnUntraced(function* (
  job: Job,
  refusal: Refusal,
  { entry, draft }: { entry: Entry; draft: Draft },
  ported: PortedThread | undefined,
) {
  const copy = ported?.copies.find(({ id }) => id === draft.thread);
  const skip = (skipped: string) => saveEntry(job, { ...entry, skipped });
  const said = "said" in refusal ? refusal.said : refusal.kind;
  const words = job.link.transport.identity.mask(said);
  const where = `${job.name} refused post ${entry.post.id}`;
  const file = draft.files.find(({ bytes }) => !bytes);
  if (refusal.kind === "fileRefused" && file) {
    yield* warn(`${where}'s file ("${words}"). It goes without.`);
    const refusedFiles = { ...entry.refusedFiles, [file.sha256]: refusal.why };
    return yield* saveEntry(job, { ...entry, refusedFiles });
  }
  if (ported && copy && refusal.kind === "gone") {
    setHeld(job, copy.id, false);
    return yield* skip("a post whose thread is no longer on the target");
  }
  if (ported && copy && refusal.kind === "full" && !copy.full) {
    yield* saveCopy(job, ported, copy.id, { full: true });
    return entry;
  }
  if (ported && copy && refusal.kind === "locked") {
    // A lock that the port itself set is lifted, and set again at the end.
    return copy.flags?.locked &&
      (yield* flagNow(job, ported, copy, { locked: false }))
      ? entry
      : yield* skip("a post whose thread the target's staff have locked");
  }
  if (!job.request.skipRefused) {
    return yield* failure(
      "refused",
      `${where}: "${words}". Have its admin lift that and run the command again; or give --skip-refused to leave such posts out.`,
    );
  }
  yield* warn(`${where} ("${words}"). It is left out.`);
  return yield* skip("a post that the target refused");
});

/** Gives the function that sends one post of a board, and counts it in `sent`. */
const makeLane = (
  { job, plan, survey, copies, sent, placed }: Sending,
  pace: Pace,
) => {
  const { session, request } = job;
  const room = makeThreadLimitCheck(job, copies);
  let done = 0;
  let bytes = 0;

  /** By the ledger, as a stop may come between its write and the end of the delivery. */
  const countIfPlaced = Effect.fnUntraced(function* (
    before: Entry,
    draft: Draft,
    opensThread: boolean,
  ) {
    const now = yield* entries.get(entryKey(job.port, before.post));
    const part = now?.parts[before.parts.length];
    if (!part || part.existing) return;
    const carried = draft.files.filter((file) => !file.bytes);
    sent.threads += Number(opensThread);
    sent.posts += 1;
    sent.files += carried.length;
    for (const { size } of carried) bytes += size;
  }, Effect.ignore);

  const sendPost = Effect.fnUntraced(function* (
    thread: FullThread,
    queued: Post,
  ) {
    const ref = postRef(thread, queued);
    // The thread may have been read hours ago, before a purge or a deletion.
    const source = (yield* shownPost(ref, request))?.post;
    if (source === undefined) return true;
    if (request.awaitFiles && (yield* awaitsFiles(ref, source))) return false;
    const losses = new Set<string>();
    const lose = (what: string) => void losses.add(what);
    const held = yield* entries.get(entryKey(job.port, ref));
    let entry = entryToResume(thread, source, held, request.retryRefused);
    const post = yield* withTargetLinks(job, source, lose, false);
    const lastBump = thread.posts.findLast((one) => bumped(thread, one));
    /** After a refusal, files go one at a time, to learn which is at fault. */
    let most = Number.POSITIVE_INFINITY;
    while (!isFinished(post, entry, session)) {
      const ported = yield* portedThreads.get(portedKey(job.port, thread));
      const files = filesLeft(post, entry, session).slice(0, most);
      const { limits } = session;
      const rest = remainderOf({ thread, post, files }, entry, ported, limits);
      const made = [...entry.losses, ...losses];
      const draft = session.compose(rest, {
        lose: (what) => made.push(what),
        meet: () => {},
      });
      if (!draft || !advances(draft, rest)) break;
      yield* checkFiles(draft);
      const copy = ported?.copies.find(({ id }) => id === draft.thread);
      const result: Entry | Refusal =
        copy && !(yield* isHeld(job, copy))
          ? { kind: "gone" }
          : yield* deliver(job, pace, {
              draft,
              entry: { ...entry, resumeAt: draft.resumeAt, losses: made },
              after: copy ? Effect.succeed(copy.last) : room.check,
              lastBump: queued === lastBump && entry.parts.length === 0,
            }).pipe(Effect.ensuring(countIfPlaced(entry, draft, !copy)));
      if (!("kind" in result)) {
        entry = result;
        const part = entry.parts.at(-1);
        if (placed) yield* placed(entry);
        if (!part || part.existing) continue;
        if (!copy) room.add(part.thread);
        yield* hideFiles(job, part);
        if (!copy && plan.pruning.ported > 0) yield* shelter(job, thread);
        continue;
      }
      const refusal = blame(job, result, draft);
      if (refusal.kind === "fileRefused" && draft.files.length > 1) most = 1;
      else entry = yield* afterRefusal(job, refusal, { entry, draft }, ported);
    }
    const label = `${job.name}: posts`;
    const total = Math.max(plan.posts, ++done);
    yield* progress({ label, done, total, bytes });
    return true;
  });

  const lane: Lane = { job, waiting: survey.waiting, send: sendPost };
  return { ...lane, review: room.review };
};

/** Drops from the ledger what the user has agreed to send again. */
export const begin = Effect.fnUntraced(function* (job: Job) {
  if (job.replaces) yield* forget(job.replaces);
  yield* forgetMissing(job);
});

/** Sends all that the plans found, to one site. It can be stopped at any instant. */
export const sendTogether = Effect.fnUntraced(function* (
  all: ReadonlyArray<Sending>,
) {
  if (!all[0]) return;
  const pace = makePace(all[0].job);
  const lanes = all.map((one) => makeLane(one, pace));
  const whole = yield* inOrder(lanes);
  for (const { review } of lanes) yield* review;
  for (const { sent } of all) sent.whole = whole;
});

/** Sends all that one board's plan found. */
export const sendAll = Effect.fnUntraced(function* (
  job: Job,
  planned: Planned,
) {
  const sent = nothingSent();
  yield* begin(job);
  yield* sendTogether([{ ...planned, job, sent }]);
  return sent;
});
