import type { Reason } from "../../core/base/error.ts";
import { toMillis } from "../../core/base/units.ts";
import type { Settings } from "../../core/config/schema.ts";

const hour = 3_600_000;
const jitter = 0.1;
/** A burst is followed at once, and a night's lull forgets no busy day. */
const memories = [hour / 2, 24 * hour];

/** Milliseconds between checks. */
export interface Bounds {
  readonly shortest: number;
  readonly longest: number;
}

export const boundsOf = ({ every, minEvery, maxEvery }: Settings): Bounds => {
  const millis = (given: string | number) => Math.max(toMillis(given), 100);
  if (every !== undefined)
    return { shortest: millis(every), longest: millis(every) };
  const longest = millis(maxEvery ?? "2h");
  const shortest = minEvery ?? Math.min(120, longest / 1000);
  return {
    shortest: millis(shortest),
    longest: Math.max(longest, millis(shortest)),
  };
};

/** With the jitter, which a fixed interval has too. */
export const longestWait = ({ longest }: Bounds) => longest * (1 + jitter);

export interface Problem {
  readonly reason: Reason;
  readonly text: string;
  /** When the failures in a row began. */
  readonly since: number;
}

/** When a watch was checked, what is known of its pace, and when it is due. */
export interface Plan {
  readonly checkedAt: number;
  /** Null once there is nothing left to check. */
  readonly nextAt: number | null;
  /** The last wait after a success, before jitter. */
  readonly interval: number;
  readonly reachedAt: number | null;
  /** For each of `memories`: changes, and the time they took, both fading. */
  readonly activity: ReadonlyArray<readonly [changes: number, time: number]>;
  readonly failures: number;
  readonly trouble: Problem | null;
}

export type Outcome =
  | { readonly changes: number; readonly ended?: boolean }
  | {
      readonly error: { reason: Reason; message: string; retryAfter?: number };
    };

const clamp = (value: number, least: number, most: number) =>
  Math.min(Math.max(value, least), most);

/** About one change a check. The wait never more than doubles. */
const afterSuccess = (plan: Plan, changes: number, now: number) => {
  const elapsed = now - (plan.reachedAt ?? now);
  // The first pass finds years of posts, which say nothing of today's pace.
  if (elapsed <= 0) return { activity: plan.activity, wanted: plan.interval };
  const activity = memories.map((memory, at) => {
    const [count, time] = plan.activity[at] ?? [0, 0];
    const kept = Math.exp(-elapsed / memory);
    return [count * kept + changes, time * kept + elapsed] as const;
  });
  const gaps = activity.map(([count, time]) => time / count);
  return { activity, wanted: Math.min(plan.interval * 2, ...gaps) };
};

const backOff = (failures: number, reason: Reason, bounds: Bounds) => {
  const most = Math.max(bounds.longest, Math.min(hour, bounds.shortest * 30));
  // A wall stays until a person acts, so asking sooner only annoys.
  return reason === "wall"
    ? most
    : Math.min(bounds.shortest * 2 ** failures, most);
};

/** The plan after a check. `chance`, from 0 to 1, makes the jitter. */
export const nextPlan = (
  before: Plan | undefined,
  outcome: Outcome,
  bounds: Bounds,
  now: number,
  chance: number,
): Plan => {
  const { shortest, longest } = bounds;
  const plan: Plan = {
    nextAt: now,
    interval: shortest,
    reachedAt: null,
    activity: [],
    failures: 0,
    trouble: null,
    ...before,
    checkedAt: now,
  };
  const spread = 1 + jitter * (2 * chance - 1);
  if ("error" in outcome) {
    const { reason, message, retryAfter = 0 } = outcome.error;
    const failures = plan.failures + 1;
    const since = Math.min(plan.trouble?.since ?? now, now);
    const wait = backOff(failures, reason, bounds) * spread;
    return {
      ...plan,
      failures,
      trouble: { reason, text: message, since },
      nextAt: now + Math.ceil(Math.max(wait, retryAfter)),
    };
  }
  const { activity, wanted } = afterSuccess(plan, outcome.changes, now);
  // Bounds that leave room for the jitter hold with it.
  const [least, most] = [shortest / (1 - jitter), longest / (1 + jitter)];
  const interval =
    least <= most ? clamp(wanted, least, most) : (shortest + longest) / 2;
  return {
    ...plan,
    activity,
    interval,
    reachedAt: now,
    failures: 0,
    trouble: null,
    nextAt: outcome.ended ? null : now + Math.round(interval * spread),
  };
};

/** Nothing is left of a wait that began after `now`: the clock was set back. */
export const waitLeft = (plan: Plan, now: number): number =>
  now < plan.checkedAt ? 0 : Math.max(0, (plan.nextAt ?? now) - now);
