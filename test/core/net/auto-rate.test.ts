import { expect, test } from "vitest";
import { begin, safeRate, timeFor } from "../../../core/net/auto-rate.ts";
import {
  fixedWindow,
  queue,
  tarpit,
  tokenBucket,
  withHitches,
} from "../../sites/limits.ts";
import { sized } from "../../support/size.ts";
import { simulate } from "./simulate-rate.ts";

const day = 86_400_000;
const seeds = Array.from({ length: sized(2, 30) }, (_, seed) => seed + 1);
const healthy = () => ({ delay: 100 });
const rates = (log) => log.map(({ rate }) => rate);

test("a healthy host is taken from 2 to 20 a second in 10 s, as foretold", () => {
  const { log } = simulate(healthy, 500);
  expect([log[0].rate, Math.max(...rates(log))]).toEqual([2, 20]);
  expect(log.find(({ rate }) => rate === 20).at).toBeLessThan(10_000);
  expect(timeFor(begin(0), 500, 20) / log.at(-1).at).toBeCloseTo(1, 1);
});

test.each([0.1, 5])(
  "a ceiling of %d holds from the second request",
  (ceiling) => {
    const { log } = simulate(healthy, 100, { ceiling });
    expect(Math.max(...rates(log.slice(1)))).toBe(ceiling);
  },
);

test.each(
  Object.entries({
    "a bucket": () => tokenBucket(5, 0),
    "a bucket with Retry-After": () => tokenBucket(5, 0, { retryAfter: 1 }),
    "a bucket that answers 503": () => tokenBucket(5, 0, { status: 503 }),
    "a bucket that answers 500": () => tokenBucket(5, 2, { status: 500 }),
    "a small burst": () => tokenBucket(5, 4),
    "a burst with Retry-After": () => tokenBucket(5, 20, { retryAfter: 1 }),
    "a large burst": () => tokenBucket(5, 100),
    "a window of a second": () => fixedWindow(5, 1, false),
    "the same with Retry-After": () => fixedWindow(5, 1, true),
    "a window of 10 s": () => fixedWindow(5, 10, false),
    "a minute's window with Retry-After": () => fixedWindow(5, 60, true),
  }),
)("%s of 5 a second is settled at, with few refused", (_, host) => {
  for (const seed of seeds) {
    const { speed, refused } = simulate(host(), 1200, { seed });
    expect(refused).toBeLessThan(0.02);
    expect(speed(600)).toBeGreaterThan(4);
    expect(speed(600)).toBeLessThan(5.2);
  }
});

test.each([
  ["a queue", queue, 240],
  ["a host that delays its replies", tarpit, 170],
])("%s above 5 a second is not kept slow", (_, host, latency) => {
  for (const seed of seeds) {
    const { speed, log } = simulate(host(5), 1200, { seed });
    const late = log.slice(600);
    expect(speed(600)).toBeGreaterThan(4);
    expect(speed(600)).toBeLessThan(5);
    expect(late.reduce((sum, one) => sum + one.latency, 0) / 600).toBeLessThan(
      latency,
    );
  }
});

test("a host that allows less than the start is obeyed too", () => {
  const { speed, refused } = simulate(tokenBucket(1, 0), 600);
  expect(refused).toBeLessThan(0.02);
  expect(speed(300)).toBeGreaterThan(0.8);
});

test.each([
  ["jitter", (_, random) => ({ delay: 30 - 80 * Math.log(1 - random.next()) })],
  ["Tor", (_, random) => ({ delay: 300 - 400 * Math.log(1 - random.next()) })],
  [
    "large files among small pages",
    (_, random) =>
      random.chance(0.1)
        ? { kind: "file", delay: 250, body: 4000 }
        : { delay: 30 },
  ],
])("%s is not taken for overload", (_, host) => {
  for (const seed of seeds) {
    const { log } = simulate(host, 1200, { seed });
    expect(rates(log).filter((rate) => rate === 20).length).toBeGreaterThan(
      950,
    );
  }
});

test.each([
  ["a stray 500", (n) => n === 200 && { status: 500 }],
  [
    "a file that always fails",
    (n) => n >= 200 && n % 9 === 2 && { status: 500, address: "a" },
  ],
  ["a slow moment", (n) => n >= 200 && n < 208 && { delay: 500 }],
])("%s halves the rate at once, and is forgotten", (_, trouble) => {
  const host = (_now, _random, n) => ({ delay: 100, ...trouble(n) });
  const { log, state } = simulate(host, 300);
  expect(Math.min(...rates(log.slice(200, 216)))).toBeLessThan(11);
  expect([state.rate, safeRate(state)]).toEqual([20, undefined]);
});

test("a host's hitches set no limit", () => {
  const { state, speed } = simulate(withHitches(healthy, 7), 1200);
  expect(safeRate(state)).toBeUndefined();
  expect(speed(600)).toBeGreaterThan(16);
});

test("what was too much is remembered, but not for ever", () => {
  const safe = safeRate(simulate(tokenBucket(5, 0), 100).state);
  expect(simulate(tokenBucket(5, 0), 200, { safe, age: day }).refused).toBe(0);
  expect(begin(0, 0.5).rate).toBe(0.5);
  // A host that has got better is found out in one long run, or after some days.
  const { state } = simulate(healthy, 1000, { safe });
  expect([state.rate, safeRate(state)]).toEqual([20, undefined]);
  expect(simulate(healthy, 100, { safe: 0.1, age: 9 * day }).state.rate).toBe(
    20,
  );
});
