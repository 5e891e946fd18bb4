import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import {
  describeMirrored,
  mirrorStatus,
} from "../../../../cli/mirror-report.ts";
import { boardGaps } from "../../../../core/archive/gaps.ts";
import { boardThreads } from "../../../../core/archive/read.ts";
import { Reporter } from "../../../../core/base/reporter.ts";
import { boardLacks } from "../../../../core/mirror/lacks.ts";
import { resolvePlace, targetsAt } from "../../../../core/mirror/resolve.ts";
import { type Target, targetRef } from "../../../../core/mirror/target.ts";
import { mirrorText } from "../../../../core/mirror/text.ts";
import { postRecord } from "../../../../core/model/record.ts";
import { mirror } from "../../../../daemon/mirror-once.ts";
import { inArchive } from "../../../support/archive.ts";
import { newUser } from "../../../support/command.ts";

/** Leaves the files queued, which saves most of the time of a large crawl. */
const mirrorTexts = (targets, options) =>
  Effect.forEach(targets, (target: Target) =>
    Effect.zipWith(
      mirrorText(target, options),
      boardLacks(targetRef(target)),
      (text, lacks) => ({
        ...text,
        target,
        lacks,
        pendingFiles: 0,
      }),
    ),
  );

/** A user of one stand-in booru, whose mirrors run in this process with no rate limit. */
export const visitor = (site, env = {}) => {
  const user = newUser(env);

  /** Gives a mirror's outcome, with the requests that it cost. */
  const attempt = async (
    url: string,
    { force, ids, textOnly, ...settings } = {},
  ) => {
    const before = site.requests.length;
    const said: string[] = [];
    const reporter = {
      notice: (level, text) => said.push(`${level}: ${text}`),
      progress: () => {},
    };
    const work = resolvePlace(url).pipe(
      Effect.flatMap((place) => targetsAt(place)),
      Effect.flatMap((targets) =>
        (textOnly ? mirrorTexts : mirror)(targets, { force, ids }),
      ),
      Effect.provideService(Reporter, reporter),
    );
    const engines = Object.fromEntries(
      ["vichan", "lynxchan", "jschan"].map((name) => [name, { rate: 0 }]),
    );
    for (const name of ["philomena", "twibooru", "danbooru"])
      engines[name] = { rate: 0, ...settings };
    const results = await inArchive(user.archive, work, { engines });
    const paths: string[] = site.requests
      .slice(before)
      .map(({ path }) => decodeURIComponent(path.replaceAll("+", " ")));
    return {
      status: mirrorStatus(results, []),
      summary: results.map(describeMirrored).join("\n"),
      said: [
        ...said,
        ...results.flatMap(({ errors }) =>
          errors.map(({ message }) => message),
        ),
      ].join("\n"),
      paths,
      downloads: paths.filter((path) => /^\/(img|data)\//.test(path)),
    };
  };

  const records = (board: string) =>
    Stream.runCollect(
      Stream.mapConcat(boardThreads({ site: site.host, board }), (thread) =>
        thread.posts.map((post) => postRecord(thread, post)),
      ),
    );

  return {
    ...user,
    attempt,
    mirror: async (url: string, options = {}) => {
      const outcome = await attempt(url, options);
      if (outcome.status !== 0)
        throw new Error(
          `The mirror ended with ${outcome.status}:\n${outcome.said}`,
        );
      return outcome;
    },
    gaps: (board = "images") =>
      inArchive(
        user.archive,
        Stream.runCollect(boardGaps({ site: site.host, board })),
      ).then((gaps) => [...gaps]),
    /** A board's records by id. */
    held: async (board = "images") =>
      Object.fromEntries(
        [...(await inArchive(user.archive, records(board)))].map((record) => [
          record.id,
          record,
        ]),
      ),
  };
};

export const fill = (site, amount: number, given = {}) =>
  Array.from({ length: amount }, () => site.addImage(given));
