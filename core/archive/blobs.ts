import type { Readable } from "node:stream";
import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import type * as Stream from "effect/Stream";
import { hashOf } from "../base/disk.ts";
import { type BumpError, failure } from "../base/error.ts";
import { bumpCommand } from "../base/shell.ts";

/** What is measured of bytes on their way in. */
export interface BlobInfo {
  readonly sha256: string;
  readonly md5: string;
  readonly size: number;
  /** Sniffed from the bytes; null if they have no known signature. */
  readonly mime: string | null;
}

/** A whole file in the staging folder, not yet synced. */
export interface Staged extends BlobInfo {
  readonly path: string;
}

/** The content-addressed store: bytes by their SHA-256. */
export class Blobs extends Context.Tag("bump/Blobs")<
  Blobs,
  {
    /**
     * Takes the staged file. On return the blob is durable. It may wait for
     * `patience` milliseconds, so that others can share its syncs.
     */
    readonly put: (
      staged: Staged,
      patience?: number,
    ) => Effect.Effect<void, BumpError>;
    /** Undefined if the blob is not there. */
    readonly size: (
      sha256: string,
    ) => Effect.Effect<number | undefined, BumpError>;
    /** When the blob was last put; undefined if it is not there. */
    readonly storedAt: (
      sha256: string,
    ) => Effect.Effect<number | undefined, BumpError>;
    /** `end` is inclusive. Fails as `damaged` if the blob is not there. */
    readonly read: (
      sha256: string,
      range?: { readonly start: number; readonly end: number },
    ) => Effect.Effect<Readable, BumpError>;
    /** False if the store keeps earlier versions of it, which it warns of. */
    readonly remove: (sha256: string) => Effect.Effect<boolean, BumpError>;
    /** Every hash held, in order. */
    readonly list: Stream.Stream<string, BumpError>;
    /** The blob's file, if the store is on this machine. Only to be read. */
    readonly localPath: (sha256: string) => string | undefined;
  }
>() {}

export const lostBlob = (sha256: string): BumpError =>
  failure(
    "damaged",
    `The archive has lost the file ${sha256}. Run "${bumpCommand("verify", "--repair")}", then mirror the board again.`,
  );

/** A blob's bytes, for the scope. */
export const openBlob = (
  store: Blobs["Type"],
  ...asked: Parameters<Blobs["Type"]["read"]>
) =>
  Effect.acquireRelease(Effect.interruptible(store.read(...asked)), (source) =>
    Effect.sync(() => source.destroy()),
  );

/** Whether the blob's bytes still give its hash. */
export const isIntact = Effect.fnUntraced(function* (
  store: Blobs["Type"],
  sha256: string,
) {
  const source = yield* openBlob(store, sha256);
  return (yield* hashOf("sha256", `blob ${sha256}`, source)) === sha256;
}, Effect.scoped);
