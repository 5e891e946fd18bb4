import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { watchOnClock } from "../../daemon/simulated-watch.ts";
import { vichan } from "../../sites/engines.ts";
import { listenSite } from "../../sites/site.ts";
import { skippingClock } from "../../support/clock.ts";
import { seeded } from "../../support/random.ts";
import { under } from "./targets.ts";

const day = 86_400_000;
const threads = 300;
/** Its catalogs alone: the threads that it would fetch are not counted. */
const polling = (30 * day) / 300_000;

/** The requests of 30 days after the first mirror. `age` is that of the stillest thread. */
const month = async (scratch: string, postsADay: number, age: number) => {
  const [clock, random] = [skippingClock(), seeded(1)];
  const site = await listenSite(vichan, { now: clock.now });
  const began = clock.now();
  for (let no = 1; no <= threads; no++)
    site.post("b", {
      text: "a thread",
      time: began - age * (1 - no / threads) - 60_000,
    });
  let [posts, first] = [0, 0];
  const archive = join(mkdtempSync(join(scratch, "month-")), "archive");
  await watchOnClock(archive, site, clock, {}, (pass) => {
    if (pass === 1) first = site.requests.length;
    const days = (clock.now() - began) / day;
    // Each in another thread, which is the dearest case.
    for (; posts + 0.5 < days * postsADay; posts++)
      site.post("b", { thread: 1 + random.below(threads), text: "a reply" });
    return days < 30;
  });
  await site.close();
  const paths = site.requests.slice(first).map(({ path }) => path);
  const count = (pattern: RegExp) =>
    paths.filter((path) => pattern.test(path)).length;
  return {
    requests: paths.length,
    catalogs: count(/(catalog|threads)\.json/),
    "new posts": posts * 2,
    rechecks: count(/res\//) - posts * 2,
  };
};

/** The daemon's own routine, against a stand-in, on a clock that jumps over its waits. */
export const quietMonth = async (scratch: string) => {
  const quiet = {
    "no posts": await month(scratch, 0, 300 * day),
    "a post a day": await month(scratch, 1, 300 * day),
    "two posts a day": await month(scratch, 2, 300 * day),
  };
  const justStopped = await month(scratch, 0, 0);
  console.log(
    `A month of a board of ${threads} threads; 5-minute polling makes ${polling} requests:`,
  );
  console.table({
    ...quiet,
    "every thread active until the first day": justStopped,
  });
  return Object.entries(quiet).map(([name, { requests }]) =>
    under(`A quiet month, ${name}: requests`, requests, polling / 10),
  );
};
