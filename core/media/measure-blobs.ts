import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { Blobs } from "../archive/blobs.ts";
import { Keeper } from "../archive/keeper.ts";
import { changesAfter, isUsed, lastSequence } from "../archive/read.ts";
import { localFile } from "../archive/staging.ts";
import { commit, table } from "../archive/table.ts";
import { posts, threadKey } from "../archive/tables.ts";
import { progress } from "../base/reporter.ts";
import { isStored } from "../model/file.ts";
import type { Intensities } from "./intensities.ts";
import { measureFile } from "./measure.ts";
import { forgetIntensities, intensities, intensityWrites } from "./similar.ts";

/** Under `sequence`: the change up to which every stored picture is measured. */
const measuredUpTo = table<number>("measured");

/** Stores what was measured of a blob that a post uses; null if it is no picture. */
const storeIntensities = Effect.fnUntraced(function* (
  sha256: string,
  measured: Intensities | null,
) {
  yield* commit(intensityWrites(sha256, measured));
  // A purge may have come while it was being measured.
  if (!(yield* isUsed(sha256))) yield* forgetIntensities(sha256);
});

/** A blob's intensities, measured now if need be; null if it is no picture, or is lost. */
export const intensitiesOf = Effect.fnUntraced(function* (sha256: string) {
  const held = yield* intensities.get([sha256]);
  if (held !== undefined) return held;
  const isThere = Effect.map(
    (yield* Blobs).size(sha256),
    (size) => size !== undefined,
  );
  if (!(yield* isThere)) return null;
  const measured = yield* Effect.orElseSucceed(
    measureFile(yield* localFile(sha256)),
    () => null,
  );
  // A blob that vanished meanwhile is measured once it has been fetched again.
  if (measured || (yield* isThere)) yield* storeIntensities(sha256, measured);
  return measured;
}, Effect.scoped);

const changesPerBatch = 100;

/** Measures the pictures of the next changed threads. Gives the last change that it took, if any. */
const measureBatch = Effect.fnUntraced(function* (
  concurrency: number,
  counted: () => Effect.Effect<void>,
) {
  yield* (yield* Keeper).hold("intensities", 1);
  const after = (yield* measuredUpTo.get(["sequence"])) ?? 0;
  const changes = [
    ...(yield* Stream.runCollect(
      Stream.take(changesAfter(after), changesPerBatch),
    )),
  ];
  const pictures = new Set<string>();
  for (const { thread } of changes) {
    for (const file of (yield* posts.list(threadKey(thread))).flatMap(
      (post) => post.files,
    )) {
      if (isStored(file) && file.mime?.startsWith("image/"))
        pictures.add(file.sha256);
    }
  }
  const known = yield* intensities.getMany(
    [...pictures].map((sha256) => [sha256]),
  );
  const unknown = [...pictures].filter((_, at) => known[at] === undefined);
  yield* Effect.forEach(
    unknown,
    (sha256) => Effect.tap(intensitiesOf(sha256), counted),
    { concurrency, discard: true },
  );
  const last = changes.at(-1)?.sequence;
  if (last !== undefined) yield* commit([measuredUpTo.put(["sequence"], last)]);
  return last;
}, Effect.scoped);

/** Measures the pictures that have been stored since the last time, up to now. */
export const measureNewPictures = Effect.fnUntraced(function* (
  concurrency = 4,
) {
  const goal = yield* lastSequence;
  let done = 0;
  const counted = () => progress({ label: "measuring pictures", done: ++done });
  let reached = (yield* measuredUpTo.get(["sequence"])) ?? 0;
  while (reached < goal)
    reached = (yield* measureBatch(concurrency, counted)) ?? goal;
});
