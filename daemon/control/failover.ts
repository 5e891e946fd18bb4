import * as Effect from "effect/Effect";
import * as ExecutionStrategy from "effect/ExecutionStrategy";
import * as Exit from "effect/Exit";
import * as Scope from "effect/Scope";
import type { BumpError } from "../../core/error.ts";
import { type Arrival, arrive } from "./arrive.ts";
import type { Desk } from "./desk.ts";
import { hungUp, visitKeeper } from "./guest.ts";
import { makeReceipts } from "./receipts.ts";

interface Session {
  readonly desk: Omit<Desk, "holding">;
  /** Undefined once this process is the keeper itself. */
  readonly closed?: Effect.Effect<void>;
}

/**
 * The desk of whoever holds the archive. When that process goes, this one
 * finds the next or becomes it, and every call goes on.
 */
export const followKeeper = Effect.fnUntraced(function* (
  archive: string,
  first: Arrival,
): Effect.fn.Return<Omit<Desk, "reclaim">, BumpError, Scope.Scope> {
  const fork = (parent: Scope.Scope) =>
    Scope.fork(parent, ExecutionStrategy.sequential);
  const sessions = yield* fork(yield* Effect.scope);
  let session: Session | undefined;
  let arrival: Arrival | undefined = first;

  const begin = Effect.gen(function* () {
    const found = arrival ?? (yield* arrive(archive));
    arrival = undefined;
    return "desk" in found ? found : yield* visitKeeper(archive, found.socket);
  });
  const renew = Effect.gen(function* () {
    if (session) return session;
    // The last session's scope stays open: closing it would interrupt its calls.
    const next = yield* fork(sessions);
    session = yield* Scope.extend(begin, next).pipe(
      Effect.onError(() => Scope.close(next, Exit.void)),
    );
    return session;
  }).pipe(Effect.unsafeMakeSemaphore(1).withPermits(1));

  const call = <A, R>(
    use: (
      desk: Session["desk"],
      session: Session,
    ) => Effect.Effect<A, BumpError, R>,
  ): Effect.Effect<A, BumpError, R> =>
    Effect.suspend(() => (session ? Effect.succeed(session) : renew)).pipe(
      Effect.flatMap((used) =>
        Effect.tapError(use(used.desk, used), (error) =>
          Effect.sync(() => {
            if (error === hungUp && session === used) session = undefined;
          }),
        ),
      ),
      Effect.catchIf(
        (error) => error === hungUp,
        () => call(use),
      ),
    );

  /** Carries a hold over to each next keeper. */
  const keep = Effect.fnUntraced(function* (name: string, granter: Session) {
    for (let { closed } = granter; closed; ) {
      yield* closed;
      ({ closed } = yield* call((desk, next) =>
        Effect.as(desk.reclaim(name), next),
      ));
    }
  });

  const hold: Desk["hold"] = (name, permits) =>
    call((desk, granter) => Effect.as(desk.hold(name, permits), granter)).pipe(
      Effect.flatMap((granter) =>
        keep(name, granter).pipe(
          Effect.ignore,
          Effect.interruptible,
          Effect.forkScoped,
        ),
      ),
      Effect.asVoid,
    );

  yield* call(() => Effect.void);
  const receipts = makeReceipts();
  yield* Effect.addFinalizer(() =>
    session ? Effect.ignore(receipts.clear(session.desk)) : Effect.void,
  );
  return {
    read: (keys) => call((desk) => desk.read(keys)),
    scan: (range) => call((desk) => desk.scan(range)),
    commit: (batch) =>
      Effect.suspend(() =>
        session && !session.closed
          ? session.desk.commit(batch)
          : call(receipts.once(batch)),
      ),
    compact: call((desk) => desk.compact),
    isHeld: (name) => call((desk) => desk.isHeld(name)),
    pace: (name, interval) => call((desk) => desk.pace(name, interval)),
    hold,
    holding: (name, permits, work) =>
      Effect.scopedWith((scope) =>
        Effect.zipRight(Scope.extend(hold(name, permits), scope), work),
      ),
  };
});
