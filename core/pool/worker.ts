import { Worker } from "bullmq";
import * as Effect from "effect/Effect";
import * as Either from "effect/Either";
import * as FiberSet from "effect/FiberSet";
import * as Option from "effect/Option";
import * as Schema from "effect/Schema";
import type { Blobs, Staged } from "../archive/blobs.ts";
import { ArchiveFolder } from "../archive/folder.ts";
import { sweepStaging } from "../archive/sweep.ts";
import { type BumpError, messageOf } from "../base/error.ts";
import { inform, warn } from "../base/reporter.ts";
import { count } from "../base/units.ts";
import { openBucket } from "../store/bucket.ts";
import { ownerOf, s3Blobs } from "../store/s3-blobs.ts";
import { type OwnerChannel, openOwnerChannel } from "./owner-channel.ts";
import { beatInterval, workerList } from "./presence.ts";
import { Envelope, Job, type Report, ToWorker } from "./protocol.ts";
import { openMailbox, openRedis, queueName } from "./redis.ts";
import { runJob } from "./run-job.ts";
import { type PoolSettings, poolSettings } from "./settings.ts";

const decodeEnvelope = Schema.decodeUnknownOption(Envelope);
const decodeJob = Schema.decodeUnknownOption(Job);

const declined = (message: string): Effect.Effect<Report> =>
  Effect.succeed({ kind: "declined", message });

/** Wrong settings end a worker at its start. A service that is down is waited for. */
const tolerate = (error: BumpError) =>
  error.reason === "config" ? error : warn(error.message);

/** Takes jobs from BullMQ for the scope. A job that is lost is its owner's to repeat. */
const consume = Effect.fnUntraced(function* <R>(
  settings: PoolSettings,
  take: (data: unknown) => Effect.Effect<void, never, R>,
) {
  const { client } = yield* openRedis(settings, {
    enableOfflineQueue: true,
    autoResendUnfulfilledCommands: true,
    maxRetriesPerRequest: null,
  });
  const run = yield* FiberSet.makeRuntimePromise<R>();
  yield* Effect.acquireRelease(
    Effect.sync(() =>
      new Worker(queueName, ({ data }) => run(take(data)), {
        connection: client,
        prefix: settings.prefix,
        concurrency: settings.jobs,
        maxStalledCount: 0,
        runRetryDelay: 1000,
        skipVersionCheck: true,
      }).on("error", () => {}),
    ),
    (worker) => Effect.sync(() => void worker.close(true).catch(() => {})),
  );
});

/** Works for the pool until it is interrupted. It opens no archive. */
export const runWorker = Effect.fnUntraced(function* (
  name: string,
  jobs?: number,
) {
  const configured = yield* poolSettings;
  const settings = { ...configured, jobs: jobs ?? configured.jobs };
  const { staging } = yield* ArchiveFolder;
  const bucket = yield* openBucket(settings.store);
  const redis = yield* openRedis(settings);
  const lines = new Map<string, OwnerChannel>();
  const mailbox = yield* openMailbox(settings, redis, ToWorker, {
    message: (message) => lines.get(message.job)?.receive(message),
    broken: () => {
      for (const line of lines.values()) line.hangUp();
    },
  });
  const totals = { files: 0, bytes: 0 };

  let held: { archive: string; blobs: Blobs["Type"] } | undefined;
  const storeOf = (archive: string) => {
    if (held?.archive !== archive)
      held = { archive, blobs: s3Blobs(bucket, archive) };
    const { blobs } = held;
    return {
      put: (staged: Staged) =>
        Effect.map(blobs.put(staged), () => {
          totals.files += 1;
          totals.bytes += staged.size;
        }),
    };
  };

  let lastRefusal: string | undefined;
  const work = (data: unknown, line: OwnerChannel) =>
    Option.match(decodeJob(data), {
      onSome: (job) => runJob(job, line, storeOf(job.archive), staging),
      onNone: () =>
        declined("It cannot read the job. Run the same bump on both machines."),
    }).pipe(
      Effect.catchAllDefect((defect) =>
        declined(`This is a fault in bump: ${messageOf(defect).slice(0, 500)}`),
      ),
      Effect.tap((report) => {
        if (report.kind !== "declined" || report.message === lastRefusal)
          return Effect.void;
        lastRefusal = report.message;
        return warn(`A job was handed back. ${report.message}`);
      }),
    );

  const take = Effect.fnUntraced(function* (data: unknown) {
    const job = Option.getOrUndefined(decodeEnvelope(data));
    if (
      job === undefined ||
      Either.isLeft(yield* Effect.either(mailbox.listen))
    )
      return;
    const me = { id: mailbox.id, name };
    const line = yield* openOwnerChannel(job, me, mailbox.send);
    let report: Report = { kind: "returned" };
    lines.set(job.id, line);
    yield* Effect.addFinalizer(() =>
      Effect.sync(() => {
        lines.delete(job.id);
        void line.tell({ kind: "report", report });
      }),
    );
    report = yield* Effect.raceFirst(
      work(data, line),
      Effect.as(line.cutOff, report),
    );
  }, Effect.scoped);

  const { announce, leave } = workerList(settings, redis);
  const present = Effect.suspend(() =>
    Effect.zipRight(
      mailbox.listen,
      announce(mailbox.id, {
        name,
        jobs: settings.jobs,
        busy: lines.size,
        ...totals,
      }),
    ),
  );

  yield* Effect.catchAll(ownerOf(bucket), tolerate);
  yield* Effect.forkScoped(
    Effect.forever(Effect.zipRight(sweepStaging, Effect.sleep("1 day"))),
  );
  // Its answer also shows that the reports of the jobs which were stopped have left.
  yield* Effect.addFinalizer(() => leave(mailbox.id));
  yield* consume(settings, take);
  for (let said: string | undefined; ; ) {
    const error = Either.getLeft(yield* Effect.either(present)).pipe(
      Option.getOrUndefined,
    );
    const state = error?.reason ?? "joined";
    if (error && said === undefined) yield* tolerate(error);
    else if (error && state !== said) yield* warn(error.message);
    else if (state !== said) {
      yield* inform(
        `${name} has joined the pool at ${settings.redis}, and takes ${count(settings.jobs, "file")} at once for ${bucket.place}.`,
      );
    }
    said = state;
    yield* Effect.sleep(beatInterval(settings.lease));
  }
}, Effect.scoped);
