import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Random from "effect/Random";
import {
  type Bounds,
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
