import { createHash } from "node:crypto";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { Blobs } from "../archive/blobs.ts";
import { isUsed } from "../archive/read.ts";
import { concurrently } from "../base/concurrently.ts";
import { progress } from "../base/reporter.ts";
import { bytesOf } from "../export/container.ts";

/** Walks the store: counts the blobs that no post uses, and rehashes the rest if asked. */
export const surveyBlobs = Effect.fnUntraced(function* (rehash: boolean) {
  const survey = {
    blobs: 0,
    unused: 0,
    bytesHashed: 0,
    altered: new Set<string>(),
  };
  const look = Effect.fnUntraced(function* (blob: string) {
    survey.blobs += 1;
    if (!(yield* isUsed(blob))) {
      survey.unused += 1;
    } else if (rehash) {
      const hash = createHash("sha256");
      const read = yield* Stream.runForEach(bytesOf({ blob }), (bytes) =>
        Effect.sync(() => {
          survey.bytesHashed += bytes.length;
          hash.update(bytes);
        }),
      ).pipe(
        Effect.as(true),
        // One bad sector must not end the audit of the rest.
        Effect.catchIf(
          (error) =>
            error.reason === "damaged" || /\bEIO\b/.test(error.message),
          () => Effect.succeed(false),
        ),
      );
      if (!read || hash.digest("hex") !== blob) survey.altered.add(blob);
    }
    yield* progress({
      label: "files",
      done: survey.blobs,
      bytes: survey.bytesHashed,
    });
  });
  yield* concurrently(4, look)((yield* Blobs).list);
  return survey;
});
