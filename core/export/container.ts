import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { Archive, Content, Entries } from "../adapter/exporter.ts";
import { Blobs, openBlob } from "../archive/blobs.ts";
import { diskError } from "../base/disk.ts";
import type { BumpError } from "../base/error.ts";

export interface Written {
  readonly files: number;
  readonly bytes: number;
  /** Files that an earlier export had left as they should be. */
  readonly unchanged?: number;
  /** Files of an earlier export that are no longer part of the board. */
  readonly removed?: number;
  /** The CID of a CAR file's root. */
  readonly root?: string;
}

/** Writes entries to `out`; without one, to standard output if it can. */
export type Container = (
  entries: Entries,
  out: string | undefined,
  /** Which export this is, as several can share a folder. */
  owner?: string,
) => Effect.Effect<Written, BumpError, Archive>;

/** Texts in pieces that are worth a write. */
const gathered = <E, R>(texts: Stream.Stream<string, E, R>) =>
  Stream.suspend(() => {
    let held = "";
    const take = (): Uint8Array[] => {
      const bytes = Buffer.from(held);
      held = "";
      return bytes.length > 0 ? [bytes] : [];
    };
    const pieces = Stream.mapConcat(texts, (text) => {
      held += text;
      return held.length < 1 << 16 ? [] : take();
    });
    return Stream.concat(
      pieces,
      Stream.suspend(() => Stream.fromIterable(take())),
    );
  });

/** An entry's bytes, whichever way it holds them. */
export const bytesOf = (
  content: Content,
): Stream.Stream<Uint8Array, BumpError, Archive> => {
  if ("text" in content) return Stream.sync(() => Buffer.from(content.text));
  if ("bytes" in content) return Stream.succeed(content.bytes);
  if ("chunks" in content) return gathered(content.chunks);
  const opened = Effect.flatMap(Blobs, (blobs) =>
    openBlob(blobs, content.blob),
  );
  return Stream.flatMap(Stream.scoped(opened), (source) =>
    Stream.fromAsyncIterable<Uint8Array, BumpError>(source, (cause) =>
      diskError(`blob ${content.blob}`, cause),
    ),
  );
};
