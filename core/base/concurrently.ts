import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import * as Stream from "effect/Stream";

/**
 * Works off a stream with so many fibers, where `Stream.mapEffect` would fork
 * one for each item. Work that has only to wait any more may `handOn` its lane
 * to one of `spare` further fibers.
 */
export const concurrently =
  <A, E, R>(
    lanes: number,
    work: (item: A, handOn: () => void) => Effect.Effect<unknown, E, R>,
    spare = 0,
  ) =>
  <R2>(items: Stream.Stream<A, E, R2>): Effect.Effect<void, E, R | R2> =>
    Effect.gen(function* () {
      const pull = yield* Stream.toPull(items);
      const turn = yield* Effect.makeSemaphore(1);
      let waiting: A[] = [];
      let ended = false;
      const refill = Effect.gen(function* () {
        if (ended || waiting.length > 0) return;
        const next = yield* Effect.either(pull);
        if (next._tag === "Right") waiting = [...next.right].reverse();
        else if (Option.isSome(next.left)) yield* Effect.fail(next.left.value);
        else ended = true;
      }).pipe(turn.withPermits(1));
      let free = lanes;
      const resting: Array<(woken: Effect.Effect<void>) => void> = [];
      const awaitLane = Effect.async<void>((wake) => {
        if (free === 0) return void resting.push(wake);
        free -= 1;
        wake(Effect.void);
      });
      const fiber = Effect.gen(function* () {
        let hasLane = false;
        const handOn = () => {
          if (!hasLane) return;
          hasLane = false;
          const wake = resting.pop();
          if (wake) wake(Effect.void);
          else free += 1;
        };
        while (!ended) {
          if (!hasLane) yield* awaitLane;
          hasLane = true;
          yield* waiting.length > 0 ? work(waiting.pop() as A, handOn) : refill;
        }
        handOn();
      });
      yield* Effect.all(
        Array.from({ length: lanes + spare }, () => fiber),
        { concurrency: "unbounded", discard: true },
      );
    }).pipe(Effect.scoped);
