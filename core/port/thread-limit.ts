import * as Effect from "effect/Effect";
import { failure } from "../base/error.ts";
import { type Job, record } from "./job.ts";
import { highest } from "./ledger.ts";
import { wouldPushOff } from "./plan.ts";
import { pushedOff } from "./pruning.ts";
import { readCatalog } from "./target.ts";

/**
 * Looks at the board before each new thread. A port takes hours, in which
 * others make threads too, and the board may hold fewer than the plan assumed.
 */
export const makeThreadLimitCheck = (job: Job, copies: ReadonlySet<string>) => {
  const ours = new Set(copies);
  /** The thread at the bottom when the last one was made, and the board's size. */
  let before: { bottom: string | undefined; size: number } | undefined;
  /** Threads that were made and that a stale catalog may not list yet. */
  const unlisted = new Set<string>();

  const look = Effect.gen(function* () {
    const catalog = (yield* readCatalog(job)) ?? [];
    const ids = catalog.map(({ id }) => id);
    const lost = before?.bottom;
    const didNotGrow = ids.length <= (before?.size ?? 0);
    if (lost && !ours.has(lost) && !ids.includes(lost) && didNotGrow) {
      yield* record(job, { capacity: ids.length });
      return yield* failure(
        "refused",
        `${job.name} has dropped its own thread ${lost} as a ported one came, so it seems to hold only ${ids.length}. The port has stopped. Have its admin raise ${job.session.settingNames.threads ?? "its thread limit"}, and give the limit as "portLimits": {"threads": N} in sites.json.`,
      );
    }
    return catalog;
  });

  const check = Effect.gen(function* () {
    const catalog = yield* look;
    const ids = catalog.map(({ id }) => id);
    const newest = highest(ids);
    for (const id of unlisted) {
      if (highest([id, newest]) === newest) unlisted.delete(id);
    }
    const arrivals = {
      newThreads: 1 + unlisted.size,
      risen: new Set<string>(),
    };
    const own = pushedOff(catalog, arrivals, job.session.limits).filter(
      (id) => !ours.has(id),
    );
    if (own.length > 0)
      return yield* failure("refused", wouldPushOff(job, own));
    before = { bottom: ids.at(-1), size: ids.length };
    return highest([newest, job.port.last]);
  });

  return {
    /** Fails if a thread would do harm; else gives the highest number in use. */
    check,
    /** Fails if the last thread has done harm. */
    review: Effect.suspend(() => (before ? Effect.asVoid(look) : Effect.void)),
    add: (thread: string) => {
      ours.add(thread);
      if (job.session.limits.threads !== undefined) unlisted.add(thread);
    },
  };
};
