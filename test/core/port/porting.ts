import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { picture } from "../../../cli/demo/picture.ts";
import { runPort } from "../../../core/port/run.ts";
import { liveThreads } from "../../sites/model.ts";
import { serveTarget } from "../../sites/target.ts";
import { password } from "../../sites/writing.ts";
import { file, inArchive, post, seed, thread } from "../../support/archive.ts";
import { skippingClock } from "../../support/clock.ts";
import { scratch } from "../../support/scratch.ts";

/** A target with nothing in the way of a quick test. */
export const unhurried = {
  floodTime: 0,
  floodTimeSame: 0,
  cacheTime: 0,
  authenticationLimit: Infinity,
  allowGlobalBoardModeration: true,
};

/** The entry in sites.json of a stand-in target, with its password in `folder`. */
export const targetEntry = (site, folder: string, more = {}) => {
  const file = join(folder, "password");
  writeFileSync(file, password);
  return {
    url: site.url,
    engine: site.engine,
    username: "admin",
    password: { file },
    rate: 0,
    portSettle: "200ms",
    ...more,
  };
};

/** The typed texts of a board's threads, the top one first, without joiners. */
export const textsOn = (site, board = "new") =>
  liveThreads(site.board(board)).map(({ posts }) =>
    posts.map(({ text }) => text.replaceAll("\u2060", "")),
  );

export const png = (number: number, more = {}) =>
  file(`${number}.png`, picture(number), more);

export const threads = (amount: number) =>
  Array.from({ length: amount }, (_, at) =>
    thread([post(at + 1, `ours ${at}`)]),
  );

export const ownThreads = (site, amount: number) => {
  for (let at = 0; at < amount; at++) site.post("new", { text: "theirs" });
};

/** A user who says yes to everything, and what they were shown. */
export const agreeing = () => {
  const shown = {
    boards: [],
    changes: [],
    plans: [],
    reports: [],
    settings: [],
  };
  const keep =
    (name: string, of = (one) => one) =>
    (...given) =>
      Effect.sync(() => void shown[name].push(...given.at(-1).map(of)));
  return {
    shown,
    boards: keep("boards"),
    changes: keep("changes", ({ change }) => change),
    plans: keep("plans", ({ plan }) => plan),
    reports: keep("reports"),
    settings: keep("settings"),
  };
};

/**
 * An archive with a board `old/b`, and a stand-in `fresh/new` to port it to.
 * Waits take no time: both go by `clock`.
 */
export const porting = async (engine, rules = {}, settings = {}) => {
  const folder = scratch();
  const archive = join(folder, "archive");
  const clock = skippingClock();
  const site = await serveTarget(engine, {
    ...unhurried,
    now: clock.now,
    ...rules,
  });
  const sites = { fresh: targetEntry(site, folder, settings) };
  const run = (effect) => inArchive(archive, clock.on(effect), { sites });
  /** `boards` go as a whole site. */
  const effect = (
    { boards = undefined, ...more } = {},
    dialogue = agreeing(),
  ) => {
    const requests = (boards ?? ["b"]).map((board) => ({
      source: { site: "old", board },
      target: boards ? "fresh" : "fresh/new",
      header: false,
      tags: [],
      ...more,
    }));
    return runPort(requests, dialogue, { whole: !!boards, ...more });
  };
  return {
    site,
    sites,
    archive,
    clock,
    run,
    effect,
    hold: (threads, board = "old/b", info = {}) =>
      run(seed(board, threads, info)),
    plan: async (more = {}) => {
      const user = agreeing();
      await run(effect({ ...more, dryRun: true }, user));
      return user.shown.plans[0];
    },
    port: async (more = {}) => (await run(effect(more)))[0],
    /** The error that a port ends with, and what it had shown. */
    fails: async (more = {}) => {
      const user = agreeing();
      const error = await run(Effect.flip(effect(more, user)));
      return Object.assign(error, { shown: user.shown });
    },
  };
};

export const whats = (losses) => losses.map(({ what }) => what);
