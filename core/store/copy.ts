import * as Effect from "effect/Effect";
import { type Blobs, isIntact, openBlob } from "../archive/blobs.ts";
import { stageBytes } from "../archive/staging.ts";
import { failure } from "../base/error.ts";

type Store = Blobs["Type"];

/** Whether the store has the blob, with bytes that give its hash. */
export const holdsIntact = (store: Store, hash: string) =>
  isIntact(store, hash).pipe(
    Effect.catchIf(
      ({ reason }) => reason === "damaged",
      () => Effect.succeed(false),
    ),
  );

/** Copies a blob and reads it back. Gives its size, or why there is no copy. */
export const copyBlob = Effect.fnUntraced(
  function* (from: Store, to: Store, hash: string) {
    const staged = yield* stageBytes(yield* openBlob(from, hash));
    if (staged.sha256 !== hash) return "damaged" as const;
    yield* to.put(staged);
    const intact = yield* holdsIntact(to, hash);
    // A purge that came meanwhile has not seen this copy.
    if ((yield* from.size(hash)) === undefined) {
      yield* to.remove(hash);
      return "gone" as const;
    }
    if (intact) return staged.size;
    return yield* failure(
      "storage",
      `The copy of ${hash} does not read back as it was written. The original is untouched; check the new store, then run the command again.`,
    );
  },
  Effect.scoped,
  Effect.catchIf(
    ({ reason }) => reason === "damaged",
    () => Effect.succeed("gone" as const),
  ),
);
