import { begin, observe } from "../../../core/net/auto-rate.ts";
import { seeded } from "../../support/random.ts";

/**
 * Has the controller send `count` requests to a host over four connections, on
 * a simulated clock. A verdict may also give a `kind`, and a `body`'s milliseconds.
 */
export const simulate = (
  host,
  count,
  { seed = 1, safe, age, ceiling } = {},
) => {
  const random = seeded(seed);
  let state = begin(0, safe, age);
  let [now, last, pausedUntil] = [0, Number.NEGATIVE_INFINITY, 0];
  const free = [0, 0, 0, 0];
  const heads = [];
  const log = [];
  while (log.length < count) {
    const slot = last + 1000 / state.rate;
    const next = Math.max(now, slot, pausedUntil, Math.min(...free));
    if (heads[0]?.at <= next) {
      const { at, seen } = heads.shift();
      now = at;
      state = observe(state, seen, now, ceiling);
      pausedUntil = Math.max(pausedUntil, now + (seen.pause ?? 0));
      continue;
    }
    now = last = next;
    const way = random.below(8);
    const verdict = host(now + way, random, log.length);
    const { status = 200, kind = "page", body = 0, retryAfter } = verdict;
    const { address = `${log.length}` } = verdict;
    const latency = way + verdict.delay;
    const pause = retryAfter ? retryAfter * 1000 : status === 429 ? 2000 : 0;
    const outcome = { 200: "served", 500: "failed" }[status] ?? "refused";
    free[free.indexOf(Math.min(...free))] = now + latency + body;
    heads.push({
      at: now + latency + body,
      seen: { kind, address, latency, took: latency + body, outcome, pause },
    });
    heads.sort((a, b) => a.at - b.at);
    log.push({ at: now, rate: state.rate, status, latency });
  }
  const served = (part) => part.filter(({ status }) => status === 200).length;
  /** Replies served a second, from request number `from` on. */
  const speed = (from = 0) =>
    (served(log.slice(from)) * 1000) / (log.at(-1).at - log[from].at);
  return { state, log, speed, refused: 1 - served(log) / count };
};
