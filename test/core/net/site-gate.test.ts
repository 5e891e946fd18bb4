import { join } from "node:path";
import * as Effect from "effect/Effect";
import { expect, test } from "vitest";
import { Keeper } from "../../../core/archive/keeper.ts";
import { Reporter } from "../../../core/base/reporter.ts";
import { layerRates } from "../../../core/config/rate.ts";
import { openLink, Unattended } from "../../../core/net/link.ts";
import { enforce, tokenBucket } from "../../sites/limits.ts";
import { inArchive } from "../../support/archive.ts";
import { skippingClock } from "../../support/clock.ts";
import { scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";

const day = 86_400_000;

/** A host on a skipping clock, and runs of so many requests against one archive. */
const hostWith = async (robots = "") => {
  const [clock, archive] = [skippingClock(), join(scratch(), "archive")];
  let times = [];
  const site = await serve((request, response) => {
    times.push(clock.now());
    response.end(request.url === "/robots.txt" ? robots : "{}");
  });
  const run = async (
    count,
    {
      daemon = false,
      engine = "vichan",
      staff = false,
      retimed = [],
      ...defaults
    } = {},
  ) => {
    const [rates, notices] = [[], []];
    times = [];
    site.requests.length = 0;
    await inArchive(
      archive,
      openLink({ name: "s", engine, addresses: [site.url] }).pipe(
        Effect.flatMap(({ client }) =>
          Effect.repeatN(
            staff ? client.send("a") : client.json("a"),
            count - 1,
          ),
        ),
        Effect.provideService(Unattended, daemon),
        Effect.updateService(Keeper, (keeper) => ({
          ...keeper,
          retime: (line, interval, pace) => {
            retimed.push(interval);
            return keeper.retime(line, interval, pace);
          },
        })),
        Effect.provideService(Reporter, {
          notice: (_, text) => notices.push(text),
          rate: (_, rate) => rates.push(rate),
        }),
        clock.on,
      ),
      { defaults },
    );
    return {
      most: Math.max(...rates),
      notices,
      gap: (times.at(-1) - times[0]) / (times.length - 1),
      askedRobots: site.requests.filter(({ path }) => path === "/robots.txt")
        .length,
    };
  };
  return { site, clock, run };
};

test("a one-off run rises, the daemon stays at 2, and an engine's rate holds", async () => {
  const { run } = await hostWith();
  expect((await run(50)).most).toBeGreaterThan(6);
  const daemon = await run(20, { daemon: true, rate: "auto" });
  expect(daemon.most).toBe(2);
  expect(daemon.gap).toBeGreaterThan(450);
  expect((await run(40, { engine: "philomena", rate: "auto" })).most).toBe(5);
  expect(
    (await run(40, { engine: "lynxchan", staff: true })).gap,
  ).toBeGreaterThan(500);
});

test("a Crawl-delay holds, also in the daemon, and is asked for once a day", async () => {
  const { run, clock } = await hostWith(
    "\uFEFFUser-agent: other\r\nCrawl-delay: 60\r\n\r\nuser-agent: *\r\ncrawl-delay: 2.5 # please\r\n",
  );
  const first = await run(4);
  expect(first).toMatchObject({ most: 0.4, askedRobots: 1 });
  expect(first.gap).toBeGreaterThan(2400);
  expect(first.notices).toEqual([expect.stringMatching(/robots.txt.*--rate/)]);
  expect(await run(2, { daemon: true })).toMatchObject({
    most: 0.4,
    askedRobots: 0,
  });
  clock.skip(day);
  for (const rate of [0, 9])
    expect((await run(2, { rate })).askedRobots).toBe(0);
  expect((await run(2)).askedRobots).toBe(1);
});

test("a robots.txt that fails keeps its last word, and stops nothing", async () => {
  const { run, clock, site } = await hostWith(
    "User-agent: Bump\nCrawl-delay: 4",
  );
  await run(1);
  clock.skip(day);
  let status = 502;
  site.intercept = ({ url }, response) =>
    url === "/robots.txt" && Boolean(response.writeHead(status).end());
  expect(await run(2)).toMatchObject({ most: 0.25, askedRobots: 1 });
  clock.skip(60_000);
  status = 404;
  expect((await run(2)).most).toBeGreaterThan(2);
});

test("a robots.txt that falls due during a request does not wait for its connection", async () => {
  const { run, clock, site } = await hostWith();
  site.intercept = ({ url }) => {
    if (url !== "/robots.txt") clock.skip(day);
  };
  expect((await run(2, { concurrency: 1 })).askedRobots).toBe(2);
});

test("a long Crawl-delay holds for those in line after a refusal", async () => {
  const { run, site } = await hostWith("User-agent: *\nCrawl-delay: 60");
  let asked = 0;
  site.intercept = ({ url }, response) =>
    url !== "/robots.txt" &&
    ++asked === 1 &&
    Boolean(response.writeHead(503).end());
  const retimed = [];
  await run(1, { retimed });
  expect(new Set(retimed)).toEqual(new Set([60_000]));
});

test("a host's 429 sets the rate of this run and of the next", async () => {
  const { run, clock, site } = await hostWith();
  const bucket = tokenBucket(5, 1);
  const verdicts = enforce(site, () => ({ ...bucket(clock.now()), delay: 0 }));
  const refused = () =>
    verdicts.splice(0).filter(({ status }) => status).length;
  await run(100);
  expect(refused()).toBeGreaterThan(0);
  clock.skip(10_000);
  expect((await run(60)).most).toBeLessThan(6);
  expect(refused()).toBeLessThan(2);
  site.intercept = undefined;
  clock.skip(9 * day);
  expect((await run(50)).most).toBeGreaterThan(6);
});

test.each([
  [undefined, undefined, [], { rate: 2, autoRate: 20 }],
  [undefined, 5, [], { rate: 5, autoRate: 5 }],
  [undefined, 1, [undefined, "auto"], { rate: 1, autoRate: 1 }],
  [undefined, undefined, [3, "auto"], { rate: 2, autoRate: 3 }],
  [0, undefined, ["auto"], { rate: 2, autoRate: 20 }],
  ["auto", 5, [9], { rate: 9 }],
  [undefined, 5, [0], { rate: 0 }],
  [1, 5, [], { rate: 1 }],
  [9, 5, [], { rate: 5 }],
  [0, 5, [], { rate: 5 }],
  [0, undefined, [], { rate: 0 }],
])(
  "defaults of %s, an engine's %s and %j give %j",
  (defaults, engine, above, rates) => {
    expect(layerRates(defaults, engine, above)).toEqual(rates);
  },
);
