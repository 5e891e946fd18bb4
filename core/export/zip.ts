import { createHash } from "node:crypto";
import { once } from "node:events";
import { PassThrough, type Readable } from "node:stream";
import { finished } from "node:stream/promises";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { ZipFile } from "yazl";
import type { Entry } from "../adapter/exporter.ts";
import { onDisk } from "../base/disk.ts";
import { warn } from "../base/reporter.ts";
import { bytesOf } from "./container.ts";
import { checkBlob, leadsOut, staysInside } from "./members.ts";

/** A ZIP that is written one member after another. Each is stored, so that a reader can seek in it. */
export const openZip = () => {
  const zip = new ZipFile();
  const member = (path: string, mtime?: number) => {
    const sink = new PassThrough({ highWaterMark: 1 << 20 });
    const hash = createHash("sha256");
    let bytes = 0;
    zip.addReadStream(sink, path, {
      compress: false,
      mtime: new Date(mtime ?? Date.now()),
    });
    return {
      size: () => bytes,
      write: async (chunk: Uint8Array) => {
        hash.update(chunk);
        bytes += chunk.length;
        if (!sink.write(chunk)) await once(sink, "drain");
      },
      /** Settles once the ZIP has taken all of it. */
      taken: () => finished(sink),
      end: () => {
        sink.end();
        return { path, hash: `sha256:${hash.digest("hex")}`, bytes };
      },
    };
  };
  return {
    member,
    add: async (
      path: string,
      texts: Iterable<string> | AsyncIterable<string>,
    ) => {
      const { write, end } = member(path);
      for await (const text of texts) await write(Buffer.from(text));
      return end();
    },
    end: () => zip.end(),
    output: zip.outputStream as Readable,
  };
};

export type Zip = ReturnType<typeof openZip>;

/**
 * Entries as a ZIP that is made only as fast as it is read, until the scope
 * closes. On a failure the stream breaks off, so it cannot pass for whole.
 */
export const zipOf = Effect.fnUntraced(function* (entries: Iterable<Entry>) {
  const zip = openZip();
  const add = Effect.fnUntraced(function* (entry: Entry) {
    const { path } = entry;
    if (!staysInside(path)) return yield* leadsOut(path);
    const member = zip.member(path, entry.mtime);
    yield* Stream.runForEach(bytesOf(entry), (bytes) =>
      onDisk(path, () => member.write(bytes)),
    );
    const { hash } = member.end();
    if ("blob" in entry)
      yield* checkBlob(entry.blob, hash.replace("sha256:", ""));
    // Else small files would pile up in memory behind a slow reader.
    yield* onDisk(path, member.taken);
  });
  yield* Effect.forEach(entries, add, { discard: true }).pipe(
    Effect.andThen(zip.end),
    Effect.tapError((error) => warn(`A ZIP was cut short: ${error.message}`)),
    Effect.onError(() => Effect.sync(() => zip.output.destroy())),
    Effect.ignore,
    Effect.interruptible,
    Effect.forkScoped,
  );
  return zip.output;
});
