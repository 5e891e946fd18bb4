import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import type * as Scope from "effect/Scope";
import * as Stream from "effect/Stream";
import type { Blobs } from "../archive/blobs.ts";
import { diskBlobs } from "../archive/disk-blobs.ts";
import { ArchiveFolder } from "../archive/folder.ts";
import type { Keeper } from "../archive/keeper.ts";
import { uses } from "../archive/tables.ts";
import { type BumpError, failure } from "../base/error.ts";
import { Configuration } from "../config/configuration.ts";
import { addressOf } from "./address.ts";
import {
  archiveId,
  readHome,
  type Side,
  withoutWriters,
  writeHome,
} from "./home.ts";

const loadS3 = Effect.promise(async () => ({
  ...(await import("./bucket.ts")),
  ...(await import("./s3-blobs.ts")),
}));

/** An archive's two possible stores. The S3 client loads only when it is used. */
export const openStores = Effect.gen(function* () {
  const { path } = yield* ArchiveFolder;
  const { file, data } = yield* Configuration;
  const services = yield* Effect.context<
    Configuration | Keeper | Scope.Scope
  >();
  const disk = diskBlobs(path);

  const connect = Effect.gen(function* () {
    const section = data.store;
    if (section === undefined) {
      const home = yield* readHome;
      return yield* failure(
        "config",
        home?.side === "s3" || home?.moving
          ? `This archive has files in ${home.address}, and ${file} has no "store" section to reach them. Add it, or name the archive's sites.json with --config.`
          : `${file} has no "store" section. Add one with the bucket's address and keys; docs/tasks/scale.md shows how.`,
      );
    }
    const code = yield* loadS3;
    const [bucket, id] = [yield* code.openBucket(section), yield* archiveId];
    return {
      address: addressOf(section),
      blobs: code.s3Blobs(bucket, id),
      isClaimed: Effect.map(code.ownerOf(bucket), (owner) => owner === id),
      check: code.checkOwner(bucket, id),
      claim: code.claim(bucket, id),
      disclaim: code.disclaim(bucket),
    };
  }).pipe(Effect.provide(services));
  let connected: Effect.Effect.Success<typeof connect> | undefined;
  const s3 = Effect.gen(function* () {
    if (connected) return connected;
    const [found, home] = [yield* connect, yield* readHome];
    // A prefix that it has left may still bear its marker, and old copies.
    if (home?.side === "s3" && home.address !== found.address) {
      return yield* failure(
        "config",
        `This archive's files are in ${home.address}, but ${file} names ${found.address}. Correct it; or, if you have copied them there yourself, run "bump store claim".`,
      );
    }
    connected = found;
    return connected;
  }).pipe(
    Effect.provide(services),
    Effect.unsafeMakeSemaphore(1).withPermits(1),
  );

  const on = (side: Side): Effect.Effect<Blobs["Type"], BumpError> =>
    side === "disk"
      ? Effect.succeed(disk)
      : Effect.map(s3, ({ blobs }) => blobs);

  const isNew = Effect.gen(function* () {
    return (
      (yield* readHome) === undefined &&
      (yield* uses.list([], { limit: 1 })).length === 0 &&
      Option.isNone(yield* Stream.runHead(disk.list))
    );
  });

  /** An archive that has no files yet starts out in the configured store. */
  const settle =
    data.store === undefined
      ? Effect.void
      : Effect.gen(function* () {
          if (!(yield* isNew)) return;
          yield* withoutWriters;
          if (!(yield* isNew)) return;
          const { address, claim } = yield* s3;
          yield* claim;
          yield* writeHome({ side: "s3", address, moving: false });
        }).pipe(Effect.scoped, Effect.provide(services));

  /** Takes the user's word that the configured prefix is this archive's. */
  const adopt = Effect.gen(function* () {
    const { address, claim } = yield* connect;
    yield* claim;
    yield* withoutWriters;
    const home = yield* readHome;
    if (home) yield* writeHome({ ...home, address });
    return address;
  }).pipe(Effect.scoped);

  return { disk, s3, on, settle, adopt };
});
