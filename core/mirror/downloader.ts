import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import { type BlobInfo, Blobs, type Staged } from "../archive/blobs.ts";
import { hashBlock, isBlocked } from "../archive/blocks.ts";
import { ArchiveFolder } from "../archive/folder.ts";
import type { Keeper, Write } from "../archive/keeper.ts";
import { bracket } from "../base/bracket.ts";
import type { BumpError } from "../base/error.ts";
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
    readonly concurrency: (link: Link) => number;
    /** It may call `received` once the site has no more part in it. */
    readonly fetch: (
      link: Link,
      board: BoardRef,
      wanted: Wanted,
      received?: () => void,
    ) => Effect.Effect<Delivery, BumpError, Keeper>;
  }
>() {}

/** Milliseconds for which a file waits to be synced with those still on their way. */
const patience = 100;

/** Downloads in this process. */
export const localDownloader: Effect.Effect<
  Downloader["Type"],
  never,
  ArchiveFolder | Blobs
> = Effect.gen(function* () {
  const { staging } = yield* ArchiveFolder;
  const blobs = yield* Blobs;
  const arriving = new Set<Wanted>();
  const keep = Effect.fnUntraced(function* (staged: Staged) {
    const { path: _, ...blob } = staged;
    if (!(yield* isBlocked([blob.sha256, blob.md5].map(hashBlock))))
      yield* blobs.put(staged, arriving.size > 0 ? patience : 0);
    return { kind: "ok", blob } as const;
  });
  return {
    // While one file is being hashed, the next one uses its connection.
    concurrency: (link) => link.client.settings.concurrency * 3,
    fetch: (link, _, wanted, received) =>
      bracket(
        () => arriving.add(wanted),
        () =>
          download(link.transport, staging, wanted, (staged) => {
            arriving.delete(wanted);
            received?.();
            return keep(staged);
          }),
        () => arriving.delete(wanted),
      ),
  };
});
