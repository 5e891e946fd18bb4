import { createHash } from "node:crypto";
import * as Effect from "effect/Effect";
import type { Draft } from "../adapter/poster.ts";
import { Blobs } from "../archive/blobs.ts";
import { onDisk } from "../base/disk.ts";
import { failure } from "../base/error.ts";

/** A post cannot be taken back, so a rotten file is found before it is sent. */
export const checkFiles = Effect.fnUntraced(function* ({ files }: Draft) {
  for (const { sha256 } of files.filter(({ bytes }) => !bytes)) {
    const source = yield* (yield* Blobs).read(sha256);
    const hash = createHash("sha256");
    yield* onDisk(`blob ${sha256}`, async () => {
      for await (const chunk of source) hash.update(chunk);
    });
    if (hash.digest("hex") === sha256) continue;
    return yield* failure(
      "damaged",
      `The stored file ${sha256} no longer has that hash. Run "bump verify --repair", then port again.`,
    );
  }
});
