import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { picture } from "../../../../cli/demo/picture.ts";
import { openJob } from "../../../../core/port/job.ts";
import { planPort } from "../../../../core/port/plan.ts";
import { readBack } from "../../../../core/port/read-back.ts";
import { writeReport } from "../../../../core/port/report.ts";
import { sendAll } from "../../../../core/port/runner.ts";
import { apiKey, serveBooruTarget } from "../../../sites/booru/target.ts";
import {
  file,
  inArchive,
  post,
  seed,
  thread,
} from "../../../support/archive.ts";
import { skippingClock } from "../../../support/clock.ts";
import { scratch } from "../../../support/scratch.ts";

/** The entry in sites.json of a stand-in booru, with its key in `folder`. */
export const booruEntry = (site, folder: string, more = {}) => {
  const file = join(folder, "key");
  writeFileSync(file, apiKey);
  const { url, engine } = site;
  const login = { username: "admin", apiKey: { file } };
  return { url, engine, ...login, rate: 0, portSettle: 0, ...more };
};

/** Tags, each with its category after an `@`. */
export const tagged = (...names: string[]) =>
  names.map((one) => {
    const [name, category = null] = one.split("@");
    return { name, category };
  });

export const hills = (seed: number, more = {}) =>
  file(`hills-${seed}.png`, picture(seed), more);

/** A booru's image, as a thread with its comments. */
export const image = (id: number, more = {}, comments = []) =>
  thread([
    post(id, "", {
      rating: "general",
      tags: tagged("hills", "sky"),
      files: [hills(id)],
      ...more,
    }),
    ...comments,
  ]);

/** An archive with a board `old/b`, and a stand-in booru `fresh` to port it to. */
export const porting = async (engine, rules = {}, settings = {}) => {
  const folder = scratch();
  const site = await serveBooruTarget(engine, rules);
  const sites = { fresh: booruEntry(site, folder, settings) };
  // The stand-in boorus count requests and not time, so no pause need be sat out.
  const clock = skippingClock();
  const run = (effect) =>
    inArchive(join(folder, "archive"), clock.on(effect), {
      sites,
    });
  const port = Effect.fnUntraced(function* (more) {
    const source = { site: "old", board: "b" };
    const usual = { source, target: "fresh", header: false, tags: [] };
    const job = yield* openJob({ ...usual, ...more });
    const planned = yield* planPort(job);
    const { plan } = planned;
    if (plan.obstacle) return { plan };
    const sent = yield* sendAll(job, planned);
    const read = yield* readBack(job, planned);
    return yield* writeReport(job, { plan, sent, readBack: read }, undefined);
  }, Effect.scoped);
  return {
    site,
    sites,
    run,
    hold: (threads, info: object = { kind: "booru" }) =>
      run(seed("old/b", threads, info)),
    port: (more = {}) => run(port(more)),
    /** The error that a port ends with. */
    fails: (more = {}) => run(Effect.flip(port(more))),
    images: () => [...site.images.values()],
  };
};

/** The places of the losses whose words match. */
export const lost = ({ losses }, words: RegExp) =>
  losses.filter(({ what }) => words.test(what)).flatMap(({ where }) => where);
