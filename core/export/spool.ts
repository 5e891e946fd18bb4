import {
  appendFileSync,
  closeSync,
  createReadStream,
  openSync,
  readSync,
} from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { diskError } from "../base/disk.ts";
import type { BumpError } from "../base/error.ts";
import { scratchFolder } from "./spill.ts";

/** A scratch file, for what an export makes before it can use it. */
export interface Spool {
  /** Appends, and gives the position of the first byte. */
  readonly add: (data: string | Uint8Array) => Effect.Effect<number, BumpError>;
  readonly bytes: (
    position: number,
    length: number,
  ) => Effect.Effect<Uint8Array, BumpError>;
  /** All of it, in pieces of any length. It can be run more than once. */
  readonly text: Stream.Stream<string, BumpError>;
}

/** It lasts as long as the scope. */
export const openSpool = Effect.gen(function* () {
  const path = join(yield* scratchFolder, "spool");
  const explain = (cause: unknown) => diskError(path, cause);
  const attempt = <A>(work: () => A) =>
    Effect.try({ try: work, catch: explain });
  const file = yield* Effect.acquireRelease(
    attempt(() => openSync(path, "ax+")),
    (opened) => Effect.ignore(attempt(() => closeSync(opened))),
  );
  let size = 0;
  const source = Effect.acquireRelease(
    Effect.sync(() => createReadStream(path, "utf8")),
    (opened) => Effect.sync(() => opened.destroy()),
  );
  const spool: Spool = {
    add: (data) =>
      attempt(() => {
        const bytes = typeof data === "string" ? Buffer.from(data) : data;
        appendFileSync(file, bytes);
        size += bytes.length;
        return size - bytes.length;
      }),
    bytes: (position, length) =>
      attempt(() => {
        const bytes = Buffer.allocUnsafe(length);
        if (readSync(file, bytes, { position }) === length) return bytes;
        throw new Error("it was cut short");
      }),
    text: Stream.flatMap(Stream.scoped(source), (opened) =>
      Stream.fromAsyncIterable<string, BumpError>(opened, explain),
    ),
  };
  return spool;
});
