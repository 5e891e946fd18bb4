import * as Effect from "effect/Effect";
import * as Random from "effect/Random";
import { Unattended } from "../../core/net/link.ts";
import { makeAlerts } from "../../daemon/alerts/index.ts";
import { makePriorities } from "../../daemon/watch/priority.ts";
import { keepChecking, openWatch } from "../../daemon/watch/routine.ts";
import { inArchive } from "../support/archive.ts";

/**
 * Runs the daemon's routine for the board `b` on a skipping clock. `goesOn` is
 * called before each pass with its number, and ends the watch with false.
 */
export const watchOnClock = (archive, site, clock, settings, goesOn) =>
  inArchive(
    archive,
    Effect.gen(function* () {
      const { routine } = yield* openWatch(
        { site: "s", board: "b" },
        makePriorities()("s"),
        yield* makeAlerts,
        () => Effect.void,
      );
      let passes = 0;
      const check = (plan) =>
        goesOn(passes++)
          ? routine.check(plan)
          : Effect.succeed({ changes: 0, ended: true });
      yield* keepChecking({ ...routine, check }, undefined);
    }).pipe(
      Effect.provideService(Unattended, true),
      Effect.withRandom(Random.make(1)),
      clock.on,
    ),
    { sites: { s: { url: site.url, engine: site.engine, ...settings } } },
  );
