import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import * as Effect from "effect/Effect";
import { runPort } from "../../core/port/run.ts";
import {
  agreeing,
  ownThreads,
  png,
  targetEntry,
} from "../core/port/porting.ts";
import { engines } from "../sites/engines.ts";
import { listenSite } from "../sites/site.ts";
import { asTarget } from "../sites/target.ts";
import { seed as hold, inArchive, post, thread } from "../support/archive.ts";
import { skippingClock } from "../support/clock.ts";
import { killable } from "../support/killable.ts";
import { seeded } from "../support/random.ts";

export const portTargets = engines.map(({ name }) => name);

/** Sets limits that the account may or may not see, and gives the account's settings. */
const limit = {
  vichan: (site, { below, chance, pick }) => {
    const threads = 6 + below(12);
    site.board("new").threadLimit = threads;
    const told = chance(0.6) && {
      portLimits: { threads, earlyPruning: false },
    };
    return { username: pick(["admin", "mod"]), ...told };
  },
  lynxchan: (site, { below, chance, pick }) => {
    site.settings.set({
      maxThreadCount: 6 + below(12),
      unboundBoardLimits: chance(0.2),
      allowGlobalBoardModeration: chance(0.5),
    });
    const maxThreadCount = pick(["", "", 5 + below(20)]);
    site.settings.set({ maxThreadCount, early404: chance(0.3) }, "new");
    site.rules.authenticationLimit = pick([15, 120]);
    return { username: pick(["admin", "owner"]) };
  },
  jschan: (site, { below, chance, pick }) => {
    site.settings.set({ early_404_fraction: pick([1.5, 3, 4]) });
    site.settings.set(
      {
        thread_limit: 8 + below(12),
        early404: chance(0.3),
        user_post_spoiler: chance(0.5),
      },
      "new",
    );
    site.rules.cacheTime = 20_000;
    return { username: pick(["admin", "owner"]) };
  },
};

/** Many posts are alike, so that one could be taken for another. */
const makeSource = ({ below, chance, pick }) => {
  const threads = [];
  for (let id = 1; id <= 12; id++) {
    const files = chance(0.3) ? [png(id, { spoiler: chance(0.5) })] : [];
    const made = post(id, chance(0.4) ? "bump" : `post ${id}`, { files });
    if (id === 1 || below(3) === 0) threads.push([made]);
    else pick(threads).push(made);
  }
  return threads;
};

const words = ({ text }) => text.replaceAll("\u2060", "").trim();

const isAsWritten = (made, { body, files: [file] }) =>
  made !== undefined &&
  words(made) === body[0].text &&
  !made.capcode &&
  isDeepStrictEqual(
    made.files
      .filter(({ name }) => name !== "no-file.png")
      .map((f) => [f.name, !!f.spoiler]),
    file ? [[file.name, file.spoiler]] : [],
  );

/** All settings but those that a port may leave raised, or that a trigger sets. */
const passing = ({ settings, rules }) =>
  settings &&
  JSON.stringify(
    [settings.siteForm(), settings.of("new"), rules.floodTime],
    (name, value) =>
      /thread_limit|maxThreadCount|early404|captcha_mode/.test(name)
        ? undefined
        : value,
  );

/**
 * Ports a board to a target with hidden limits, caches and visitors, through
 * kills and lost replies. Gives the promises that were broken.
 */
export const runPortModel = async ({ engine: name, seed }) => {
  const random = seeded(seed * 7 + portTargets.indexOf(name));
  const { below, chance, pick } = random;
  const folder = mkdtempSync(join(tmpdir(), "bump-port-"));
  const clock = skippingClock();
  const engine = engines.find((one) => one.name === name);
  const site = asTarget(await listenSite(engine), { now: clock.now });
  const board = site.board("new");
  const account = limit[name](site, random);
  const sites = {
    fresh: targetEntry(site, folder, { portSettle: undefined, ...account }),
  };
  const run = (effect) =>
    inArchive(join(folder, "archive"), clock.on(effect), { sites });
  const source = makeSource(random);
  const prepare = chance(0.4);
  const settingsBefore = passing(site);
  const broken: string[] = [];
  const log = [
    `${JSON.stringify(account)}, holds ${board.threadLimit}, prepare ${prepare}`,
  ];
  // The port just fits, or just does not.
  ownThreads(site, board.threadLimit - source.length + 1 - below(6));

  const made = new Set<number>();
  const theirs = () => [...board.threads.keys()].filter((no) => !made.has(no));
  const visit = () => {
    const to = chance(0.5) ? pick([...board.threads.keys()]) : undefined;
    site.post("new", { thread: to, text: "a visitor's" });
  };
  let before: number[] = [];
  site.intercept = () => {
    before = theirs();
  };

  const once = async (killAt: number) => {
    const user = agreeing();
    const { kill, on } = killable();
    let lost = 0;
    let left = killAt;
    site.rules.afterPost = (one) => {
      made.add(one.no);
      lost += before.filter((no) => !board.threads.has(no)).length;
      if (chance(0.1)) Object.assign(one, { capcode: "Admin" });
      if (chance(0.3)) visit();
      if (--left === 0) kill();
      return chance(0.2);
    };
    const request = {
      source: { site: "old", board: "b" },
      target: "fresh/new",
      header: false,
      tags: [],
      prepare,
    };
    const ended = await run(on(Effect.either(runPort([request], user))));
    const [{ pruning = undefined } = {}] = user.shown.plans;
    log.push(
      `${JSON.stringify(pruning)} lost ${lost}: ${ended ? (ended.left?.message ?? "done") : "killed"}`,
    );
    if (lost > 0 && pruning.safe)
      broken.push("a plan called safe lost a thread");
    if (lost > 0 && ended?.right) broken.push("a thread was lost in silence");
    if (ended?.left && ended.left.reason !== "refused")
      broken.push(ended.left.message);
    return ended?.right?.[0];
  };

  try {
    await run(
      hold(
        "old/b",
        source.map((posts) => thread(posts)),
      ),
    );
    for (let kills = below(3); kills > 0; kills--) await once(1 + below(4));
    const report = await once(0);
    const map =
      report &&
      readFileSync(report.mapFile, "utf8").trim().split("\n").slice(1);
    if (made.size > (map?.length ?? source.flat().length))
      broken.push("a post came twice");
    const right = map?.filter((row) => {
      const [, id, , no] = row.split(",");
      return isAsWritten(
        site.find("new", +no),
        source.flat().find((one) => one.id === id),
      );
    });
    if (right?.length !== report?.readBack.agreeing)
      broken.push(
        `${report.readBack.agreeing} posts were "as sent", and ${right.length} are`,
      );
    if (passing(site) !== settingsBefore)
      broken.push("a setting was left changed");
    return { broken, log, finished: report !== undefined };
  } finally {
    await site.close();
    rmSync(folder, { recursive: true });
  }
};
