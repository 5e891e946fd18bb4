import * as Effect from "effect/Effect";
import type { Draft } from "../adapter/poster.ts";
import { Blobs, isIntact } from "../archive/blobs.ts";
import { failure } from "../base/error.ts";
import { bumpCommand } from "../base/shell.ts";

/** A post cannot be taken back, so a rotten file is found before it is sent. */
export const checkFiles = Effect.fnUntraced(function* ({ files }: Draft) {
  for (const { sha256 } of files.filter(({ bytes }) => !bytes)) {
    if (yield* isIntact(yield* Blobs, sha256)) continue;
    return yield* failure(
      "damaged",
      `The stored file ${sha256} no longer has that hash. Run "${bumpCommand("verify", "--repair")}", then port again.`,
    );
  }
});
