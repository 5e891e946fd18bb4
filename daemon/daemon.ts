import { unwatchFile, watchFile } from "node:fs";
import * as Effect from "effect/Effect";
import * as ExecutionStrategy from "effect/ExecutionStrategy";
import * as Exit from "effect/Exit";
import * as Fiber from "effect/Fiber";
import * as Layer from "effect/Layer";
import * as Queue from "effect/Queue";
import * as Scope from "effect/Scope";
import { Blobs } from "../core/archive/blobs.ts";
import { ArchiveFolder } from "../core/archive/folder.ts";
import type { BumpError } from "../core/base/error.ts";
import { excerpt } from "../core/base/printable.ts";
import { inform, warn } from "../core/base/reporter.ts";
import { count } from "../core/base/units.ts";
import { type Config, Configuration } from "../core/config/configuration.ts";
import { openBlobs } from "../core/store/open-blobs.ts";
import { networkLayer } from "./network.ts";
import { announce, becomeDaemon } from "./presence.ts";
import { contained } from "./retrying.ts";
import { checkWatches, runWatches } from "./run-watches.ts";
import { configLayer } from "./services.ts";
import { gatherBoards, statusLine } from "./status/boards.ts";
import { heartbeatInterval, isSupervised, notify } from "./systemd/notify.ts";
import { watchedIn } from "./watched.ts";

/** Requests to reload. A signal reloads even a file that has not changed. */
export const reloadRequests = Effect.fnUntraced(function* (file: string) {
  const requests = yield* Queue.unbounded<"signal" | "file">();
  const signalled = () => requests.unsafeOffer("signal");
  const changed = () => requests.unsafeOffer("file");
  yield* Effect.acquireRelease(
    Effect.sync(() => {
      process.on("SIGHUP", signalled);
      // Polling the path also sees a file that is new, replaced or linked.
      watchFile(file, { interval: 500 }, changed);
    }),
    () => Effect.sync(() => unwatchFile(file, changed)),
  );
  return requests;
});

/** The services of one configuration, ready before those of the last are closed. */
const prepare = Effect.fnUntraced(function* (config: Config, all: Scope.Scope) {
  const scope = yield* Scope.fork(all, ExecutionStrategy.sequential);
  const services = yield* networkLayer.pipe(
    Layer.provideMerge(Layer.scoped(Blobs, openBlobs)),
    Layer.provideMerge(configLayer(config)),
    Layer.buildWithScope(scope),
    Effect.tap((built) => Effect.provide(checkWatches, built)),
    Effect.onError(() => Scope.close(scope, Exit.void)),
  );
  return { config, scope, services };
});

const describe = (config: Config): string => {
  const watches = watchedIn(config);
  const sites = new Set(watches.map(({ site }) => site));
  return watches.length === 0
    ? `${config.file} watches nothing yet; add a board with "bump watch <url>".`
    : `${config.file} has ${count(watches.length, "watch", "watches")} on ${count(sites.size, "site")}.`;
};

/** Runs until interrupted. `load` reads sites.json anew. */
export const runDaemon = Effect.fnUntraced(function* (
  first: Config,
  load: Effect.Effect<Config, BumpError>,
  requests: Queue.Dequeue<"signal" | "file">,
) {
  yield* becomeDaemon;
  const scope = yield* Effect.scope;
  const since = Date.now();
  let current = yield* prepare(first, scope);
  const tell = (configError: string | null) =>
    announce({
      pid: process.pid,
      since,
      config: first.file,
      configError,
      watches: watchedIn(current.config),
    });
  const start = Effect.suspend(() =>
    Effect.forkIn(Effect.provide(runWatches, current.services), current.scope),
  );
  // The status line reads the archive, so a daemon that cannot misses its beat.
  const beat = (state: string) =>
    Effect.suspend(() =>
      Effect.provideService(gatherBoards, Configuration, current.config),
    ).pipe(
      Effect.map(statusLine),
      Effect.catchAll(({ message }) => Effect.succeed(excerpt(message))),
      Effect.flatMap((line) => notify(state, `STATUS=${line}`)),
      Effect.when(isSupervised),
    );

  const reload = Effect.fnUntraced(function* (forced: boolean) {
    const config = yield* load;
    const same = JSON.stringify(config) === JSON.stringify(current.config);
    if (same && !forced) return yield* tell(null);
    const next = yield* prepare(config, scope);
    yield* Fiber.interrupt(working);
    yield* Scope.close(current.scope, Exit.void);
    current = next;
    yield* tell(null);
    yield* inform(`Reloaded. ${describe(config)}`);
    working = yield* start;
  }, contained);

  yield* tell(null);
  yield* inform(`Keeping ${(yield* ArchiveFolder).path}. ${describe(first)}`);
  let working = yield* start;
  yield* Effect.forkScoped(
    Effect.forever(Effect.delay(beat("WATCHDOG=1"), heartbeatInterval())),
  );
  const stopping = Effect.zipRight(
    inform("Stopping."),
    Effect.ignore(
      Effect.timeout(Effect.interruptible(notify("STOPPING=1")), 1000),
    ),
  );
  return yield* Effect.gen(function* () {
    yield* beat("READY=1");
    const asked = [...(yield* requests.takeBetween(1, 1000))];
    yield* notify("RELOADING=1");
    yield* Effect.catchAll(reload(asked.includes("signal")), ({ message }) =>
      Effect.zipRight(
        tell(message),
        warn(`The old settings stay, as the new ones are broken:\n${message}`),
      ),
    );
  }).pipe(
    Effect.forever,
    Effect.onInterrupt(() => stopping),
  );
});
