import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { Keeper } from "../../core/archive/keeper.ts";
import { changesAfter, lastSequence } from "../../core/archive/read.ts";
import { boards } from "../../core/archive/tables.ts";
import { Configuration } from "../../core/config/configuration.ts";
import { type BoardRef, boardName, boardRef } from "../../core/model/board.ts";
import { retrying } from "../retrying.ts";
import type { DutyEntry, DutyTools } from "./duty.ts";

/** Other processes write too, so the change log is the only sure sign. */
const pollInterval = 2000;

const makeTools = (keeper: Keeper["Type"], tick: Effect.Latch): DutyTools => {
  let seen: number | undefined;
  const next = Effect.gen(function* () {
    if (seen === undefined) {
      const last = yield* lastSequence;
      const held = yield* boards.list([]);
      seen = last;
      return held.map(boardRef);
    }
    const changed = new Map<string, BoardRef>();
    let last = seen;
    while (changed.size === 0) {
      yield* tick.await;
      yield* Stream.runForEach(changesAfter(last), ({ sequence, thread }) =>
        Effect.sync(() => {
          const { site, board } = thread;
          changed.set(boardName(thread), { site, board });
          last = sequence;
        }),
      );
    }
    seen = last;
    return [...changed.values()];
  });
  return { changedBoards: Effect.provideService(next, Keeper, keeper) };
};

/** Runs the duties that the configuration wants, none waiting for another. */
export const runDuties = Effect.fnUntraced(function* (
  entries: ReadonlyArray<DutyEntry>,
) {
  const config = yield* Configuration;
  const keeper = yield* Keeper;
  const tick = yield* Effect.makeLatch(false);
  const run = ({ name, load }: DutyEntry) =>
    Effect.promise(load).pipe(
      Effect.flatMap(({ default: duty }) => duty(makeTools(keeper, tick))),
      Effect.scoped,
      (work) => retrying(`The ${name} duty`, work),
    );
  yield* Effect.raceFirst(
    Effect.forEach(
      entries.filter(({ wanted }) => wanted(config)),
      run,
      { concurrency: "unbounded" },
    ),
    Effect.forever(Effect.delay(tick.release, pollInterval)),
  );
});
