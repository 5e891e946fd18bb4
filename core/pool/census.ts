import { Queue } from "bullmq";
import * as Effect from "effect/Effect";
import { roster } from "./presence.ts";
import { openRedis, queueName } from "./redis.ts";
import { poolSettings } from "./settings.ts";

/** The pool's workers, and the jobs that none has taken yet. */
export const census = Effect.gen(function* () {
  const settings = yield* poolSettings;
  const line = yield* openRedis(settings);
  const workers = yield* roster(settings, line).workers;
  const waiting = yield* line.ask((connection) =>
    new Queue(queueName, {
      connection,
      prefix: settings.prefix,
      skipVersionCheck: true,
      skipMetasUpdate: true,
    })
      .on("error", () => {})
      .getWaitingCount(),
  );
  return {
    workers: workers.toSorted((a, b) => a.name.localeCompare(b.name)),
    waiting,
  };
}).pipe(Effect.scoped);
