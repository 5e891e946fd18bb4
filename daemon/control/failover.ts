import * as Effect from "effect/Effect";
import * as ExecutionStrategy from "effect/ExecutionStrategy";
import * as Exit from "effect/Exit";
import * as Scope from "effect/Scope";
import type { BumpError } from "../../core/base/error.ts";
import { type Connection, connectOrHost } from "./connect.ts";
import { hungUp, visitKeeper } from "./guest.ts";
import { makeReceipts } from "./receipts.ts";
import type { ArchiveHost } from "./services.ts";

interface Session {
  readonly host: Omit<ArchiveHost, "holding">;
  /** Undefined once this process is the keeper itself. */
  readonly closed?: Effect.Effect<void>;
}

/**
 * The host of whoever holds the archive. When that process goes, this one
 * finds the next or becomes it, and every call goes on.
 */
export const followKeeper = Effect.fnUntraced(function* (
  archive: string,
  first: Connection,
): Effect.fn.Return<Omit<ArchiveHost, "reclaim">, BumpError, Scope.Scope> {
  const fork = (parent: Scope.Scope) =>
    Scope.fork(parent, ExecutionStrategy.sequential);
  const sessions = yield* fork(yield* Effect.scope);
  let session: Session | undefined;
  let connection: Connection | undefined = first;

  const begin = Effect.gen(function* () {
    const found = connection ?? (yield* connectOrHost(archive));
    connection = undefined;
    return "host" in found ? found : yield* visitKeeper(archive, found.socket);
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
      host: Session["host"],
      session: Session,
    ) => Effect.Effect<A, BumpError, R>,
  ): Effect.Effect<A, BumpError, R> =>
    Effect.suspend(() => (session ? Effect.succeed(session) : renew)).pipe(
      Effect.flatMap((used) =>
        Effect.tapError(use(used.host, used), (error) =>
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
      ({ closed } = yield* call((host, next) =>
        Effect.as(host.reclaim(name), next),
      ));
    }
  });

  const hold: ArchiveHost["hold"] = (name, permits, terms) =>
    call((host, granter) =>
      Effect.as(host.hold(name, permits, terms), granter),
    ).pipe(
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
    session ? Effect.ignore(receipts.clear(session.host)) : Effect.void,
  );
  return {
    read: (keys) => call((host) => host.read(keys)),
    scan: (range) => call((host) => host.scan(range)),
    commit: (batch) =>
      Effect.suspend(() =>
        session && !session.closed
          ? session.host.commit(batch)
          : call(receipts.once(batch)),
      ),
    compact: call((host) => host.compact),
    isHeld: (name) => call((host) => host.isHeld(name)),
    retime: (...change) => call((host) => host.retime(...change)),
    hold,
    holding: (name, permits, work, terms) =>
      Effect.scopedWith((scope) =>
        Effect.zipRight(Scope.extend(hold(name, permits, terms), scope), work),
      ),
  };
});
