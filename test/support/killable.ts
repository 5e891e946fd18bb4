import * as Effect from "effect/Effect";
import { Keeper } from "../../core/archive/keeper.ts";

/**
 * A kill within this process: from `kill` on, the effect given to `on` is
 * interrupted and cannot reach the archive, so its clean-up does nothing.
 */
export const killable = () => {
  const signal = Effect.unsafeMakeLatch();
  let dead = false;
  const guarded = (keeper) =>
    Object.fromEntries(
      Object.entries(keeper).map(([name, method]) => [
        name,
        typeof method === "function"
          ? (...given) =>
              Effect.suspend(() => (dead ? Effect.interrupt : method(...given)))
          : method,
      ]),
    );
  return {
    kill: () => {
      dead = true;
      signal.unsafeOpen();
    },
    /** Gives undefined if it was killed. */
    on: (effect) =>
      Effect.updateService(effect, Keeper, guarded).pipe(
        Effect.raceFirst(signal.await),
        Effect.catchAllCause((cause) =>
          dead ? Effect.void : Effect.failCause(cause),
        ),
      ),
  };
};
