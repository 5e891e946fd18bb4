import * as Effect from "effect/Effect";
import * as FiberMap from "effect/FiberMap";
import * as Queue from "effect/Queue";
import { Configuration } from "../../core/config/configuration.ts";
import { resolvePlace } from "../../core/mirror/resolve.ts";
import type { Place, Target } from "../../core/mirror/target.ts";
import type { Alerts } from "../alerts/index.ts";
import { retrying } from "../retrying.ts";
import { type Watch, watchedIn, watchName } from "../watched.ts";
import { fetchFiles } from "./files.ts";
import { makePriorities, type Priority } from "./priority.ts";
import { withListed } from "./records.ts";
import { boardOf, keepChecking, openWatch } from "./routine.ts";

const allWatches = Effect.flatMap(Configuration, (config) =>
  withListed(config, watchedIn(config)),
);

/** Fetches a board's files after each pass, beside the passes that follow. */
const keepFetching = Effect.fnUntraced(function* (
  target: Target,
  passed: Effect.Latch,
  priority: Priority,
  alerts: Alerts,
) {
  while (true) {
    yield* passed.close;
    const { again } = yield* fetchFiles(target, priority, alerts, true);
    yield* again === undefined ? passed.await : Effect.sleep(again);
  }
});

/** Keeps all that is watched fresh. Each watch, and each board's files, has its own fiber. */
export const keepWatching = Effect.fnUntraced(function* (alerts: Alerts) {
  const priorityOf = makePriorities();
  const fibers = yield* FiberMap.make<string>();
  const passesOf = new Map<string, Effect.Latch>();
  const listed = yield* Queue.sliding<void>(1);

  const wakeFiles = Effect.fnUntraced(function* ({ site, board }: Place) {
    if (board === undefined) return yield* listed.offer();
    const name = boardOf({ site: site.name, board });
    const known = passesOf.get(name);
    if (known) return yield* known.open;
    const passed = Effect.unsafeMakeLatch();
    passesOf.set(name, passed);
    const work = keepFetching(
      { site, board },
      passed,
      priorityOf(site.name),
      alerts,
    );
    yield* FiberMap.run(fibers, `files ${name}`, work);
  });

  const follow = Effect.fnUntraced(function* (watch: Watch) {
    const priority = priorityOf(watch.site);
    const { routine, held } = yield* openWatch(
      watch,
      priority,
      alerts,
      wakeFiles,
    );
    // Files that were queued before a restart need not wait for the next pass.
    if (held && !held.trouble && watch.board !== undefined)
      yield* Effect.ignore(
        Effect.flatMap(resolvePlace(boardOf(watch)), wakeFiles),
      );
    yield* keepChecking(routine, held);
  });

  const started = new Set<string>();
  while (true) {
    for (const watch of yield* allWatches) {
      const name = watchName(watch);
      if (started.has(name)) continue;
      started.add(name);
      yield* FiberMap.run(fibers, name, retrying(name, follow(watch)));
    }
    yield* listed.take;
  }
}, Effect.scoped);
