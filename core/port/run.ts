import * as Cause from "effect/Cause";
import * as Effect from "effect/Effect";
import * as Exit from "effect/Exit";
import * as Fiber from "effect/Fiber";
import * as Option from "effect/Option";
import type { SettingChange } from "../adapter/staff.ts";
import { type BumpError, failure } from "../base/error.ts";
import { warn } from "../base/reporter.ts";
import {
  type Destination,
  findDestinations,
  type PortRequest,
} from "./destination.ts";
import { type Job, openJobs, reopen } from "./job.ts";
import { type PlannedJob, planAll } from "./plan.ts";
import {
  type ChangedSetting,
  changeSettings,
  changesToMake,
  createBoard,
  isLacking,
  preparedFor,
  restoreSettings,
} from "./prepare.ts";
import { readBack } from "./read-back.ts";
import { writeRedirects } from "./redirects.ts";
import {
  appendToMap,
  foldersFor,
  type Outcome,
  type Report,
  writeReport,
} from "./report.ts";
import { begin, nothingSent, sendTogether } from "./runner.ts";
import { noteRestrictions, trippedBy } from "./triggers.ts";

type Answer = Effect.Effect<void, BumpError>;

/** What the user is shown. To refuse a step is to fail. */
export interface Dialogue {
  readonly boards: (names: ReadonlyArray<string>) => Answer;
  readonly changes: (
    changes: ReadonlyArray<{ job: Job; change: SettingChange }>,
  ) => Answer;
  readonly plans: (planned: ReadonlyArray<PlannedJob>) => Answer;
  /** However the run ended, if it came to send anything. */
  readonly reports: (reports: ReadonlyArray<Report>) => Effect.Effect<void>;
  /** If it did not. */
  readonly settings: (
    board: string,
    settings: ReadonlyArray<ChangedSetting>,
  ) => Effect.Effect<void>;
}

export interface RunOptions {
  readonly dryRun?: boolean;
  /** The folder for the reports, if not the archive's own. */
  readonly out?: string;
  /** The boards are a site, so each has a folder within that one. */
  readonly whole?: boolean;
}

/** Gives the boards that are there, which on a dry run may not be all. */
const withBoards = Effect.fnUntraced(function* (
  destinations: ReadonlyArray<Destination>,
  dialogue: Dialogue,
  { dryRun }: RunOptions,
) {
  const lacking = yield* Effect.filter(destinations, isLacking);
  const [first] = lacking;
  if (!first) return destinations;
  const names = lacking.map(({ name }) => name);
  const { poster, request, link } = first;
  if (!request.prepare || !poster.createBoard) {
    const why = poster.createBoard
      ? "or give --prepare"
      : `since ${link.adapter.name} wants a captcha for that`;
    return yield* failure(
      "not-found",
      `There is no catalog at ${names.join(", ")}. Create the board on the site, ${why}; if it is there, see that its JSON API is on.`,
    );
  }
  yield* dialogue.boards(names);
  if (dryRun) return destinations.filter((one) => !lacking.includes(one));
  yield* Effect.forEach(lacking, createBoard);
  return destinations;
});

/** One change can bring another form into sight, so this goes in rounds. */
const prepare = Effect.fnUntraced(function* (
  jobs: ReadonlyArray<Job>,
  dialogue: Dialogue,
) {
  for (let round = 0; ; round++) {
    const planned = yield* planAll(jobs);
    const changes = changesToMake(planned);
    if (changes.length === 0 || round === 4) return planned;
    yield* dialogue.changes(changes);
    for (const job of jobs) {
      const own = changes.filter((one) => one.job === job);
      if (own.length > 0)
        yield* changeSettings(
          job,
          own.map((one) => one.change),
        );
    }
    yield* Effect.forEach(jobs, reopen);
  }
});

const whyStopped = (exit: Exit.Exit<unknown, BumpError>): string | null => {
  if (Exit.isSuccess(exit)) return null;
  if (Cause.isInterruptedOnly(exit.cause)) return "It was interrupted.";
  const error = Option.getOrUndefined(Cause.failureOption(exit.cause));
  return error?.message ?? "There is a fault in bump.";
};

/** Ports boards to one site as one piece of work, and leaves its settings as agreed. */
export const runPort = Effect.fnUntraced(function* (
  requests: ReadonlyArray<PortRequest>,
  dialogue: Dialogue,
  options: RunOptions = {},
) {
  const found = yield* findDestinations(requests);
  const jobs = yield* openJobs(yield* withBoards(found, dialogue, options));
  if (options.dryRun) {
    for (const job of jobs) {
      if (yield* preparedFor(job))
        yield* warn(`${job.name} has settings that a run has yet to restore.`);
    }
    yield* dialogue.plans(yield* planAll(jobs));
    return [];
  }

  const outcomes = new Map<Job, Outcome>();
  const reports: Report[] = [];
  const write = (job: Job, outcome: Outcome) =>
    Effect.flatMap(foldersFor(job, options), ({ board }) =>
      writeReport(job, outcome, board),
    );
  const restrictions = new Map(jobs.map((j) => [j, j.session.restrictions]));

  const work = Effect.gen(function* () {
    const planned = yield* requests[0]?.prepare
      ? prepare(jobs, dialogue)
      : planAll(jobs);
    yield* dialogue.plans(planned);
    const { obstacle } = planned.find(({ plan }) => plan.obstacle)?.plan ?? {};
    if (obstacle) return yield* failure(obstacle.reason, obstacle.message);
    const sending = yield* Effect.forEach(
      planned,
      Effect.fnUntraced(function* (one) {
        const { job, plan } = one;
        const outcome = { plan, sent: nothingSent() };
        yield* begin(job);
        if (plan.posts > 0) yield* noteRestrictions(job, restrictions.get(job));
        outcomes.set(job, outcome);
        // This is the report that a kill leaves, and the map grows as posts are placed.
        const stopped = "It is still running, or it was killed.";
        const { mapFile } = yield* write(job, { ...outcome, stopped });
        return { ...one, ...outcome, placed: appendToMap(mapFile) };
      }),
    );
    yield* sendTogether(sending);
    for (const { job, plan, sent, ...rest } of sending) {
      const read = yield* readBack(job, { plan, ...rest });
      outcomes.set(job, { plan, sent, readBack: read });
    }
  });

  const finish = Effect.fnUntraced(function* (stopped: string | null) {
    // A signal leaves only seconds, which the target may use up.
    for (const [job, outcome] of stopped ? outcomes : [])
      yield* Effect.ignore(write(job, { ...outcome, stopped }));
    const restored = new Map<Job, ReadonlyArray<ChangedSetting>>();
    for (const job of jobs.toReversed())
      restored.set(job, yield* restoreSettings(job));
    const [first] = outcomes.keys();
    const redirects =
      first &&
      (yield* writeRedirects(first, (yield* foldersFor(first, options)).top));
    for (const job of jobs) {
      const outcome = outcomes.get(job);
      const settings = restored.get(job) ?? [];
      if (!outcome) {
        yield* dialogue.settings(job.name, settings);
        continue;
      }
      const tripped = yield* trippedBy(job, outcome.sent, settings);
      const ending = { stopped, settings, tripped, redirects };
      reports.push(yield* write(job, { ...outcome, ...ending }));
    }
    if (reports.length > 0) yield* dialogue.reports(reports);
  });

  yield* Effect.uninterruptibleMask((interruptible) =>
    Effect.gen(function* () {
      const exit = yield* Effect.exit(interruptible(work));
      // In a fiber of its own, as this one may have been interrupted.
      const ending = Effect.interruptible(finish(whyStopped(exit)));
      yield* Fiber.join(yield* Effect.forkDaemon(ending));
      yield* exit;
    }),
  );
  return reports;
}, Effect.scoped);
