import { it } from "@effect/vitest";
import * as Clock from "effect/Clock";
import * as Duration from "effect/Duration";
import * as Effect from "effect/Effect";
import * as Random from "effect/Random";
import { describe, expect, test } from "vitest";
import { planFetches } from "../../core/mirror/bump-map.ts";
import { recheckDue } from "../../daemon/watch/rechecks.ts";
import { keepChecking } from "../../daemon/watch/routine.ts";
import { boundsOf, nextPlan, waitLeft } from "../../daemon/watch/schedule.ts";
import { seeded } from "../support/random.ts";

const minute = 60_000;
const hour = 60 * minute;
const day = 24 * hour;
const week = 7 * day;
const usual = boundsOf({});
const rechecks = { recheck: "1d", maxRecheck: "45d" };

/** Runs `work` for `span`, on timers that take no time. The date is `dateAt` theirs. */
const during = (span: number, work, dateAt = (time: number) => time) => {
  let time = 0;
  const clock = Object.assign(Object.create(Clock.make()), {
    currentTimeMillis: Effect.sync(() => dateAt(time)),
    sleep: (duration) =>
      Effect.suspend(() => {
        time += Duration.toMillis(duration);
        return time > span ? Effect.fail("over") : Effect.void;
      }),
  });
  return Effect.flip(
    Effect.withClock(
      work(() => time),
      clock,
    ),
  );
};

/** Runs the daemon's loop with `check` as its pass, and gives the passes' times. */
const simulate = (bounds, span: number, check) =>
  Effect.gen(function* () {
    const times: number[] = [];
    const routine = {
      bounds,
      settle: () => Effect.void,
      check: () =>
        Effect.map(Clock.currentTimeMillis, (now) => {
          times.push(now);
          return check(now);
        }),
    };
    yield* during(span, () => keepChecking(routine, undefined));
    return times;
  }).pipe(Effect.withRandom(Random.make(1)));

const gapsOf = (times: number[]) =>
  times.slice(1).map((time, at) => time - times[at]);

/** The times of events that come at random, `perHour(time)` of them an hour. */
const arrivals = (seed: number, perHour) => {
  const random = seeded(seed);
  const times: number[] = [];
  for (let time = 0; time < week; time += 1000)
    if (random.chance(perHour(time) / 3600)) times.push(time);
  return times;
};

const between = (times: number[], from: number, to: number) =>
  times.filter((time) => time > from && time <= to);

describe("over days", () => {
  it.effect("a quiet board costs under a tenth of five-minute polling", () =>
    Effect.gen(function* () {
      const posts = arrivals(1, () => 2 / 24);
      const ids = ["1", "2", "3", "4", "5", "6", "7", "8"];
      const map = new Map();
      let [requests, last] = [0, 0];
      yield* simulate(usual, week, (now) => {
        const catalog = ids.map((id, at) => ({
          id,
          fingerprint: `${posts.filter((time, n) => time <= now && n % 8 === at)}`,
        }));
        const isDue = recheckDue(rechecks, usual, now);
        const plan = planFetches(catalog, map, { force: false, isDue });
        for (const { entry } of plan)
          map.set(entry.id, { ...entry, checkedAt: now });
        requests += 1 + plan.length;
        const changes = between(posts, last, now).length;
        last = now;
        return { changes };
      });
      expect(posts.length).toBeGreaterThan(7);
      // Polling is charged for its catalogs alone; the daemon for its threads too.
      expect(requests).toBeLessThan(week / (5 * minute) / 10);
    }),
  );

  it.effect("a busy board misses no thread that lives ten minutes", () =>
    Effect.gen(function* () {
      // Sixty posts an hour, and next to none for eight hours each night.
      const posts = arrivals(2, (time) => (time % day < 16 * hour ? 60 : 0.5));
      const threads = posts.filter((_, at) => at % 5 === 0);
      let last = 0;
      const passes = yield* simulate(usual, week + hour, (now) => {
        const changes = between(posts, last, now).length;
        last = now;
        return { changes };
      });
      const missed = threads.filter(
        (born) => between(passes, born - 1, born + 10 * minute).length === 0,
      );
      expect(threads.length).toBeGreaterThan(1000);
      expect(missed).toEqual([]);
      expect(Math.min(...gapsOf(passes))).toBeGreaterThanOrEqual(
        usual.shortest,
      );
    }),
  );

  it.effect("a quiet board that turns busy is followed at once", () =>
    Effect.gen(function* () {
      let last = 0;
      const passes = yield* simulate(usual, 3 * day, (now) => {
        const changes = Math.max(0, now - Math.max(last, 2 * day)) / minute;
        last = now;
        return { changes };
      });
      expect(Math.max(...gapsOf(passes))).toBeLessThanOrEqual(usual.longest);
      const later = between(passes, 2 * day + usual.longest, week);
      expect(Math.max(...gapsOf(later))).toBeLessThan(10 * minute);
    }),
  );

  it.effect("every fixes the interval, but for the jitter", () =>
    Effect.gen(function* () {
      const gaps = gapsOf(
        yield* simulate(boundsOf({ every: "10m" }), day, (now) => ({
          changes: now < day / 2 ? 0 : 500,
        })),
      );
      expect(Math.min(...gaps)).toBeGreaterThanOrEqual(9 * minute);
      expect(Math.max(...gaps)).toBeLessThanOrEqual(11 * minute);
      expect(new Set(gaps).size).toBeGreaterThan(100);
    }),
  );

  it.effect("each thread is rechecked daily, and not with all the others", () =>
    Effect.gen(function* () {
      const threads = Array.from({ length: 120 }, (_, id) => ({
        id: String(id),
        checkedAt: 0,
      }));
      let [most, oldest] = [0, 0];
      yield* simulate(usual, week, (now) => {
        oldest = Math.max(oldest, ...threads.map((one) => now - one.checkedAt));
        const due = threads.filter(recheckDue(rechecks, usual, now));
        for (const thread of due) thread.checkedAt = now;
        most = Math.max(most, due.length);
        return { changes: 0 };
      });
      expect(oldest).toBeLessThanOrEqual(day);
      expect(most).toBeLessThan(25);
    }),
  );

  it.effect(
    "a still thread waits four times its age, 45 days at most, and none wait together",
    () =>
      Effect.gen(function* () {
        const threads = Array.from({ length: 100 }, (_, id) => ({
          id: String(id),
          checkedAt: 0,
          activeAt: -(id ** 2) * hour,
        }));
        const seldom = boundsOf({ every: "6h" });
        let [most, all, late] = [0, 0, 0];
        yield* simulate(seldom, 100 * day, (now) => {
          for (const { checkedAt, activeAt } of threads) {
            const bound = Math.min(
              Math.max(4 * (checkedAt - activeAt), day),
              45 * day,
            );
            if (now - checkedAt > bound) late++;
          }
          const due = threads.filter(recheckDue(rechecks, seldom, now));
          for (const thread of due) thread.checkedAt = now;
          [most, all] = [Math.max(most, due.length), all + due.length];
          return { changes: 0 };
        });
        expect(late).toBe(0);
        expect(most).toBeLessThan(8);
        expect(all).toBeLessThan(330);
      }),
  );

  it.effect("a dead host is backed off from, and taken up when it heals", () =>
    Effect.gen(function* () {
      const error = { reason: "unreachable", message: "down" };
      const passes = yield* simulate(usual, 2 * day, (now) =>
        now < day ? { error } : { changes: 30 },
      );
      expect(between(passes, 0, day).length).toBeLessThan(20);
      const healed = between(passes, day, week);
      expect(healed[0] - day).toBeLessThanOrEqual(2.2 * hour);
      expect(Math.max(...gapsOf(healed))).toBeLessThan(3 * minute);
    }),
  );

  it.effect.each([-365 * day, -hour, 365 * day])(
    "a clock that jumps by %d ms stalls nothing, and causes no rush",
    (jump) =>
      Effect.gen(function* () {
        const dateAt = (time) => 1000 * day + time + (time > day ? jump : 0);
        const passes: number[] = [];
        const routine = (now) => ({
          bounds: usual,
          settle: () => Effect.void,
          check: () =>
            Effect.sync(() => {
              passes.push(now());
              return { changes: 0 };
            }),
        });
        yield* during(
          2 * day,
          (now) => keepChecking(routine(now), undefined),
          dateAt,
        );
        expect(Math.max(...gapsOf([...passes, 2 * day]))).toBeLessThanOrEqual(
          usual.longest,
        );
        expect(between(passes, day, week).length).toBeLessThan(16);
      }),
  );
});

test("a pause that the site asks for is sat out, and a wall is left alone", () => {
  const waitAfter = (error) =>
    nextPlan(undefined, { error }, usual, 0, 0.5).nextAt;
  expect(waitAfter({ reason: "unreachable" })).toBe(4 * minute);
  expect(waitAfter({ reason: "throttled", retryAfter: day })).toBe(day);
  expect(waitAfter({ reason: "wall" })).toBe(2 * hour);
});

test("one bound moves the other's default out of its way", () => {
  expect(boundsOf({ maxEvery: "30s" })).toEqual(boundsOf({ every: 30 }));
  expect(boundsOf({ minEvery: "6h" })).toEqual(boundsOf({ every: "6h" }));
});

test("a plan from a clock that has since gone back is due", () => {
  const plan = nextPlan(undefined, { changes: 0 }, usual, week, 0.5);
  expect(waitLeft(plan, week)).toBeGreaterThan(0);
  expect(waitLeft(plan, day)).toBe(0);
});
