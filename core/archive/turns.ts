import * as Clock from "effect/Clock";
import * as Deferred from "effect/Deferred";
import * as Effect from "effect/Effect";
import * as Exit from "effect/Exit";
import * as FiberId from "effect/FiberId";
import type { Keeper } from "./keeper.ts";

interface Waiter {
  readonly permits: number;
  readonly admitted: Deferred.Deferred<void>;
}

/** Named first-come queues and pacing, within one process. */
export const makeTurns = (): Pick<Keeper["Type"], "hold" | "pace"> => {
  const lines = new Map<string, { holders: Set<Waiter>; waiting: Waiter[] }>();
  const lastTurns = new Map<string, bigint>();

  const admit = (name: string): void => {
    const line = lines.get(name);
    if (line === undefined) return;
    for (let next = line.waiting[0]; next; next = line.waiting[0]) {
      if (line.holders.size >= next.permits) return;
      line.waiting.shift();
      line.holders.add(next);
      Deferred.unsafeDone(next.admitted, Exit.void);
    }
    if (line.holders.size === 0) lines.delete(name);
  };

  const join = (name: string, permits: number) => {
    const line = lines.get(name) ?? { holders: new Set(), waiting: [] };
    const admitted = Deferred.unsafeMake<void>(FiberId.none);
    const waiter = { permits, admitted };
    lines.set(name, line);
    line.waiting.push(waiter);
    admit(name);
    const leave = () => {
      if (!line.holders.delete(waiter)) {
        line.waiting.splice(line.waiting.indexOf(waiter), 1);
      }
      admit(name);
    };
    return { admitted, leave };
  };

  const hold = (name: string, permits: number) =>
    Effect.acquireRelease(
      Effect.sync(() => join(name, permits)),
      (place) => Effect.sync(place.leave),
    ).pipe(Effect.flatMap((place) => Deferred.await(place.admitted)));

  // The nanosecond clock is monotonic, so setting the date changes no pace.
  const pace = Effect.fnUntraced(function* (name: string, interval: number) {
    yield* hold(`pace ${name}`, 1);
    const last = lastTurns.get(name);
    if (last !== undefined) {
      const waited = Number((yield* Clock.currentTimeNanos) - last) / 1e6;
      if (waited < interval) yield* Effect.sleep(Math.ceil(interval - waited));
    }
    lastTurns.set(name, yield* Clock.currentTimeNanos);
  }, Effect.scoped);

  return { hold, pace };
};
