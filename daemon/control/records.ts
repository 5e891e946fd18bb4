import * as Effect from "effect/Effect";
import * as Either from "effect/Either";
import * as Exit from "effect/Exit";
import * as Scope from "effect/Scope";
import {
  openLevelKeeper,
  type Records,
} from "../../core/archive/level-keeper.ts";
import type { BumpError } from "../../core/base/error.ts";

const reopenAfter = 2000;

/**
 * LevelDB, opened anew some time after a write has failed. It takes no write
 * until then, and a daemon must outlive a disk that was full for a while.
 */
export const openRecords = Effect.fnUntraced(function* (
  archive: string,
): Effect.fn.Return<Records, BumpError, Scope.Scope> {
  let scope = yield* Scope.make();
  yield* Effect.addFinalizer((exit) => Scope.close(scope, exit));
  const open = Effect.suspend(() =>
    Scope.extend(openLevelKeeper(archive), scope),
  );
  let opened: Either.Either<Records, BumpError> = Either.right(yield* open);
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

  const use = <A>(call: (records: Records) => Effect.Effect<A, BumpError>) => {
    const now = () =>
      Either.isRight(opened) ? call(opened.right) : Effect.fail(opened.left);
    return Effect.suspend(() =>
      isDue() ? Effect.flatMap(reopen, now) : now(),
    );
  };
  const noteFailure = () =>
    Effect.sync(() => {
      failedAt ??= performance.now();
    });

  return {
    read: (keys) => use((records) => records.read(keys)),
    scan: (range) => use((records) => records.scan(range)),
    commit: (batch) =>
      use((records) => Effect.tapError(records.commit(batch), noteFailure)),
    compact: use((records) => records.compact),
  };
});
