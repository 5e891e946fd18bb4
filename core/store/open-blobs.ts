import { existsSync } from "node:fs";
import * as Effect from "effect/Effect";
import * as Either from "effect/Either";
import type * as Scope from "effect/Scope";
import * as Stream from "effect/Stream";
import type { Blobs, Staged } from "../archive/blobs.ts";
import type { ArchiveFolder } from "../archive/folder.ts";
import { Keeper } from "../archive/keeper.ts";
import type { BumpError } from "../base/error.ts";
import type { Configuration } from "../config/configuration.ts";
import { homeFrom, opposite, type Side, whileWriting } from "./home.ts";
import { openStores } from "./stores.ts";

/** The store that holds this archive's blobs, even if another process moves them. */
export const openBlobs: Effect.Effect<
  Blobs["Type"],
  BumpError,
  ArchiveFolder | Keeper | Configuration | Scope.Scope
> = Effect.gen(function* () {
  const stores = yield* openStores;
  const keeper = yield* Keeper;
  let side: Side = "disk";
  const refresh = Effect.map(homeFrom(keeper), (home) => {
    side = home?.side ?? "disk";
    return { side, moving: home?.moving ?? false };
  });
  yield* refresh;

  /** A blob that is not found may have moved, so only then is the record read again. */
  const find = Effect.fnUntraced(function* <A>(
    look: (blobs: Blobs["Type"]) => Effect.Effect<A, BumpError>,
  ) {
    const tried = side;
    const found = yield* Effect.either(Effect.flatMap(stores.on(tried), look));
    if (Either.isRight(found) && found.right !== undefined) return found.right;
    const now = (yield* refresh).side;
    return yield* now === tried ? found : Effect.flatMap(stores.on(now), look);
  });

  const put = Effect.fnUntraced(function* (staged: Staged, patience?: number) {
    const home = yield* refresh;
    yield* (yield* stores.on(home.side)).put(staged, patience);
  });
  const remove = Effect.fnUntraced(function* (hash: string) {
    const home = yield* refresh;
    const gone = yield* (yield* stores.on(home.side)).remove(hash);
    if (!home.moving) return gone;
    return (
      (yield* (yield* stores.on(opposite(home.side))).remove(hash)) && gone
    );
  });

  return {
    put: Effect.fnUntraced(function* (staged, patience) {
      if (side === "disk") yield* stores.settle;
      yield* whileWriting(keeper, put(staged, patience));
    }),
    remove: (hash) => whileWriting(keeper, remove(hash)),
    size: (hash) => find((blobs) => blobs.size(hash)),
    storedAt: (hash) => find((blobs) => blobs.storedAt(hash)),
    read: (hash, range) => find((blobs) => blobs.read(hash, range)),
    list: refresh.pipe(
      Effect.flatMap((home) => stores.on(home.side)),
      Effect.map((blobs) => blobs.list),
      Stream.unwrap,
    ),
    localPath: (hash) => {
      const path = side === "disk" ? stores.disk.localPath(hash) : undefined;
      return path !== undefined && existsSync(path) ? path : undefined;
    },
  };
});
