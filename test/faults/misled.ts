import { join } from "node:path";
import { readable } from "../support/replies.ts";
import { makeMachine } from "./machine.ts";
import { misleadings, pageMisleadings } from "./misleading.ts";
import { strangers, unaccounted } from "./promises.ts";

/** A difference may be pending before it becomes a gap. */
const runsToSettle = 3;

/**
 * Mirrors a site that misleads in each way in turn, into a new archive or into
 * the last one. Gives the broken promises.
 */
export const playMisled = async (world, home, random, log: string[]) => {
  const { site } = world;
  const hashes = new Set<string>();
  const grow = (changes: number) => {
    for (let left = changes; left > 0; left--) log.push(world.grow());
    for (const { files } of world.served())
      for (const hash of files) hashes.add(hash);
  };
  let machine: ReturnType<typeof makeMachine>;
  const run = async (force = false) => {
    site.requests.length = 0;
    const outcome = await machine.runAndRead({ retries: 0 }, { force });
    log.push(...site.requests.map(({ path }) => `  ${readable(path)}`));
    log.push(`the run ends with ${outcome.status}`);
    return outcome;
  };

  if (random.chance(0.5)) world.shortenPages?.();
  grow(4);
  const ways = world.pagesOnly ? pageMisleadings : misleadings;
  for (const [turn, misleading] of ways.entries()) {
    if (turn === 0 || random.chance(0.5)) {
      log.push("a new archive");
      machine = makeMachine(join(home, `${turn}`), world);
    }
    grow(1 + random.below(4));
    machine.clock.ahead += world.lag ?? 0;
    const unlisted = new Set<string>();
    const { what, intercept, passable } = misleading({
      random,
      world,
      unlisted,
    });
    log.push(what);
    site.intercept = intercept;
    let misled = await run();
    for (let runs = 1; runs < runsToSettle && misled.status !== 0; runs++)
      misled = await run();
    const { status } = misled;
    const broken = [
      ...strangers(misled.records, hashes),
      ...(status === 0 ? unaccounted(misled, world.served(), unlisted) : []),
      ...(passable && status !== 0 ? [`the run ends with ${status}`] : []),
    ];
    if (broken.length > 0) return broken.map((one) => `${what}: ${one}`);

    log.push("the site is true again");
    site.intercept = undefined;
    const { records, gaps, status: last } = await run(true);
    const unhealed = [
      ...(last === 0 ? [] : [`the run ends with ${last}`]),
      ...gaps.map(({ reason }) => `a gap stays: ${reason}`),
      ...unaccounted({ records, gaps: [], named: [] }, world.served()),
    ];
    if (unhealed.length > 0)
      return unhealed.map((one) => `after ${what}, and --force: ${one}`);
  }
  return [];
};
