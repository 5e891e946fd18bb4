import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { boardCounts } from "../archive/counts.ts";
import { commit, type Key } from "../archive/table.ts";
import {
  boardKey,
  type FileJob,
  jobKey,
  numberKey,
  queue,
} from "../archive/tables.ts";
import { bracket } from "../base/bracket.ts";
import { concurrently } from "../base/concurrently.ts";
import type { BumpError } from "../base/error.ts";
import { progress } from "../base/reporter.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import type { HostGate } from "../net/gate.ts";
import { type Link, openLink } from "../net/link.ts";
import { Downloader } from "./downloader.ts";
import { makeFailures } from "./failures.ts";
import { fetchFile, fetchOriginal, type JobNews } from "./fetch-file.ts";
import { filesInDoubt, reconsiderFiles } from "./requeue.ts";
import { emptyTally, type Tally, tallyFile } from "./tally.ts";
import { type Target, targetRef } from "./target.ts";

export interface FileOptions {
  /** Asks again for files that are missing or in doubt. */
  readonly force?: boolean;
  /** For the daemon: it lets a failed job rest until its `retryAt`. */
  readonly background?: boolean;
  /** Runs before each job, and may hold it up. */
  readonly admit?: Effect.Effect<void, BumpError>;
}

export interface FileResult {
  readonly tally: Tally;
  readonly pendingFiles: number;
  readonly errors: ReadonlyArray<BumpError>;
}

const failuresInARow = 20;
/** Files that may wait to be synced while the next ones download. */
const unsynced = 256;
const day = 86_400_000;

/** A rest of more than a day was set by a clock that has since gone back. */
const isResting = ({ retryAt = 0 }: FileJob, now: number): boolean =>
  retryAt > now && retryAt <= now + day;

const nameOf = (job: FileJob): string => queue.keyOf(jobKey(job));

const postpone = Effect.fnUntraced(function* (job: FileJob, error: BumpError) {
  const rest = Math.min(error.retryAfter ?? 30_000 * 4 ** job.attempts, day);
  const retryAt = (yield* Clock.currentTimeMillis) + rest;
  const later = {
    ...job,
    attempts: job.attempts + 1,
    lastError: error.message,
    retryAt,
  };
  yield* commit([
    queue.expect(jobKey(job), job),
    queue.put(jobKey(job), later),
  ]);
});

const countPending = (ref: BoardRef, within: Key) =>
  within.length === boardKey(ref).length
    ? Effect.map(boardCounts(ref), ({ pending }) => pending)
    : Stream.runCount(queue.values(within));

/** A request that is already in line when `wall` is met is not sent either. */
const stoppingAt = (link: Link, wall: () => BumpError | undefined): Link => {
  const { transport } = link;
  const unlessWalled = Effect.suspend(() => wall() ?? Effect.void);
  const holding: HostGate["Type"]["holding"] = (turn, work) =>
    transport.gate.holding(turn, Effect.zipRight(unlessWalled, work));
  const gate = { ...transport.gate, holding };
  return { ...link, transport: { ...transport, gate } };
};

/** One run over a target's files. Its steps fail only for a fault on this machine. */
export const openFiles = Effect.fnUntraced(function* (
  target: Target,
  options: FileOptions = {},
) {
  const failures = makeFailures(failuresInARow);
  const wall = () => failures.errors.find(({ reason }) => reason === "wall");
  const link = stoppingAt(yield* openLink(target.site, target.board), wall);
  const { settings } = link.client;
  const ref = targetRef(target);
  const within =
    target.thread === undefined ? boardKey(ref) : numberKey(ref, target.thread);
  const reconsider = yield* Effect.cached(
    reconsiderFiles(ref, within, settings, options.force ?? false),
  );

  const concurrency = (yield* Downloader).concurrency(link);
  const tally = emptyTally();
  const failed = new Set<string>();
  /** The early jobs that are under way. */
  const begun = new Set<string>();
  const noneBegun = Effect.unsafeMakeLatch(true);
  const label = `${boardName(ref)}: files`;
  /** Unknown until the text is in. */
  let total: number | undefined;
  let done = 0;

  const undone: JobNews["undone"] = ({ size }) => {
    tally.storedFiles = Math.max(0, tally.storedFiles - 1);
    tally.storedBytes = Math.max(0, tally.storedBytes - size);
  };
  const attempt = Effect.fnUntraced(function* (
    job: FileJob,
    received: () => void,
  ) {
    if (failures.stopped()) return;
    const outcome = yield* Effect.either(
      fetchFile(link, job, { undone, received }),
    );
    if (outcome._tag === "Right") {
      failures.succeeded();
      tallyFile(tally, outcome.right);
    } else {
      // It was held back, so it has used up no try.
      if (outcome.left.reason === "wall" && wall()) return;
      yield* failures.failed(outcome.left);
      failed.add(nameOf(job));
      yield* postpone(job, outcome.left);
    }
    done += 1;
    if (total === undefined) return;
    yield* progress({
      label,
      done,
      total: Math.max(total, done),
      bytes: tally.storedBytes,
    });
  });
  const work = (job: FileJob, handOn: () => void) =>
    options.admit
      ? Effect.zipRight(options.admit, attempt(job, handOn))
      : attempt(job, handOn);

  const askAgainInDoubt = filesInDoubt(within).pipe(
    Stream.takeWhile(() => !failures.stopped()),
    Stream.runForEach(({ job, file }) =>
      Effect.matchEffect(fetchOriginal(link, job, file), {
        onSuccess: (got) => Effect.sync(() => tallyFile(tally, got)),
        onFailure: failures.failed,
      }),
    ),
  );

  /** The least tried go first, so that files which always fail hold up no others. */
  const workOffQueue = Effect.fnUntraced(function* (pending: number) {
    const now = yield* Clock.currentTimeMillis;
    const taken = new Set(begun);
    for (let attempts = 0; Number.isFinite(attempts) && !failures.stopped(); ) {
      let next = Number.POSITIVE_INFINITY;
      const isUp = (job: FileJob): boolean => {
        if (options.background && isResting(job, now)) return false;
        if (failed.has(nameOf(job)) || taken.has(nameOf(job))) return false;
        if (job.attempts > attempts) next = Math.min(next, job.attempts);
        return job.attempts === attempts;
      };
      yield* queue.values(within).pipe(
        Stream.takeWhile(() => !failures.stopped()),
        Stream.filter(isUp),
        concurrently(concurrency, work, Math.min(pending, unsynced)),
      );
      attempts = next;
    }
  });

  const ready = yield* Effect.cached(
    Effect.zipRight(reconsider, progress({ label, done })),
  );
  return {
    /** Does a job that the text, which is still being read, has just queued. */
    early: (job: FileJob, handOn: () => void) =>
      bracket(
        () => {
          begun.add(nameOf(job));
          noneBegun.unsafeClose();
        },
        () => Effect.zipRight(ready, work(job, handOn)),
        () => {
          begun.delete(nameOf(job));
          if (begun.size === 0) noneBegun.unsafeOpen();
        },
      ),
    /** Takes a wall or a pause that the text has met. */
    stop: failures.failed,
    /** Does the rest, or once it is stopped only counts it. */
    finish: Effect.fnUntraced(function* () {
      yield* reconsider;
      const pending = yield* countPending(ref, within);
      if (options.force && (yield* boardCounts(ref)).inDoubt > 0)
        yield* askAgainInDoubt;
      total = done - failed.size + pending;
      yield* progress({ label, done, total: Math.max(total, done) });
      if (pending > 0) yield* workOffQueue(pending);
      yield* noneBegun.await;
      const result: FileResult = {
        tally,
        pendingFiles: yield* countPending(ref, within),
        errors: failures.errors,
      };
      return result;
    }),
  };
});

export type FileRun = Effect.Effect.Success<ReturnType<typeof openFiles>>;

/** Works off a target's queued files. */
export const mirrorFiles = (target: Target, options?: FileOptions) =>
  Effect.flatMap(openFiles(target, options), (files) => files.finish());
