import { createHash } from "node:crypto";
import * as Chunk from "effect/Chunk";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { Blobs } from "../archive/blobs.ts";
import { isUsed } from "../archive/read.ts";
import { uses } from "../archive/tables.ts";
import { concurrently } from "../base/concurrently.ts";
import { onDisk } from "../base/disk.ts";
import { type BumpError, codeOf } from "../base/error.ts";
import { hashFile } from "../base/hash-file.ts";
import { progress } from "../base/reporter.ts";
import { bytesOf } from "../export/container.ts";

/** Several pages of the index, as the last of each scan is partly wasted. */
const blobsPerScan = 4000;

/** Marks the blobs, which are in order, that one scan of the index shows to be used. */
const withUse = Effect.fnUntraced(function* (blobs: Chunk.Chunk<string>) {
  const last = Chunk.unsafeLast(blobs);
  const used = new Set<string>();
  yield* uses.entries([], { after: [Chunk.unsafeHead(blobs)] }).pipe(
    Stream.map(([[blob = ""]]) => blob),
    Stream.takeWhile((blob) => blob <= last),
    Stream.runFold(used, (all, blob) => all.add(blob)),
  );
  return Chunk.map(blobs, (blob) => ({ blob, used: used.has(blob) }));
});

/** The hash that a blob's bytes have now; nothing if its file has gone. */
const hashNow = Effect.fnUntraced(function* (
  blob: string,
  onRead: (length: number) => void,
) {
  const path = (yield* Blobs).localPath(blob);
  if (path !== undefined) {
    return yield* onDisk(`blob ${blob}`, (signal) =>
      hashFile(path, (length) => {
        signal.throwIfAborted();
        onRead(length);
      }).catch((cause) => {
        if (codeOf(cause) !== "ENOENT") throw cause;
      }),
    );
  }
  const hash = createHash("sha256");
  yield* Stream.runForEach(bytesOf({ blob }), (bytes) =>
    Effect.sync(() => {
      onRead(bytes.length);
      hash.update(bytes);
    }),
  );
  return hash.digest("hex");
});

/** One bad sector must not end the audit of the rest. */
const isOfOneBlob = (error: BumpError): boolean =>
  error.reason === "damaged" || /\bEIO\b/.test(error.message);

/** Walks the store: counts the blobs that no post uses, and rehashes the rest if asked. */
export const surveyBlobs = Effect.fnUntraced(function* (rehash: boolean) {
  const survey = {
    blobs: 0,
    unused: 0,
    bytesHashed: 0,
    altered: new Set<string>(),
  };
  const count = (length: number) => {
    survey.bytesHashed += length;
  };
  const look = Effect.fnUntraced(function* (blob: string, used: boolean) {
    survey.blobs += 1;
    // A mirror may have recorded its use since the scan.
    if (!used && !(yield* isUsed(blob))) {
      survey.unused += 1;
    } else if (rehash) {
      const found = yield* Effect.catchIf(
        hashNow(blob, count),
        isOfOneBlob,
        () => Effect.void,
      );
      if (found !== blob) survey.altered.add(blob);
    }
    yield* progress({
      label: "files",
      done: survey.blobs,
      bytes: survey.bytesHashed,
    });
  });
  yield* (yield* Blobs).list.pipe(
    Stream.grouped(blobsPerScan),
    Stream.mapConcatChunkEffect(withUse),
    concurrently(4, ({ blob, used }) => look(blob, used)),
  );
  return survey;
});
