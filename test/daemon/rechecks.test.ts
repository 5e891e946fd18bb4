import { join } from "node:path";
import { expect, test } from "vitest";
import { vichan } from "../sites/engines.ts";
import { serveSite } from "../sites/site.ts";
import { skippingClock } from "../support/clock.ts";
import { scratch } from "../support/scratch.ts";
import { watchOnClock } from "./simulated-watch.ts";

const day = 86_400_000;

/** Watches four threads of last year, twice a day. Gives the days on which each was asked for. */
const watch = async (days, settings, events = {}) => {
  const clock = skippingClock();
  const site = await serveSite(vichan, { now: clock.now });
  const began = clock.now();
  for (const _ of [1, 2, 3, 4]) site.post("b", { time: began - 365 * day });
  const asked = [[], [], [], [], []];
  const today = () => (clock.now() - began) / day;
  site.intercept = ({ url }) => {
    const no = /res\/(\d)\.json/.exec(url)?.[1];
    if (no && today() > 0.1) asked[no].push(today());
  };
  const all = { rate: 0, every: "12h", ...settings };
  await watchOnClock(join(scratch(), "archive"), site, clock, all, (pass) => {
    events[pass]?.(site);
    return today() < days;
  });
  return asked;
};

test("old threads are left alone until they change, silently or not", async () => {
  const [, still, replied, edited, cyclic] = await watch(
    12,
    { maxRecheck: "8d" },
    {
      0: (site) => Object.assign(site.thread("b", 4), { cyclic: true }),
      1: (site) => {
        site.post("b", { thread: 2, text: "news" });
        Object.assign(site.find("b", 3), { html: "edited" });
        site.touch("b", 3);
      },
    },
  );
  expect(still.length).toBeLessThanOrEqual(2);
  expect(still[0]).toBeLessThanOrEqual(8);
  expect(replied[0]).toBeLessThan(0.6);
  expect(edited[0]).toBeLessThanOrEqual(8);
  for (const [found, next] of [replied, edited])
    expect(next - found).toBeLessThan(1.2);
  expect(cyclic.length).toBeGreaterThan(20);
});

test("a board that follows its moderators has old threads rechecked daily", async () => {
  const [, ...threads] = await watch(3, { followModerators: true });
  for (const days of threads) expect(days.length).toBeGreaterThanOrEqual(2);
});

test("a recheck that the user gave holds for old threads too", async () => {
  const [, ...threads] = await watch(5, { recheck: "2d" });
  for (const days of threads) expect(days.length).toBeGreaterThanOrEqual(2);
});
