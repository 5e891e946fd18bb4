import { closeSync, createReadStream, openSync, writeSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import * as zlib from "node:zlib";
import * as Effect from "effect/Effect";
import { onDisk } from "../../base/disk.ts";
import { codeOf } from "../../base/error.ts";
import { scratchFolder } from "../../export/spill.ts";
import { mostFrom } from "./crawl-bytes.ts";
import { unzstd } from "./zstd.ts";

/** Where a reply's body lies in the spool. */
export interface Body {
  readonly start: number;
  readonly size: number;
  readonly type: string;
  readonly encoding?: string;
}

/** Of a page, and of any body that was sent compressed. */
export const maxPageBytes = 16 << 20;

const tooLarge = "ERR_BUFFER_TOO_LARGE";

const decoded = async (bytes: Buffer, encoding: string, most: number) => {
  if (encoding === "zstd") {
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of unzstd([bytes], () => {})) {
      size += chunk.length;
      if (size > most) throw Object.assign(new Error(), { code: tooLarge });
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }
  const limit = { maxOutputLength: most };
  if (encoding === "br") return zlib.brotliDecompressSync(bytes, limit);
  // Some servers send `deflate` without its wrapping.
  return encoding === "deflate" && bytes[0] !== 0x78
    ? zlib.inflateRawSync(bytes, limit)
    : zlib.unzipSync(bytes, limit);
};

/**
 * One scratch file of bodies, without their headers. A page may come long
 * after its files, and a revisit before its original.
 */
export const openSpool = Effect.gen(function* () {
  const path = join(yield* scratchFolder, "bodies");
  const file = yield* Effect.acquireRelease(
    onDisk(path, async () => openSync(path, "a", 0o600)),
    (descriptor) => Effect.sync(() => closeSync(descriptor)),
  );
  let length = 0;

  const stored = ({ start, size }: Body) =>
    createReadStream(path, {
      start,
      end: start + size - 1,
      highWaterMark: Math.min(size, 1 << 18),
    });

  /** Nothing if it is too large. */
  const whole = async (body: Body): Promise<Buffer | undefined> => {
    if (body.size > maxPageBytes) return undefined;
    const bytes = await buffer(stored(body));
    if (body.encoding === undefined) return bytes;
    const most = Math.min(maxPageBytes, mostFrom(body.size, 1 << 16));
    // A crawler may decode a body and keep its header.
    return decoded(bytes, body.encoding, most).catch((cause: unknown) =>
      codeOf(cause) === tooLarge ? undefined : bytes,
    );
  };

  return {
    length: () => length,
    write: (chunk: Uint8Array): void => {
      for (let at = 0; at < chunk.length; ) at += writeSync(file, chunk, at);
      length += chunk.length;
    },
    whole,
    async *bytes(body: Body): AsyncGenerator<Uint8Array> {
      if (body.encoding === undefined) return yield* stored(body);
      yield (await whole(body)) ?? new Uint8Array();
    },
  };
});
