import * as Effect from "effect/Effect";
import { adapterNamed } from "../core/adapter/adapter.ts";
import { sweepStaging } from "../core/archive/sweep.ts";
import { located } from "../core/base/error.ts";
import { inform, warn } from "../core/base/reporter.ts";
import { Configuration } from "../core/config/configuration.ts";
import { siteEntry } from "../core/config/layers.ts";
import { Unattended } from "../core/net/link.ts";
import { checkWhere } from "../core/query/where.ts";
import { type Alerts, makeAlerts } from "./alerts/index.ts";
import { duties } from "./duties/index.ts";
import { runDuties } from "./duties/run.ts";
import { regularly, retrying } from "./retrying.ts";
import { diskSpace, lowSpace } from "./space.ts";
import { keepWatching } from "./watch/keep-watching.ts";
import { watchOnce } from "./watch/once.ts";
import { watchedIn, watchName, writtenSettings } from "./watched.ts";

/** What the schema cannot know: that each watch's engine exists and its query parses. */
export const checkWatches = Effect.gen(function* () {
  const config = yield* Configuration;
  for (const watch of watchedIn(config)) {
    const engine = siteEntry(config, watch.site)?.engine;
    yield* checkWhere(writtenSettings(config, watch).where).pipe(
      Effect.tap(() =>
        engine === undefined ? Effect.void : adapterNamed(engine),
      ),
      Effect.mapError((error) =>
        located(`${config.file}: ${watchName(watch)}`, error),
      ),
    );
  }
});

const makeSpaceCheck = (alerts: Alerts) => {
  let low = false;
  return Effect.gen(function* () {
    const space = yield* diskSpace;
    const text = space.low
      ? lowSpace(space)
      : "The archive's disk has room again, and files are fetched.";
    if (space.low !== low) yield* space.low ? warn(text) : inform(text);
    low = space.low;
    yield* alerts.reportDisk(low, text);
  });
};

const unattended = Effect.provideService(Unattended, true);

/** All that the daemon does under one configuration. It runs until interrupted. */
export const runWatches = Effect.gen(function* () {
  const alerts = yield* makeAlerts;
  yield* Effect.all(
    [
      retrying("Watching", keepWatching(alerts)),
      retrying("Measuring the disk", regularly(makeSpaceCheck(alerts), 10_000)),
      regularly(sweepStaging, 86_400_000),
      alerts.keepTelling,
      runDuties(duties),
    ],
    { concurrency: "unbounded" },
  );
}).pipe((work) => retrying("Starting", work), unattended);

/** One round, for a timer. Gives the names of the boards that are unfinished. */
export const oneRound = Effect.gen(function* () {
  yield* checkWatches;
  yield* sweepStaging;
  const alerts = yield* makeAlerts;
  const checkSpace = makeSpaceCheck(alerts);
  yield* checkSpace;
  const unfinished = yield* watchOnce(alerts);
  yield* checkSpace;
  yield* alerts.tellOnce;
  return unfinished;
}).pipe(unattended);
