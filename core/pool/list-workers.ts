import * as Effect from "effect/Effect";
import { jobQueue } from "./job-queue.ts";
import { roster } from "./presence.ts";
import { openRedis } from "./redis.ts";
import { poolSettings } from "./settings.ts";

/** The pool's workers, and the jobs that none has taken yet. */
export const listWorkers = Effect.gen(function* () {
  const settings = yield* poolSettings;
  const line = yield* openRedis(settings);
  const workers = yield* roster(settings, line).workers;
  const waiting = yield* line.ask(() =>
    jobQueue(settings, line).getWaitingCount(),
  );
  return {
    workers: workers.toSorted((a, b) => a.name.localeCompare(b.name)),
    waiting,
  };
}).pipe(Effect.scoped);
