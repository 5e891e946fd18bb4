import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import * as Stream from "effect/Stream";

/** Works off a stream with so many fibers, where `Stream.mapEffect` would fork one for each item. */
export const concurrently =
  <A, E, R>(lanes: number, work: (item: A) => Effect.Effect<unknown, E, R>) =>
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
      const lane = Effect.gen(function* () {
        while (!ended)
          yield* waiting.length > 0 ? work(waiting.pop() as A) : refill;
      });
      yield* Effect.all(
        Array.from({ length: lanes }, () => lane),
        { concurrency: lanes, discard: true },
      );
    }).pipe(Effect.scoped);
