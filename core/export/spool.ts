import { appendFileSync, closeSync, openSync, readSync, rmSync } from "node:fs";
import { join } from "node:path";
import { StringDecoder } from "node:string_decoder";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { ArchiveFolder } from "../archive/folder.ts";
import { diskError } from "../base/disk.ts";
import { inScratch, scratchFolder } from "./spill.ts";

export type Span = readonly [start: number, size: number];

/**
 * A file for the scope, whose functions throw. It has no name, so that not even
 * a kill leaves it behind.
 */
export const openScratchFile = Effect.gen(function* () {
  const path = join(yield* scratchFolder, "spool");
  const file = yield* Effect.acquireRelease(
    inScratch(async () => openSync(path, "a+", 0o600)),
    (opened) => Effect.ignore(inScratch(async () => closeSync(opened))),
  );
  yield* inScratch(async () => rmSync(path));
  let end = 0;
  return {
    length: () => end,
    append: (bytes: Uint8Array): Span => {
      appendFileSync(file, bytes);
      end += bytes.length;
      return [end - bytes.length, bytes.length];
    },
    read: ([position, size]: Span): Buffer => {
      const bytes = Buffer.allocUnsafe(size);
      if (readSync(file, bytes, { position }) === size) return bytes;
      throw new Error("a scratch file was cut short");
    },
  };
});

const pieceBytes = 1 << 16;

/** Keeps on disk, for the scope, what an export makes before it can use it. */
export const openSpool = Effect.gen(function* () {
  const { staging } = yield* ArchiveFolder;
  const file = yield* openScratchFile;
  const attempt = <A>(work: () => A) =>
    Effect.try({ try: work, catch: (cause) => diskError(staging, cause) });
  return {
    add: (data: string | Uint8Array) =>
      attempt(() =>
        file.append(typeof data === "string" ? Buffer.from(data) : data),
      ),
    bytes: (span: Span) => attempt((): Uint8Array => file.read(span)),
    /** All of it, in pieces of any length. */
    text: Stream.suspend(() => {
      const [decoder, end] = [new StringDecoder(), file.length()];
      const pieceAt = (start: number) =>
        decoder.write(file.read([start, Math.min(pieceBytes, end - start)]));
      return Stream.iterate(0, (start) => start + pieceBytes).pipe(
        Stream.takeWhile((start) => start < end),
        Stream.mapEffect((start) => attempt(() => pieceAt(start))),
      );
    }),
  };
});
