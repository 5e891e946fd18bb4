import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { seeded } from "../support/random.ts";
import { makeMachine } from "./machine.ts";
import { playMisled } from "./misled.ts";
import { faultyNetwork } from "./network.ts";
import {
  disagreements,
  holdings,
  losses,
  nameIn,
  unfinished,
} from "./promises.ts";
import { postOf, sha256, wordsIn, worlds } from "./worlds.ts";

const hour = 3_600_000;
const jumps = [1, 30, 30, 30, -1, -30, 24 * 400, -24 * 400, -24 * 365 * 20];

export interface Story {
  engine: string;
  seed: number;
  rounds: number;
  /** Every so many rounds the built command runs, and gets SIGKILL. */
  signalEvery?: number;
}

const play = async (story: Story, world, home, random, log: string[]) => {
  const machine = makeMachine(home, world);
  /** Words and hashes that the archive must hold from now on. */
  const owed = new Set<string>();
  const withheld = new Set<string>();
  const hashes = new Set<string>();
  /** By comment, its image. */
  const carriers = new Map<string, string>();
  let delivered: Array<{ path: string; things: string[] }> = [];
  /** A booru's first pass also reads pages only to place its cursors. */
  let following = false;
  /** What a run then asks by number is answered with parts of images that it never saw listed. */
  let renumbered = false;

  const network = faultyNetwork(world.site, random, (path, fate, reply) => {
    log.push(`  ${decodeURIComponent(path)}: ${fate}`);
    if (reply?.status === 404) withheld.add(nameIn(path));
    if (reply?.status !== 200 || (fate === "stale" && !world.isUnit)) return;
    if (world.isProbe?.(path) || (renumbered && world.isPart(path))) return;
    const hash = sha256(reply.body);
    const things = hashes.has(hash) ? [hash] : wordsIn(reply.body.toString());
    delivered.push({ path, things });
  });
  const survey = () => {
    for (const { word, files, on } of world.served()) {
      for (const hash of files) hashes.add(hash);
      if (on) carriers.set(word, on);
    }
  };
  const change = () => {
    const done = world.change();
    log.push(done);
    if (world.renumbers?.(done)) {
      renumbered = true;
      // A comment names its image only by number, so no reader could tell an old list from a new one.
      network.emptyCache();
    }
    survey();
  };
  const jump = (hours = random.pick(jumps)) => {
    log.push(`the clock moves by ${hours} h`);
    machine.clock.ahead = Math.max(
      machine.clock.ahead + hours * hour,
      -Date.now() / 2,
    );
  };

  const reopened = async (status: number | null) => ({
    status,
    records: await machine.records(),
  });
  const checked = async (run: ReturnType<typeof reopened>) => {
    delivered = [];
    renumbered = false;
    const { status, records } = await run;
    log.push(`the run ends with ${status ?? "a kill"}`);
    const posts = new Set([...holdings(records)].map(postOf));
    // A booru lists the comments of all its images, even those of no search.
    const hasPlace = (one) =>
      !carriers.has(one) || posts.has(carriers.get(one));
    for (const { path, things } of status === null ? [] : delivered) {
      const isWhole = world.isUnit?.(path) ?? (following && status === 0);
      for (const one of things.filter(hasPlace))
        if (isWhole || hashes.has(one)) owed.add(one);
    }
    following ||= status === 0;
    const broken = [
      ...losses(records, owed),
      ...(status === 0 ? unfinished(records) : []),
    ];
    for (const one of holdings(records)) owed.add(one);
    return { status, records, broken };
  };
  const signalled = async () => {
    const { child, finished } = machine.start();
    let left = 1 + random.below(8);
    network.onRequest = () => void (--left === 0 && child.kill("SIGKILL"));
    return reopened((await finished).status);
  };
  const shaken = () => {
    network.onRequest = () => {
      if (random.chance(0.1)) change();
      if (random.chance(0.01)) jump();
    };
    const settings = {
      timeout: 2,
      retries: random.below(2),
      concurrency: 1 + random.below(3),
    };
    return random.chance(0.25)
      ? machine.run(settings, random.below(12)).then(reopened)
      : machine.runAndRead(settings);
  };

  survey();
  for (let round = 1; round <= story.rounds; round++) {
    for (let left = random.below(8); left > 0; left--) change();
    if (random.chance(0.4)) jump();
    // The command keeps the real clock, on which a pause would have to be sat out.
    const real = round % story.signalEvery === 0;
    network.faults = real ? 0 : random.pick([0, 0.1, 0.3]);
    network.staleness = random.pick([0, 0.2, 0.5]);
    const { broken } = await checked(real ? signalled() : shaken());
    if (broken.length > 0) return broken;
  }

  log.push("the faults stop");
  Object.assign(network, { faults: 0, staleness: 0, onRequest: () => {} });
  // The first run ends a check of a booru that was under way; the second makes a new one.
  for (const last of [false, true]) {
    const latest = Math.max(machine.clock.ahead, 0);
    jump((latest - machine.clock.ahead) / hour + 24 * 31);
    const { status, records, broken } = await checked(machine.runAndRead());
    if (status !== 0) broken.push(`a run with no fault ends with ${status}`);
    if (last) broken.push(...disagreements(records, world.served(), withheld));
    if (broken.length > 0) return broken;
  }
  const { problems } = await machine.verify();
  return problems.map(({ where, what }) => `verify: ${where}: ${what}`);
};

const inWorld = async ({ engine, seed }: Omit<Story, "rounds">, work) => {
  const random = seeded(seed);
  const home = mkdtempSync(join(tmpdir(), "bump-model-"));
  const world = await worlds[engine](random);
  const log: string[] = [];
  try {
    const broken: string[] = await work(world, home, random, log);
    return { broken, log };
  } finally {
    await world.site.close();
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
};

/** Mirrors a changing site through faults. Gives the broken promises, and all that happened. */
export const runModel = (story: Story) =>
  inWorld(story, (...setting) => play(story, ...setting));

/** The same for a site that misleads. */
export const runMisled = (story: Omit<Story, "rounds">) =>
  inWorld(story, playMisled);
