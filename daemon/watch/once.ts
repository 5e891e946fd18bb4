import * as Effect from "effect/Effect";
import { health } from "../../core/archive/boards.ts";
import { boardKey } from "../../core/archive/tables.ts";
import { Configuration } from "../../core/config/configuration.ts";
import {
  type Place,
  type Target,
  targetRef,
} from "../../core/mirror/target.ts";
import type { Alerts } from "../alerts/index.ts";
import { type Watch, watchedIn } from "../watched.ts";
import { fetchFiles } from "./files.ts";
import { makePriorities } from "./priority.ts";
import { withListed } from "./records.ts";
import { boardOf, checkOnce, openWatch } from "./routine.ts";

/** Checks all that is watched once, due or not. Gives the names of what is unfinished. */
export const watchOnce = Effect.fnUntraced(function* (alerts: Alerts) {
  const priorityOf = makePriorities();
  const unfinished = new Set<string>();
  const checkAll = Effect.fnUntraced(function* (watches: ReadonlyArray<Watch>) {
    const boards = new Map<string, Target>();
    const check = Effect.fnUntraced(function* (watch: Watch) {
      const note = ({ site, board }: Place) =>
        Effect.sync(() => board && boards.set(boardOf(watch), { site, board }));
      const priority = priorityOf(watch.site);
      const { routine, held } = yield* openWatch(watch, priority, alerts, note);
      if (held?.nextAt === null) return;
      if ((yield* checkOnce(routine, held)).trouble)
        unfinished.add(boardOf(watch));
    });
    yield* Effect.forEach(watches, check, { concurrency: 4 });
    for (const [name, target] of boards) {
      const priority = priorityOf(target.site.name);
      const { pending } = yield* fetchFiles(target, priority, alerts, false);
      if (
        pending ||
        (yield* health.get(boardKey(targetRef(target))))?.lastError
      )
        unfinished.add(name);
    }
  });
  const config = yield* Configuration;
  const watches = watchedIn(config);
  yield* Effect.forEach(
    new Set(watches.map(({ site }) => site)),
    Effect.fnUntraced(function* (site) {
      const ofSite = watches.filter((watch) => watch.site === site);
      yield* checkAll(ofSite.filter(({ board }) => board === undefined));
      const all = yield* withListed(config, ofSite);
      yield* checkAll(all.filter(({ board }) => board !== undefined));
    }),
    { concurrency: "unbounded" },
  );
  return [...unfinished].sort();
});
