import * as Effect from "effect/Effect";
import * as Either from "effect/Either";
import * as Exit from "effect/Exit";
import * as Scope from "effect/Scope";
import {
  type OwnRecords,
  openLevelKeeper,
  type Records,
} from "../../core/archive/level-keeper.ts";
import type { BumpError } from "../../core/base/error.ts";

const reopenAfter = 2000;

/**
 * LevelDB, opened anew some time after a write has failed. It takes no write
 * until then, and a daemon must outlive a disk that was full for a while. It
 * outlives damage too, and goes on once that is repaired.
 */
export const openRecords = Effect.fnUntraced(function* (
  archive: string,
): Effect.fn.Return<
  Records & { readonly recheck: () => void },
  BumpError,
  Scope.Scope
> {
  let scope = yield* Scope.make();
  yield* Effect.addFinalizer((exit) => Scope.close(scope, exit));
  const open = Effect.suspend(() =>
    Scope.extend(openLevelKeeper(archive), scope),
  );
  let opened: Either.Either<OwnRecords, BumpError> = Either.right(yield* open);
  let failedAt: number | undefined;
  const isDue = () =>
    failedAt !== undefined && performance.now() - failedAt >= reopenAfter;

  const reopen = Effect.gen(function* () {
    if (!isDue()) return;
    yield* Scope.close(scope, Exit.void);
    scope = yield* Scope.make();
    opened = yield* Effect.either(open);
    failedAt = Either.isLeft(opened) ? performance.now() : undefined;
  }).pipe(Effect.uninterruptible, Effect.unsafeMakeSemaphore(1).withPermits(1));

  const noteFailure = (error: BumpError) => {
    failedAt ??= performance.now();
    return error;
  };
  const noteDamage = (error: BumpError) =>
    error.reason === "damaged" ? noteFailure(error) : error;

  const use = <A>(call: (records: Records) => Effect.Effect<A, BumpError>) => {
    const now = () =>
      Either.isRight(opened)
        ? Effect.mapError(call(opened.right), noteDamage)
        : Effect.fail(opened.left);
    return Effect.suspend(() =>
      isDue() ? Effect.flatMap(reopen, now) : now(),
    );
  };

  return {
    read: (keys) => use((records) => records.read(keys)),
    scan: (range) => use((records) => records.scan(range)),
    commit: (batch) =>
      use((records) => Effect.mapError(records.commit(batch), noteFailure)),
    compact: use((records) => records.compact),
    recheck: () => {
      // A repair may just have put a sound database in place.
      if (Either.isLeft(opened) || !opened.right.recheck())
        failedAt = Number.NEGATIVE_INFINITY;
    },
  };
});
