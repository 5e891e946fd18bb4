import { createHash } from "node:crypto";
import { once } from "node:events";
import { createReadStream } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import tar, { type Pack } from "tar-stream";
import type { Entry } from "../adapter/exporter.ts";
import { Blobs, lostBlob } from "../archive/blobs.ts";
import { diskError, onDisk } from "../base/disk.ts";
import { bytesOf, type Container } from "./container.ts";
import { inBatches, writeFile } from "./file.ts";
import { checkBlob, heldBytes, leadsOut, staysInside } from "./members.ts";
import { inScratch, openSpill, scratchFolder } from "./spill.ts";

/** The last member of every tar, in the form that `sha256sum -c` reads. */
export const sumsName = "SHA256SUMS";

/** Fixed, so that equal boards give equal tars. GNU tar warns of the year 1970. */
const undatedTime = Date.UTC(2000, 0, 1);

type Source = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const append = async (pack: Pack, entry: Entry, size: number, from: Source) => {
  const mtime = new Date(entry.mtime ?? undatedTime);
  const sink = pack.entry({ name: entry.path, size, mtime, mode: 0o644 });
  const closed = once(sink, "close");
  closed.catch(() => {});
  const hash = createHash("sha256");
  for await (const chunk of from) {
    hash.update(chunk);
    if (!sink.write(chunk)) await once(sink, "drain");
  }
  sink.end(null);
  await closed;
  return hash.digest("hex");
};

/** A tar states each member's size first, so long text goes by way of a file. */
const measure = Effect.fnUntraced(function* (entry: Entry, spool: string) {
  const bytes = heldBytes(entry);
  if (bytes) return { size: bytes.length, source: [bytes] };
  if (!("blob" in entry)) {
    const size = yield* writeFile(bytesOf(entry), spool);
    return { size, source: createReadStream(spool) };
  }
  const blobs = yield* Blobs;
  const size = yield* blobs.size(entry.blob);
  if (size === undefined) return yield* lostBlob(entry.blob);
  return { size, source: yield* blobs.read(entry.blob) };
});

/** Of several entries with one path, the first is written. */
export const writeTar: Container = Effect.fnUntraced(function* (entries, out) {
  const spool = join(yield* scratchFolder, "member");
  const sums = yield* openSpill();
  const place = out ?? "standard output";
  const pack = tar.pack();
  let files = 0;

  const add = Effect.fnUntraced(function* (entry: Entry) {
    if (!staysInside(entry.path)) return yield* leadsOut(entry.path);
    if (sums.has(entry.path)) return;
    const { size, source } = yield* measure(entry, spool);
    const hash = yield* onDisk(place, () => append(pack, entry, size, source));
    if ("blob" in entry) yield* checkBlob(entry.blob, hash);
    yield* inScratch(() => sums.set(entry.path, hash));
    files += 1;
  });
  const manifest: Entry = {
    path: sumsName,
    chunks: Stream.fromAsyncIterable(
      sums.lines((path, hash) => `${hash}  ${path}`),
      (cause) => diskError(spool, cause),
    ),
  };
  const fill = Stream.runForEach(entries, add).pipe(
    Effect.andThen(add(manifest)),
    Effect.andThen(() => pack.finalize()),
  );
  const drain = writeFile(
    Stream.fromAsyncIterable(
      inBatches(pack as AsyncIterable<Uint8Array>),
      (cause) => diskError(place, cause),
    ),
    out,
  );
  const [, bytes] = yield* Effect.all([fill, drain], { concurrency: 2 });
  return { files, bytes };
}, Effect.scoped);
