import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { boardCounts } from "../archive/counts.ts";
import { Keeper } from "../archive/keeper.ts";
import { commit, type Key } from "../archive/table.ts";
import {
  boardKey,
  type FileJob,
  jobKey,
  numberKey,
  queue,
} from "../archive/tables.ts";
import { concurrently } from "../base/concurrently.ts";
import type { BumpError } from "../base/error.ts";
import { progress } from "../base/reporter.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import { openLink } from "../net/link.ts";
import { Downloader } from "./downloader.ts";
import { makeFailures } from "./failures.ts";
import { fetchFile, fetchOriginal, type Undone } from "./fetch-file.ts";
import { filesInDoubt, reconsiderFiles } from "./requeue.ts";
import { emptyTally, type Tally, tallyFile } from "./tally.ts";
import { type Target, targetRef } from "./target.ts";

export interface FileOptions {
  /** Asks again for files that are missing or in doubt. */
  readonly force?: boolean;
  /**
   * For work that shares the host with other passes: it leaves a connection
   * free for text, and lets a failed job rest until its `retryAt`.
   */
  readonly background?: boolean;
  /** A wall or pause that the text met: the queue is only counted. */
  readonly stoppedBy?: BumpError;
  /** Runs before each job, and may hold it up. */
  readonly admit?: Effect.Effect<void, BumpError>;
}

export interface FileResult {
  readonly tally: Tally;
  readonly pendingFiles: number;
  readonly errors: ReadonlyArray<BumpError>;
}

const failuresInARow = 20;
const day = 86_400_000;

/** A rest of more than a day was set by a clock that has since gone back. */
const isResting = ({ retryAt = 0 }: FileJob, now: number): boolean =>
  retryAt > now && retryAt <= now + day;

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

/** Works off a target's queued files. It fails only for a fault on this machine. */
export const mirrorFiles = Effect.fnUntraced(function* (
  target: Target,
  options: FileOptions = {},
) {
  const link = yield* openLink(target.site, target.board);
  const { settings, site } = link.client;
  const ref = targetRef(target);
  const within =
    target.thread === undefined ? boardKey(ref) : numberKey(ref, target.thread);
  yield* reconsiderFiles(ref, within, settings, options.force ?? false);

  const keeper = yield* Keeper;
  const concurrency = (yield* Downloader).concurrency(link);
  const tally = emptyTally();
  const failures = makeFailures(failuresInARow);
  if (options.stoppedBy) yield* failures.failed(options.stoppedBy);
  const failed = new Set<string>();
  const label = `${boardName(ref)}: files`;
  const total = yield* countPending(ref, within);
  let done = 0;

  const undone: Undone = ({ size }) => {
    tally.storedFiles = Math.max(0, tally.storedFiles - 1);
    tally.storedBytes = Math.max(0, tally.storedBytes - size);
  };
  const attempt = Effect.fnUntraced(function* (job: FileJob) {
    if (failures.stopped()) return;
    const outcome = yield* Effect.either(fetchFile(link, job, undone));
    if (outcome._tag === "Right") {
      failures.succeeded();
      tallyFile(tally, outcome.right);
    } else {
      yield* failures.failed(outcome.left);
      failed.add(queue.keyOf(jobKey(job)));
      yield* postpone(job, outcome.left);
    }
    yield* progress({
      label,
      done: ++done,
      total: Math.max(total, done),
      bytes: tally.storedBytes,
    });
  });
  const work = (job: FileJob) => {
    const connections = Math.max(1, settings.concurrency - 1);
    const inTurn = options.background
      ? keeper.holding(`media ${site.name}`, connections, attempt(job))
      : attempt(job);
    return options.admit ? Effect.zipRight(options.admit, inTurn) : inTurn;
  };

  if (options.force && (yield* boardCounts(ref)).inDoubt > 0) {
    yield* filesInDoubt(within).pipe(
      Stream.takeWhile(() => !failures.stopped()),
      Stream.runForEach(({ job, file }) =>
        Effect.matchEffect(fetchOriginal(link, job, file), {
          onSuccess: (got) => Effect.sync(() => tallyFile(tally, got)),
          onFailure: failures.failed,
        }),
      ),
    );
  }

  // The least tried go first, so that files which always fail hold up no others.
  const now = yield* Clock.currentTimeMillis;
  yield* progress({ label, done, total });
  for (
    let attempts = 0;
    total > 0 && Number.isFinite(attempts) && !failures.stopped();
  ) {
    let next = Number.POSITIVE_INFINITY;
    const isUp = (job: FileJob): boolean => {
      if (options.background && isResting(job, now)) return false;
      if (failed.size > 0 && failed.has(queue.keyOf(jobKey(job)))) return false;
      if (job.attempts > attempts) next = Math.min(next, job.attempts);
      return job.attempts === attempts;
    };
    yield* queue.values(within).pipe(
      Stream.takeWhile(() => !failures.stopped()),
      Stream.filter(isUp),
      concurrently(concurrency, work),
    );
    attempts = next;
  }
  const result: FileResult = {
    tally,
    pendingFiles: yield* countPending(ref, within),
    errors: failures.errors,
  };
  return result;
});
