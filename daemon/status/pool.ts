import * as Effect from "effect/Effect";
import { excerpt } from "../../core/base/printable.ts";
import { count, formatBytes } from "../../core/base/units.ts";
import { Configuration } from "../../core/config/configuration.ts";
import type { Presence } from "../../core/pool/protocol.ts";
import type { Metric, StatusPart } from "./part.ts";

const workerHelp = {
  busy: "Files that the worker has in hand.",
  files: "Files that the worker has stored since it started.",
  bytes: "Bytes that the worker has stored since it started.",
};

/** Two workers may have been given one name, and a series must come once. */
const workerMetrics = (workers: ReadonlyArray<Presence>): Metric[] =>
  (["busy", "files", "bytes"] as const).flatMap((field) =>
    [...new Set(workers.map(({ name }) => name))].map((worker) => ({
      name: `pool_worker_${field}`,
      help: workerHelp[field],
      labels: { worker },
      value: workers
        .filter(({ name }) => name === worker)
        .reduce((sum, one) => sum + one[field], 0),
    })),
  );

const lineOf = ({ name, busy, jobs, files, bytes }: Presence): string =>
  `  ${excerpt(name)}: ${busy} of ${jobs} in hand, ${count(files, "file")} stored (${formatBytes(bytes)})`;

export const poolPart: StatusPart = Effect.gen(function* () {
  const redis = (yield* Configuration).data.pool?.redis;
  if (redis === undefined) return undefined;
  const { workers, waiting, error } = yield* Effect.promise(
    () => import("../../core/pool/presence.ts"),
  ).pipe(
    Effect.flatMap(({ listWorkers }) => listWorkers),
    Effect.match({
      onSuccess: (found) => ({ ...found, error: null }),
      onFailure: ({ reason, message }) => ({
        workers: [],
        waiting: 0,
        error: { reason, message },
      }),
    }),
  );
  return {
    json: { redis, workers, waiting, error },
    lines: [
      `Pool: ${error?.message ?? `${count(workers.length, "worker")} at ${redis}, ${count(waiting, "job")} waiting.`}`,
      ...workers.map(lineOf),
    ],
    metrics: [
      { name: "pool_up", help: "1 if Redis answers.", value: Number(!error) },
      {
        name: "pool_workers",
        help: "Workers in the pool.",
        value: workers.length,
      },
      {
        name: "pool_jobs_waiting",
        help: "Jobs that no worker has taken yet.",
        value: waiting,
      },
      ...workerMetrics(workers),
    ],
  };
});
