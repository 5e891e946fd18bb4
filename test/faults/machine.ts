import { join } from "node:path";
import * as Deferred from "effect/Deferred";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { mirrorStatus } from "../../cli/mirror-report.ts";
import { boardGaps } from "../../core/archive/gaps.ts";
import { Keeper } from "../../core/archive/keeper.ts";
import { boardKey, posts, threads } from "../../core/archive/tables.ts";
import { resolvePlace, targetsAt } from "../../core/mirror/resolve.ts";
import { postRecord } from "../../core/model/record.ts";
import { verify } from "../../core/verify/verify.ts";
import { mirror } from "../../daemon/mirror-once.ts";
import { inArchive } from "../support/archive.ts";
import { skippingClock } from "../support/clock.ts";
import { startBump } from "../support/command.ts";

/** Ends `work` as a kill would: after so many writes, no other reaches the database. */
const dyingAfter = (writes: number, work) =>
  Effect.flatMap(Deferred.make(), (death) => {
    let left = writes;
    const die = Effect.andThen(Deferred.succeed(death, null), Effect.never);
    return Effect.raceFirst(
      Effect.updateService(work, Keeper, (keeper) => ({
        ...keeper,
        commit: (batch) =>
          Effect.suspend(() =>
            left-- > 0 ? keeper.commit(batch) : Effect.interruptible(die),
          ),
      })),
      Deferred.await(death),
    );
  });

/** The machine that mirrors a world. Each run opens the archive anew. */
export const makeMachine = (home: string, { site, url, board }) => {
  const archive = join(home, "archive");
  const clock = skippingClock();
  const pass = (options) =>
    resolvePlace(url, site.engine).pipe(
      Effect.flatMap((place) => targetsAt(place)),
      Effect.matchEffect({
        onFailure: (error) => Effect.succeed(mirrorStatus([], [error])),
        onSuccess: (targets) =>
          Effect.map(mirror(targets, options), (results) =>
            mirrorStatus(results, []),
          ),
      }),
      clock.on,
    );
  const ref = { site: site.host, board };
  const all = (stream) =>
    Effect.map(Stream.runCollect(stream), (items) => [...items]);
  // Two scans, where `boardThreads` would open one for each thread.
  const records = Effect.gen(function* () {
    const owners = new Map(
      (yield* all(threads.entries(boardKey(ref)))).map(([key, thread]) => [
        `${key}`,
        thread,
      ]),
    );
    return (yield* all(posts.entries(boardKey(ref)))).map(([key, post]) =>
      postRecord(owners.get(`${key.slice(0, -2)}`), post),
    );
  });
  const holdings = { records, gaps: all(boardGaps(ref)) };
  const within = (settings, work) =>
    inArchive(archive, work, {
      engines: { [site.engine]: { rate: 0, ...settings } },
    });
  return {
    clock,
    /** The exit status of a mirror; null if it was killed. */
    run: (settings = {}, writes = Infinity) =>
      within(settings, dyingAfter(writes, pass({}))),
    /** The status of a mirror that is not killed, with what is held then. */
    runAndRead: (settings = {}, options = {}) =>
      within(settings, Effect.all({ status: pass(options), ...holdings })),
    /** Starts the built command, for a real SIGKILL. */
    start: () =>
      startBump(home, ["mirror", url, "--engine", site.engine, "--rate", "0"]),
    records: () => inArchive(archive, records),
    verify: () => inArchive(archive, verify({ bytes: true })),
  };
};
