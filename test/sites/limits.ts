// The ways in which a host limits its guests. Each takes the time of a request,
// in milliseconds, and says how it is answered.

import { setTimeout } from "node:timers/promises";

export interface Verdict {
  /** Milliseconds until the reply's head. */
  readonly delay: number;
  readonly status?: number;
  /** Seconds. */
  readonly retryAfter?: number;
}

export type Limit = (now: number) => Verdict;

/** As nginx's `limit_req` with `nodelay`. */
export const tokenBucket = (
  rate: number,
  burst: number,
  refusal: Partial<Verdict> = {},
): Limit => {
  let [tokens, last] = [1 + burst, Number.NEGATIVE_INFINITY];
  return (now) => {
    tokens = Math.min(1 + burst, tokens + ((now - last) * rate) / 1000);
    last = now;
    if (tokens < 1) return { delay: 100, status: 429, ...refusal };
    tokens -= 1;
    return { delay: 100 };
  };
};

export const fixedWindow = (
  rate: number,
  seconds: number,
  tells: boolean,
): Limit => {
  let [window, count] = [-1, 0];
  return (now) => {
    const at = Math.floor(now / 1000 / seconds);
    [window, count] = [at, at === window ? count + 1 : 1];
    if (count <= rate * seconds) return { delay: 100 };
    const left = Math.ceil((at + 1) * seconds - now / 1000);
    return { delay: 100, status: 429, retryAfter: tells ? left : undefined };
  };
};

/** One worker, which serves so many a second. */
export const queue = (rate: number): Limit => {
  let free = 0;
  return (now) => {
    free = Math.max(free, now) + 1000 / rate;
    return { delay: free - now };
  };
};

/** Every reply is late while the last second had too many requests. */
export const tarpit = (rate: number): Limit => {
  let recent: number[] = [];
  return (now) => {
    recent = [...recent.filter((time) => time > now - 1000), now];
    return { delay: recent.length > rate ? 600 : 100 };
  };
};

/** Puts a limit before a stand-in, and gives the list of its verdicts. */
export const enforce = (site, limit: Limit) => {
  const verdicts: Array<Verdict & { at: number }> = [];
  site.intercept = async (_, response) => {
    const at = performance.now();
    const verdict = limit(at);
    const { delay, status, retryAfter } = verdict;
    verdicts.push({ ...verdict, at });
    await setTimeout(delay);
    if (status === undefined) return false;
    response
      .writeHead(status, retryAfter ? { "retry-after": retryAfter } : {})
      .end();
    return true;
  };
  return verdicts;
};

/** The host stands still for a second in every so many, and then takes all that waited at once. */
export const withHitches =
  (limit: Limit, seconds: number): Limit =>
  (now) => {
    const late = Math.max(0, 1000 - ((now + 4000) % (seconds * 1000)));
    const verdict = limit(now + late);
    return { ...verdict, delay: verdict.delay + late };
  };
