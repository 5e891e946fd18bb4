import { createHash } from "node:crypto";
import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Random from "effect/Random";
import { commit } from "../../core/archive/table.ts";
import { inform, Reporter, warn } from "../../core/base/reporter.ts";
import { formatDuration } from "../../core/base/units.ts";
import { type Config, Configuration } from "../../core/config/configuration.ts";
import { siteEntry } from "../../core/config/layers.ts";
import { resolvePlace, targetsAt } from "../../core/mirror/resolve.ts";
import type { Place } from "../../core/mirror/target.ts";
import type { Alerts } from "../alerts/index.ts";
import { withoutRepeats } from "../log.ts";
import { contained } from "../retrying.ts";
import { type Watch, watchName, writtenSettings } from "../watched.ts";
import { checkText } from "./check.ts";
import type { Priority } from "./priority.ts";
import { listings, planKey, plans } from "./records.ts";
import {
  type Bounds,
  boundsOf,
  nextPlan,
  type Outcome,
  type Plan,
  waitLeft,
} from "./schedule.ts";

/** Timers stand still while a machine sleeps, so the date is read this often. */
const longestSleep = 600_000;

/** Ends by the timers or by the date, whichever comes first. */
const waitUntilDue = Effect.fnUntraced(function* (plan: Plan) {
  let left = Number.POSITIVE_INFINITY;
  while (true) {
    left = Math.min(left, waitLeft(plan, yield* Clock.currentTimeMillis));
    if (left <= 0) return;
    yield* Effect.sleep(Math.min(left, longestSleep));
    left -= longestSleep;
  }
});

export interface Routine<R> {
  readonly bounds: Bounds;
  readonly check: (
    before: Plan | undefined,
  ) => Effect.Effect<Outcome, never, R>;
  readonly settle: (plan: Plan) => Effect.Effect<void, never, R>;
}

export const checkOnce = Effect.fnUntraced(function* <R>(
  { bounds, check, settle }: Routine<R>,
  before: Plan | undefined,
) {
  const outcome = yield* check(before);
  const now = yield* Clock.currentTimeMillis;
  const plan = nextPlan(before, outcome, bounds, now, yield* Random.next);
  yield* settle(plan);
  return plan;
});

/** Checks whenever the plan says, until it says that nothing is left. */
export const keepChecking = Effect.fnUntraced(function* <R>(
  routine: Routine<R>,
  held: Plan | undefined,
) {
  for (let plan = held; plan?.nextAt !== null; ) {
    if (plan) yield* waitUntilDue(plan);
    plan = yield* checkOnce(routine, plan);
  }
});

const listingInterval = 6 * 3_600_000;

export const boardOf = ({ site, board }: Watch) => watchName({ site, board });

const digestOf = (config: Config, watch: Watch): string => {
  const { url, engine, addresses } = siteEntry(config, watch.site) ?? {};
  const settings = [url, engine, addresses, writtenSettings(config, watch)];
  return createHash("sha256").update(JSON.stringify(settings)).digest("hex");
};

const listBoards = Effect.fnUntraced(function* (place: Place) {
  const boards = (yield* targetsAt(place)).map(({ board }) => board);
  const key = [place.site.name];
  // A board that is taken off the list may still be served.
  const held = (yield* listings.get(key)) ?? [];
  const all = [...new Set([...held, ...boards])];
  if (all.length > held.length) yield* commit([listings.put(key, all)]);
  return { changes: 0 };
});

/** A watch's routine, and the plan that it goes on from. */
export const openWatch = Effect.fnUntraced(function* <R>(
  watch: Watch,
  priority: Priority,
  alerts: Alerts,
  /** Runs whenever the site has answered. */
  reached: (place: Place) => Effect.Effect<unknown, never, R>,
) {
  const config = yield* Configuration;
  const { board, search, thread } = watch;
  const [name, key] = [watchName(watch), planKey(watch)];
  const settings = digestOf(config, watch);
  const own = boundsOf(writtenSettings(config, watch));
  const bounds =
    board === undefined
      ? { ...own, longest: Math.max(own.longest, listingInterval) }
      : own;
  const stored = yield* plans.get(key);
  // New settings may be the cure, such as a cookie for a wall: try them now.
  const held: Plan | undefined =
    stored && stored.settings !== settings
      ? { ...stored, nextAt: 0, failures: 0 }
      : stored;
  let failing = Boolean(held?.trouble);
  if (held) yield* alerts.report(name, boardOf(watch), held.trouble);

  const nextReporter = withoutRepeats(yield* Reporter);
  let place: Place | undefined;
  const check = Effect.fnUntraced(
    function* (before: Plan | undefined) {
      place ??= yield* resolvePlace(boardOf(watch));
      const { site } = place;
      const outcome: Outcome =
        board === undefined
          ? yield* listBoards({ site })
          : yield* priority.forText(
              checkText(
                name,
                { site, board, search, thread },
                bounds,
                before,
                nextReporter(),
              ),
            );
      yield* reached({ site, board });
      return outcome;
    },
    contained,
    Effect.catchAll((error) => Effect.succeed<Outcome>({ error })),
  );
  const settle = Effect.fnUntraced(function* (plan: Plan) {
    const wait = formatDuration((plan.nextAt ?? 0) - plan.checkedAt);
    if (plan.trouble)
      yield* warn(`${name}: ${plan.trouble.text} Next try in ${wait}.`);
    else if (failing) yield* inform(`${name} works again.`);
    failing = plan.trouble !== null;
    yield* alerts.report(name, boardOf(watch), plan.trouble);
    // A disk that takes no write has failed the check too, and was named there.
    yield* Effect.ignore(commit([plans.put(key, { ...plan, settings })]));
  });
  return { routine: { bounds, check, settle }, held };
});
