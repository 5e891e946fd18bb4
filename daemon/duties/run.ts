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
const pollInterval = 3000;

/** One look at the log's end serves every duty. */
const watchLogEnd = () => {
  const moved = Effect.unsafeMakeLatch(false);
  let end = 0;
  return {
    look: Effect.flatMap(lastSequence, (last) => {
      end = last;
      return moved.release;
    }),
    passes: (sequence: number) =>
      Effect.repeat(moved.await, { until: () => end > sequence }),
  };
};

const makeTools = (
  keeper: Keeper["Type"],
  logEnd: ReturnType<typeof watchLogEnd>,
): DutyTools => {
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
      yield* logEnd.passes(last);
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
  const logEnd = watchLogEnd();
  const run = ({ name, load }: DutyEntry) =>
    Effect.promise(load).pipe(
      Effect.flatMap(({ default: duty }) => duty(makeTools(keeper, logEnd))),
      Effect.scoped,
      (work) => retrying(`The ${name} duty`, work),
    );
  yield* Effect.raceFirst(
    Effect.forEach(
      entries.filter(({ wanted }) => wanted(config)),
      run,
      { concurrency: "unbounded" },
    ),
    Effect.forever(Effect.delay(Effect.ignore(logEnd.look), pollInterval)),
  );
});
