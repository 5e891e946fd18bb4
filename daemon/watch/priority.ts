import * as Effect from "effect/Effect";
import * as Fiber from "effect/Fiber";

/** Files expire too, so a crawl that takes days lets one through this often. */
const trickle = 2000;

/** More passes at once would only queue at the host, each with its catalog in memory. */
const passesAtOnce = 3;
/** A pass that takes longer, such as a first crawl, makes way for the next. */
const longPass = 30_000;

/** Within one site, files wait while any text is being fetched. */
const makePriority = () => {
  const clear = Effect.unsafeMakeLatch(true);
  const oneByOne = Effect.unsafeMakeSemaphore(1).withPermits(1);
  const inTurn = Effect.unsafeMakeSemaphore(passesAtOnce).withPermits(1);
  let passes = 0;
  const count = (change: number) =>
    Effect.suspend(() => {
      passes += change;
      return passes === 0 ? clear.open : clear.close;
    });
  return {
    forText: <A, E, R>(pass: Effect.Effect<A, E, R>) =>
      Effect.acquireUseRelease(
        count(1),
        () =>
          Effect.fork(pass).pipe(
            Effect.tap((fiber) =>
              Effect.ignore(Effect.timeout(Fiber.await(fiber), longPass)),
            ),
            inTurn,
            Effect.flatMap(Fiber.join),
          ),
        () => count(-1),
      ),
    forFile: Effect.suspend(() =>
      passes === 0
        ? Effect.void
        : oneByOne(Effect.ignore(Effect.timeout(clear.await, trickle))),
    ),
  };
};

export type Priority = ReturnType<typeof makePriority>;

/** The priority at each site, by its name. */
export const makePriorities = () => {
  const priorities = new Map<string, Priority>();
  return (site: string) => {
    const priority = priorities.get(site) ?? makePriority();
    priorities.set(site, priority);
    return priority;
  };
};
