import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import { type BlobInfo, Blobs } from "../archive/blobs.ts";
import { hashBlock, isBlocked } from "../archive/blocks.ts";
import { ArchiveFolder } from "../archive/folder.ts";
import { Keeper, type Write } from "../archive/keeper.ts";
import type { BumpError } from "../error.ts";
import type { BoardRef } from "../model/board.ts";
import { download, type Wanted } from "../net/download.ts";
import type { Link } from "../net/link.ts";

export type Delivery =
  /** The bytes are in the store, unless their hash is blocked. */
  | {
      readonly kind: "ok";
      readonly blob: BlobInfo;
      /** What else was learnt of them, to be written with the file's record. */
      readonly also?: ReadonlyArray<Write>;
    }
  | { readonly kind: "absent"; readonly status: number }
  | { readonly kind: "too-large" };

/** Turns an address into a stored blob. The file queue stays the caller's. */
export class Downloader extends Context.Tag("bump/Downloader")<
  Downloader,
  {
    /** How many downloads of a site are worth having under way at once. */
    readonly lanes: (link: Link) => number;
    readonly fetch: (
      link: Link,
      board: BoardRef,
      wanted: Wanted,
    ) => Effect.Effect<Delivery, BumpError>;
  }
>() {}

/** Downloads in this process. */
export const localDownloader: Effect.Effect<
  Downloader["Type"],
  never,
  ArchiveFolder | Blobs | Keeper
> = Effect.gen(function* () {
  const { staging } = yield* ArchiveFolder;
  const blobs = yield* Blobs;
  const withKeeper = Effect.provideService(Keeper, yield* Keeper);
  return {
    // While one file is being synced, the next one uses its connection.
    lanes: (link) => link.client.settings.concurrency * 3,
    fetch: Effect.fnUntraced(function* (
      link: Link,
      _: BoardRef,
      wanted: Wanted,
    ) {
      const outcome = yield* download(link.transport, staging, wanted);
      if (outcome.kind !== "ok") return outcome;
      const { path: __, ...blob } = outcome.staged;
      const blocked = yield* withKeeper(
        isBlocked([blob.sha256, blob.md5].map(hashBlock)),
      );
      if (!blocked) yield* blobs.put(outcome.staged);
      return { kind: "ok", blob } as const;
    }, Effect.scoped),
  };
});
