import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import type { CatalogEntry } from "../adapter/importer.ts";
import { failure } from "../base/error.ts";
import { count } from "../base/units.ts";
import { type Job, record } from "./job.ts";
import { highest, isAfter } from "./ledger.ts";
import { listed, wouldPushOff } from "./plan.ts";
import { isUnsure, pushedOff, safeSize } from "./pruning.ts";
import { readCatalog, settled } from "./target.ts";

/** A list can take many requests, so one this young will do while there is this much room. */
const ample = { millis: 30_000, threads: 20 };

/** What vanishes from the first places was deleted, not pruned. */
const firstPage = 10;

/**
 * Looks at the board before each new thread. A port takes hours, in which
 * others make threads too, and the board may hold fewer than the plan assumed.
 */
export const makeThreadLimitCheck = (job: Job, copies: ReadonlySet<string>) => {
  const ours = new Set(copies);
  const { limits, settingNames } = job.session;
  const unsure = isUnsure(job.session);
  let last: { threads: ReadonlyArray<CatalogEntry>; time: number } | undefined;
  /** Threads that were made and that the last list does not have. */
  let unlisted: string[] = [];

  const newest = (threads: ReadonlyArray<CatalogEntry>) =>
    highest(threads.map(({ id }) => id));

  /** What went from the lower places as threads were made, against the plan. */
  const pruned = (threads: ReadonlyArray<CatalogEntry>) => {
    if (!last || unlisted.length === 0) return [];
    if (!unsure && threads.length < (limits.threads ?? 0)) return [];
    const unforeseen =
      unsure && !limits.earlyPruning && threads.length < (limits.threads ?? 0);
    const still = new Set(threads.map(({ id }) => id));
    return last.threads
      .slice(Math.max(0, Math.min(firstPage, last.threads.length - 3)))
      .map(({ id }) => id)
      .filter((id) => !still.has(id) && (unforeseen || !ours.has(id)));
  };

  const look = Effect.gen(function* () {
    const threads = yield* settled(
      job.session.uncached || limits.threads === undefined ? 0 : job.settleTime,
      Effect.map(readCatalog(job), (catalog) => catalog ?? []),
      (now) => !isAfter(highest(unlisted), newest(now)),
    );
    const lost = pruned(threads);
    if (lost.length > 0) {
      const own = lost.filter((id) => !ours.has(id));
      const what =
        own.length > 0
          ? `${count(own.length, "thread")} of its own (${listed(own)})`
          : "a ported thread";
      yield* record(job, { capacity: threads.length });
      return yield* failure(
        "refused",
        `${job.name} has dropped ${what} as a new one came, so it seems to hold only ${threads.length}. The port has stopped. Have its admin raise ${settingNames.threads ?? "its thread limit"} and turn off ${settingNames.earlyPruning ?? "early pruning"}, and give the limit as "portLimits": {"threads": N} in sites.json.`,
      );
    }
    unlisted = unlisted.filter((id) => isAfter(id, newest(threads)));
    last = { threads, time: yield* Clock.currentTimeMillis };
    return threads;
  });

  const check = Effect.gen(function* () {
    const now = yield* Clock.currentTimeMillis;
    const roomy =
      last !== undefined &&
      !unsure &&
      now - last.time < ample.millis &&
      last.threads.length + unlisted.length + ample.threads < safeSize(limits);
    const threads = roomy && last ? last.threads : yield* look;
    const arrivals = {
      newThreads: 1 + unlisted.length,
      risen: new Set<string>(),
    };
    const own = pushedOff(threads, arrivals, limits).filter(
      (id) => !ours.has(id),
    );
    if (own.length > 0)
      return yield* failure("refused", wouldPushOff(job, own));
    return highest([newest(threads), job.port.last]);
  });

  return {
    /** Fails if a thread would do harm; else gives the highest number in use. */
    check,
    /** Fails if the last thread has done harm. */
    review: Effect.suspend(() =>
      unlisted.length > 0 ? Effect.asVoid(look) : Effect.void,
    ),
    add: (thread: string) => {
      ours.add(thread);
      if (limits.threads !== undefined) unlisted.push(thread);
    },
  };
};
