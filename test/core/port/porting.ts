import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { openJob } from "../../../core/port/job.ts";
import { planPort } from "../../../core/port/plan.ts";
import { readBack } from "../../../core/port/read-back.ts";
import { writeReport } from "../../../core/port/report.ts";
import { sendAll } from "../../../core/port/runner.ts";
import { liveThreads } from "../../sites/model.ts";
import { serveTarget } from "../../sites/target.ts";
import { password } from "../../sites/writing.ts";
import { inArchive, seed } from "../../support/archive.ts";
import { scratch } from "../../support/scratch.ts";

/** A target with nothing in the way of a quick test. */
export const unhurried = { floodTime: 0, floodTimeSame: 0 };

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

/** An archive with a board `old/b`, and a stand-in `fresh/new` to port it to. */
export const porting = async (engine, rules = {}, settings = {}) => {
  const folder = scratch();
  const archive = join(folder, "archive");
  const site = await serveTarget(engine, { ...unhurried, ...rules });
  const sites = { fresh: targetEntry(site, folder, settings) };
  const run = (effect) => inArchive(archive, effect, { sites });
  const open = (more) =>
    openJob({
      source: { site: "old", board: "b" },
      target: "fresh/new",
      header: false,
      tags: [],
      ...more,
    });
  const port = (more = {}) =>
    Effect.gen(function* () {
      const job = yield* open(more);
      const planned = yield* planPort(job);
      const sent = yield* sendAll(job, planned);
      const read = yield* readBack(job, planned);
      const { plan } = planned;
      return yield* writeReport(job, { plan, sent, readBack: read }, undefined);
    }).pipe(Effect.scoped);
  return {
    site,
    sites,
    archive,
    run,
    effect: port,
    hold: (threads, board = "old/b", info = {}) =>
      run(seed(board, threads, info)),
    plan: async (more = {}) =>
      (await run(Effect.flatMap(open(more), planPort))).plan,
    port: (more = {}) => run(port(more)),
    /** The error that a port ends with. */
    fails: (more = {}) => run(Effect.flip(port(more))),
  };
};

export const whats = (losses) => losses.map(({ what }) => what);
