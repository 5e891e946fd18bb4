import * as Effect from "effect/Effect";
import type { Loss } from "../adapter/losses.ts";
import type { KnownLimits } from "../adapter/poster.ts";
import type { SettingChange } from "../adapter/staff.ts";
import { count } from "../base/units.ts";
import { type Lacking, lackingIn } from "../mirror/lacks.ts";
import { boardName } from "../model/board.ts";
import { type Approached, approached, secondsFor } from "./forecast.ts";
import { type Job, withCapacity } from "./job.ts";
import { recover } from "./lost-reply.ts";
import { isUnsure, looksFull, prunedOnArrival, pushedOff } from "./pruning.ts";
import { type Survey, surveyOf } from "./survey.ts";
import { copiesIn, readCatalog } from "./target.ts";

/** What a port will do. Fields may be added, never taken away. */
export interface Plan extends KnownLimits {
  readonly source: string;
  readonly target: string;
  readonly engine: string;
  /** Threads that will be made on the target. */
  readonly threads: number;
  /** Posts of the source that have something to send. */
  readonly posts: number;
  /** Further posts, for text and files that do not fit. */
  readonly followUps: number;
  readonly files: number;
  readonly bytes: number;
  /** Posts of the source that earlier runs have sent. */
  readonly ported: number;
  /** By the target's timers and the rate limit; uploads take their time on top. */
  readonly seconds: number;
  /** What the target's admin calls each limit. */
  readonly settingNames: Readonly<Record<string, string>>;
  readonly limitsMet: ReadonlyArray<Loss>;
  readonly pruning: {
    /** The threads on the target now. */
    readonly present: number;
    /** Its own threads that would be pushed off, by number. */
    readonly own: ReadonlyArray<string>;
    /** How many ported threads would be. */
    readonly ported: number;
    /** Its own threads that only an assumed limit keeps on the board. */
    readonly atRisk: number;
    /** None of its own threads can go, by limits that are known. */
    readonly safe: boolean;
  };
  readonly triggers: ReadonlyArray<Approached>;
  /** The settings that stand in the way. */
  readonly changes: ReadonlyArray<SettingChange>;
  readonly losses: ReadonlyArray<Loss>;
  readonly hints: ReadonlyArray<Loss>;
  /** The source, if the archive lacks any of it. */
  readonly lacking: Lacking;
  /** Why the port will not start, if it will not. */
  readonly obstacle: { reason: "wall" | "refused"; message: string } | null;
}

export interface Planned {
  readonly plan: Plan;
  readonly survey: Survey;
  /** The threads in the target's catalog that this port made. */
  readonly copies: ReadonlySet<string>;
}

export const listed = (ids: ReadonlyArray<string>): string =>
  `${ids.slice(0, 5).join(", ")}${ids.length > 5 ? ", ..." : ""}`;

export const wouldPushOff = (job: Job, own: ReadonlyArray<string>): string => {
  const { limits, settingNames, assumed } = job.session;
  const raise = `raise ${settingNames.threads ?? "its thread limit"}`;
  const early = limits.earlyPruning
    ? ` and turn off ${settingNames.earlyPruning ?? "early pruning"}`
    : "";
  const tell = assumed.includes("threads")
    ? ` bump cannot read that limit and takes it to be ${limits.threads}: give the true one as "portLimits": {"threads": N} in sites.json.`
    : "";
  return `The port would push ${count(own.length, "thread")} of ${job.name}'s own off the board (${listed(own)}). Have its admin ${raise}${early}, or port less with --where.${tell}`;
};

const obstacleTo = (
  job: Job,
  survey: Survey,
  own: ReadonlyArray<string>,
): Plan["obstacle"] => {
  const { wall } = job.session;
  const hindered = wall?.threadsOnly ? survey.arrivals.length : survey.drafts;
  if (wall && hindered > 0) return { reason: "wall", message: wall.message };
  return own.length > 0
    ? { reason: "refused", message: wouldPushOff(job, own) }
    : null;
};

/**
 * Works out what a run would do. It only reads the target. `filesBefore` go to
 * the site's other boards.
 */
export const planPort = Effect.fnUntraced(function* (
  job: Job,
  filesBefore = 0,
) {
  yield* recover(job);
  const read = yield* readCatalog(job);
  const catalog = read ?? [];
  const copies = read ? yield* copiesIn(job, read) : new Set<string>();
  const { length: present } = catalog;
  if (copies.size === 0 && looksFull(catalog)) {
    const { threads = present } = job.session.limits;
    job.session = withCapacity(job.session, Math.min(threads, present));
  }
  const { limits, assumed, settingNames } = job.session;
  const survey = yield* surveyOf(job);
  const { arrivals, risen } = survey;
  const off = pushedOff(
    catalog,
    { newThreads: arrivals.length, risen },
    limits,
  );
  const own = off.filter((id) => !copies.has(id));
  const above = catalog.filter(
    ({ id, flags }) => flags?.sticky || risen.has(id),
  ).length;
  const newOff = prunedOnArrival(
    { present, above },
    arrivals.toSorted((a, b) => b.bumped - a.bumped).map((one) => one.replies),
    limits,
  );
  const unsure = arrivals.length > 0 && isUnsure(job.session);
  const exposed = catalog.filter(
    ({ id, flags }) => !copies.has(id) && !flags?.sticky,
  );
  const seconds = yield* secondsFor(job, survey);
  const needs = survey.needs.sum();
  const allFiles = filesBefore + (needs?.allFiles ?? 0);
  const triggers = approached(
    job.session.triggers ?? [],
    { threads: arrivals.length, posts: survey.drafts, files: allFiles },
    seconds,
  );
  const changes =
    needs &&
    job.session.changesFor?.({
      ...needs,
      allFiles,
      threads: arrivals.length && present + arrivals.length,
      triggers: triggers.map(({ setting }) => setting),
    });
  const plan: Plan = {
    source: boardName(job.request.source),
    target: job.name,
    engine: job.link.adapter.name,
    threads: arrivals.length,
    posts: survey.posts,
    followUps: survey.drafts - survey.posts,
    files: survey.files,
    bytes: survey.bytes,
    ported: survey.ported,
    seconds,
    limits,
    assumed,
    settingNames,
    limitsMet: survey.met.list(),
    pruning: {
      present,
      own,
      ported: off.length - own.length + newOff,
      atRisk: unsure ? exposed.length : 0,
      safe: own.length === 0 && !unsure,
    },
    triggers,
    changes: changes ?? [],
    losses: survey.losses.list(),
    hints: survey.hints.list(),
    lacking: yield* lackingIn([job.request.source]),
    obstacle: obstacleTo(job, survey, own),
  };
  const planned: Planned = { plan, survey, copies };
  return planned;
});

export interface PlannedJob extends Planned {
  readonly job: Job;
}

export const planAll = Effect.fnUntraced(function* (jobs: ReadonlyArray<Job>) {
  const all: PlannedJob[] = [];
  for (const job of jobs) {
    const files = all.reduce((sum, { plan }) => sum + plan.files, 0);
    all.push({ job, ...(yield* planPort(job, files)) });
  }
  return all;
});
