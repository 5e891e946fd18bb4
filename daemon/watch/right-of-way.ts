import * as Effect from "effect/Effect";

/** Files expire too, so a crawl that takes days lets one through this often. */
const trickle = 5000;

/** Within one site, files wait while any text is being fetched. */
const makeRightOfWay = () => {
  const clear = Effect.unsafeMakeLatch(true);
  const oneByOne = Effect.unsafeMakeSemaphore(1).withPermits(1);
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
        () => pass,
        () => count(-1),
      ),
    forFile: Effect.suspend(() =>
      passes === 0
        ? Effect.void
        : oneByOne(Effect.ignore(Effect.timeout(clear.await, trickle))),
    ),
  };
};

export type RightOfWay = ReturnType<typeof makeRightOfWay>;

/** The right of way at each site, by its name. */
export const makeWays = () => {
  const ways = new Map<string, RightOfWay>();
  return (site: string) => {
    const way = ways.get(site) ?? makeRightOfWay();
    ways.set(site, way);
    return way;
  };
};
