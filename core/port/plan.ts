import * as Effect from "effect/Effect";
import type { Loss } from "../adapter/losses.ts";
import type { KnownLimits } from "../adapter/poster.ts";
import { count } from "../base/units.ts";
import { boardName } from "../model/board.ts";
import type { Job } from "./job.ts";
import { recover } from "./lost-reply.ts";
import { prunedOnArrival, pushedOff } from "./pruning.ts";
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
  };
  readonly losses: ReadonlyArray<Loss>;
  readonly hints: ReadonlyArray<Loss>;
  /** Why the port will not start, if it will not. */
  readonly obstacle: { reason: "wall" | "refused"; message: string } | null;
}

export interface Planned {
  readonly plan: Plan;
  readonly survey: Survey;
  /** The threads in the target's catalog that this port made. */
  readonly copies: ReadonlySet<string>;
}

const secondsFor = ({ session, link }: Job, survey: Survey): number => {
  const { rate } = link.client.settings;
  const request = rate === 0 ? 0 : 1000 / rate;
  const { interval = 0, threadInterval = 0 } = session.limits;
  const threads = survey.arrivals.length;
  const posting = Math.max(
    survey.drafts * Math.max(interval, request) + threads * request,
    (threads - 1) * threadInterval,
    (survey.waiting.length - 1) * (session.clockStep ?? 0),
  );
  return Math.ceil((posting + survey.waiting.length * request) / 1000);
};

export const wouldPushOff = (job: Job, own: ReadonlyArray<string>): string => {
  const { limits, settingNames, assumed } = job.session;
  const raise = `raise ${settingNames.threads ?? "its thread limit"}`;
  const early = limits.earlyPruning
    ? ` and turn off ${settingNames.earlyPruning ?? "early pruning"}`
    : "";
  const tell = assumed.includes("threads")
    ? ` bump cannot read that limit and takes it to be ${limits.threads}: give the true one as "portLimits": {"threads": N} in sites.json.`
    : "";
  return `The port would push ${count(own.length, "thread")} of ${job.name}'s own off the board (${own.slice(0, 5).join(", ")}${own.length > 5 ? ", ..." : ""}). Have its admin ${raise}${early}, or port less with --where.${tell}`;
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

/** Works out what a run would do. It only reads the target. */
export const planPort = Effect.fnUntraced(function* (job: Job) {
  const { limits, assumed, settingNames } = job.session;
  yield* recover(job);
  const listed = yield* readCatalog(job);
  const catalog = listed ?? [];
  const copies = listed ? yield* copiesIn(job, listed) : new Set<string>();
  const survey = yield* surveyOf(job);
  const { arrivals, risen } = survey;
  const off = pushedOff(
    catalog,
    { newThreads: arrivals.length, risen },
    limits,
  );
  const own = off.filter((id) => !copies.has(id));
  const newOff = prunedOnArrival(
    catalog.filter(({ id, flags }) => flags?.sticky || risen.has(id)).length,
    arrivals.toSorted((a, b) => b.bumped - a.bumped).map((one) => one.replies),
    limits,
  );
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
    seconds: secondsFor(job, survey),
    limits,
    assumed,
    settingNames,
    limitsMet: survey.met.list(),
    pruning: {
      present: catalog.length,
      own,
      ported: off.length - own.length + newOff,
    },
    losses: survey.losses.list(),
    hints: survey.hints.list(),
    obstacle: obstacleTo(job, survey, own),
  };
  const planned: Planned = { plan, survey, copies };
  return planned;
});
