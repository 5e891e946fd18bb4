import { startRate, topRate } from "../config/rate.ts";

// The pace of `--rate auto` at one host, as a pure function of its replies.
// Rates are requests a second, and times are milliseconds.

/** What became of one request. */
export interface Observation {
  /** Requests of one kind take about as long as each other. */
  readonly kind: string;
  readonly address: string;
  /** Until the reply's head came, so that a large file is no slow reply. */
  readonly latency: number;
  /** For how much of that bump itself was busy, and may have kept the reply waiting. */
  readonly busy?: number;
  /** Until its end. */
  readonly took: number;
  /** "refused" is a 429 or 503; "failed" is another 5xx, or no reply. */
  readonly outcome: "served" | "refused" | "failed";
  /** How long the host asked to be left alone. */
  readonly pause?: number;
}

/** What is kept of a host between runs. */
export interface Remembered {
  /** A little under what was too much. */
  readonly safe: number;
  readonly at: number;
}

/** The time since the start or a fall, and the replies that were served in it. */
interface Calm {
  readonly since: number;
  readonly served: number;
}

export interface AutoRate {
  readonly rate: number;
  /** Once something was too much: where the rate went on from, and is to level off. */
  readonly limit?: { readonly from: number; readonly safe: number };
  /** Good replies since the limit was set; at a low rate each counts for more. */
  readonly proof: number;
  readonly calm: Calm;
  /** The calm that ended as the limit was set. */
  readonly spent?: Calm;
  readonly hasFallen: boolean;
  /** When the last few requests were sent. */
  readonly sent: ReadonlyArray<number>;
  /** When each of the slow replies in a row came. */
  readonly slow: ReadonlyArray<number>;
  /** The last addresses that failed. One that does so again is just broken. */
  readonly failed: ReadonlyArray<string>;
  /** The last latencies, by kind: many, or a queue that grows slowly would pass for usual. */
  readonly usual: Readonly<Record<string, ReadonlyArray<number>>>;
}

/** Only a host that refuses is asked less often than at the start. */
const leastRate = 0.1;
/** For each good reply. It takes the rate from the start to the top in 9 s. */
const step = 0.26;
/** The share of what was too much that is taken for safe. */
const margin = 0.92;
/** By this factor, each good reply takes the rate back towards what is safe. */
const climb = 1.005;
/** Good replies after which what was too much is tried again. */
const retrial = 300;
/** Trouble within so many replies of the last is no accident. */
const soon = 40;
const day = 86_400_000;

const clamp = (value: number, least: number, most: number) =>
  Math.min(Math.max(value, least), most);

/** A `remembered` safe rate holds for a day, and doubles with each further day of its `age`. */
export const begin = (now: number, remembered = topRate, age = 0): AutoRate => {
  const safe = remembered * 2 ** Math.max(0, Math.abs(age) / day - 1);
  return {
    rate: Math.min(startRate, safe),
    limit: safe < topRate ? { from: safe, safe } : undefined,
    proof: 0,
    calm: { since: now, served: 0 },
    hasFallen: false,
    sent: [],
    slow: [],
    failed: [],
    usual: {},
  };
};

/** What the next run may take for safe; nothing if no limit is known. */
export const safeRate = ({ limit, rate }: AutoRate): number | undefined =>
  limit && Math.max(limit.safe, rate * 0.75);

/** It stays near what is safe for long, and then leaves it ever faster. */
const allowed = ({ limit, proof }: AutoRate): number => {
  if (!limit) return topRate;
  const { from, safe } = limit;
  const back = Math.min(from * climb ** proof, safe);
  return back * (1 + (1 - margin) * (proof / retrial) ** 4);
};

const quantile = (sorted: ReadonlyArray<number>, share: number): number =>
  sorted[Math.floor((sorted.length - 1) * share)] ?? 0;

const ascending = (values: ReadonlyArray<number>) =>
  values.toSorted((a, b) => a - b);

/** By the middle gap, so that one hitch does not count. */
const perSecond = (times: ReadonlyArray<number>): number => {
  if (times.length < 3) return Number.POSITIVE_INFINITY;
  const gaps = ascending(times)
    .map((time, at, all) => time - (all[at - 1] ?? 0))
    .slice(1);
  return 1000 / quantile(ascending(gaps), 0.5);
};

const meanOf = ({ since, served }: Calm, until: number): number =>
  (served * 1000) / Math.max(until - since, 1);

const isSlow = (
  { usual }: AutoRate,
  { kind, latency, busy = 0 }: Observation,
) => {
  const latencies = ascending(usual[kind] ?? []);
  const [low, high] = [quantile(latencies, 0.25), quantile(latencies, 0.75)];
  const spread = Math.max(2 * (high - low), high / 2, 50);
  return latencies.length >= 3 && latency - busy > high + spread;
};

/** The rate that met the trouble. Connections may have held it under what was allowed. */
const reached = ({ rate, sent, slow, limit }: AutoRate, isTrial: boolean) => {
  // Slow replies leave a queue as fast as the host can serve them.
  const actual = Math.min(perSecond(sent), perSecond(slow));
  return clamp(actual, isTrial && limit ? limit.safe : rate / 4, rate);
};

const fall = (state: AutoRate, seen: Observation, now: number): AutoRate => {
  const { calm, limit, hasFallen } = state;
  const { outcome, pause = 0 } = seen;
  const isTrial = limit !== undefined && state.rate > limit.safe * 1.02;
  const least =
    outcome === "refused" ? leastRate : Math.min(state.rate, startRate);
  const tooMuch = reached(state, isTrial);
  const fallen = {
    ...state,
    rate: Math.max(tooMuch / 2, least),
    calm: { since: now, served: 0 },
    hasFallen: true,
    sent: [],
    slow: [],
  };
  // After a hitch, requests reach the host together, however far apart they left.
  const isHitch = state.slow.length > 0 || isSlow(state, seen);
  const isRepeat = hasFallen && calm.served < soon;
  const isAccident =
    (outcome !== "refused" || isHitch) && !isRepeat && !isTrial;
  if (isAccident) return fallen;

  // Trouble that goes on was brought on by the rate before the last fall.
  const goesOn = hasFallen && calm.served < 3;
  const before = limit
    ? limit.safe * 0.85 ** calm.served
    : margin * 2 * tooMuch;
  // Then, or if the host asks for a long wait, a quota may be spent.
  const spent = (goesOn && state.spent) || calm;
  const quota =
    (goesOn || (pause > 2000 && !isTrial)) && spent.served >= soon
      ? Math.max(margin * meanOf(spent, now + pause), 1)
      : topRate;
  const safe = Math.max(
    Math.min(goesOn ? before : margin * tooMuch, quota),
    least,
  );
  // A burst allowance lets the rate overshoot, but not the mean between two refusals.
  const from = Math.max(clamp(meanOf(spent, now), safe / 2, safe), least);
  return { ...fallen, limit: { from, safe }, spent, proof: 0 };
};

/** The pace after a request that ended at `now`. */
export const observe = (
  before: AutoRate,
  seen: Observation,
  now: number,
  ceiling = topRate,
): AutoRate => {
  const { kind, address, latency, outcome } = seen;
  const sentAt = now - seen.took;
  // What was under way at a fall belongs to the same trouble.
  if (before.hasFallen && sentAt < before.calm.since) return before;
  const sent = [...before.sent.slice(-6), sentAt];
  const rate = Math.min(before.rate, ceiling);
  if (outcome === "failed" && before.failed.includes(address)) return before;
  if (outcome !== "served") {
    const failed = [...before.failed.slice(-15), address];
    return fall({ ...before, rate, sent, failed }, seen, now);
  }

  const isLate = isSlow(before, seen);
  const usual = [...(before.usual[kind] ?? []).slice(-200), latency];
  const state = {
    ...before,
    rate,
    sent,
    calm: { ...before.calm, served: before.calm.served + 1 },
    slow: isLate ? [...before.slow, now] : [],
    usual:
      isLate && before.slow.length > 0
        ? before.usual
        : { ...before.usual, [kind]: usual },
  };
  if (isLate) {
    // One hitch delays all that are under way, so it must outlast them.
    const lasts = state.slow.length >= 3 && sentAt >= (state.slow[0] ?? now);
    if (!lasts) return state;
    // Slowness at the starting rate is not bump's doing, but the host's new habit.
    return rate <= startRate
      ? {
          ...begin(now),
          rate,
          limit: rate < startRate ? state.limit : undefined,
        }
      : fall(state, seen, now);
  }
  const proved = {
    ...state,
    proof: state.proof + Math.max(1, startRate / rate),
  };
  const most = allowed(proved);
  return {
    ...proved,
    rate: Math.min(rate + step, most, topRate, ceiling),
    limit: most < topRate ? state.limit : undefined,
  };
};

/** How long so many requests will take, if the host stays as it is. */
export const timeFor = (
  state: AutoRate,
  requests: number,
  ceiling: number,
): number => {
  const top = Math.min(
    ceiling,
    topRate,
    Math.max(state.limit?.safe ?? topRate, state.rate),
  );
  let [time, left] = [0, requests];
  for (let { rate } = state; rate < top && left > 0; rate += step, left--)
    time += 1000 / rate;
  return time + (left * 1000) / top;
};
