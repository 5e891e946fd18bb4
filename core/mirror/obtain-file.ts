import * as Effect from "effect/Effect";
import { type BlobInfo, Blobs } from "../archive/blobs.ts";
import {
  blockedFile,
  blocks,
  fileBlocks,
  hashBlock,
  isBlocked,
} from "../archive/blocks.ts";
import { fetched } from "../archive/fetched.ts";
import { gapsAt } from "../archive/gaps.ts";
import type { Keeper, Write } from "../archive/keeper.ts";
import { commit, type Key } from "../archive/table.ts";
import { type FileJob, threadKey, threads } from "../archive/tables.ts";
import { type BumpError, failure, isLocalFault } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { asRoot } from "../config/layers.ts";
import {
  type File,
  isThumbnailOnly,
  noAddressReason,
  withoutBytes,
  withStandIn,
} from "../model/file.ts";
import { listedType } from "../model/media-type.ts";
import { resolveUrl } from "../net/client.ts";
import type { Wanted } from "../net/download.ts";
import type { Link } from "../net/link.ts";
import { fetchAgain } from "./bump-map.ts";
import { type Delivery, Downloader } from "./downloader.ts";
import { skipReason, tooLarge } from "./filters.ts";
import { isServed } from "./merge-thread.ts";

/** Tries each address in turn. The file is absent only if it is at none. */
const fromAny = Effect.fnUntraced(function* (
  link: Link,
  job: FileJob,
  addresses: ReadonlyArray<string>,
  wanted: Omit<Wanted, "url">,
  received?: () => void,
) {
  const { mediaUrl } = link.client.settings;
  const downloader = yield* Downloader;
  let outcome: Delivery = { kind: "absent", status: 404 };
  let trouble: BumpError | undefined;
  for (const address of addresses) {
    const from = (base: string) =>
      Effect.flatMap(resolveUrl(address, base), (url) =>
        downloader.fetch(link, job.post.thread, { ...wanted, url }, received),
      );
    const fixed =
      mediaUrl ?? (URL.canParse(address) ? link.roots.current() : undefined);
    const tried = yield* Effect.either(
      fixed ? from(asRoot(fixed)) : link.roots.any(from),
    );
    if (tried._tag === "Left") {
      const { reason } = tried.left;
      if (
        reason === "wall" ||
        reason === "throttled" ||
        isLocalFault(tried.left)
      )
        return yield* tried.left;
      trouble ??= tried.left;
    } else if (tried.right.kind === "absent") outcome = tried.right;
    else return tried.right;
  }
  return trouble ? yield* trouble : outcome;
});

/** The hash by which a blob is blocked, if it is. */
const blobBlocked = ({ sha256, md5 }: BlobInfo) =>
  Effect.map(blocks.getMany([sha256, md5].map(hashBlock)), (found) =>
    [sha256, md5].find((_, at) => found[at]),
  );

const siteThumbnail = Effect.fnUntraced(function* (
  link: Link,
  job: FileJob,
  file: File,
) {
  const delivery = yield* fromAny(link, job, file.thumbnailUrls, {
    claims: {},
    mime: "image/png",
    resume: false,
  });
  if (delivery.kind !== "ok") return null;
  return (yield* blobBlocked(delivery.blob)) ? null : delivery.blob;
});

interface Settlement {
  readonly change: (file: File) => File;
  readonly also?: ReadonlyArray<Write>;
  /** What was put in the store for it. */
  readonly blobs?: ReadonlyArray<string>;
}

const without = (state: "missing" | "skipped", reason: string): Settlement => ({
  change: (file) => withoutBytes(file, state, reason),
});

const blocked = (hash: string, blobs: string[] = []): Settlement => ({
  change: (file) => blockedFile(file, hash),
  blobs,
});

/** Without the page that links a file, its address was only a guess. */
const refuseGuess = Effect.fnUntraced(function* ({ post }: FileJob) {
  const { id } = post.thread;
  const gaps = yield* gapsAt(post.thread, { thread: id });
  const unread = gaps.find(({ kind }) => kind === "pages");
  const thread = unread && (yield* threads.get(threadKey(post.thread)));
  if (!unread || !thread || !isServed(thread)) return;
  yield* commit([fetchAgain(thread, id)]);
  return yield* failure(
    "refused",
    `a file of post ${excerpt(post.id)} is not at the usual address, and ${unread.reason}. It stays pending; ${unread.remedy ?? "run the command again later"}.`,
  );
});

/** Gets a file's bytes into the store, and says how its record is to change. */
export const obtain = Effect.fnUntraced(function* (
  link: Link,
  job: FileJob,
  file: File,
  key: Key | undefined,
  received?: () => void,
): Effect.fn.Return<Settlement, BumpError, Keeper | Blobs | Downloader> {
  const { settings } = link.client;
  // Writing the post screens it, and so marks the file.
  if (yield* isBlocked(fileBlocks(file))) return { change: (held) => held };
  const reason = skipReason(file, settings);
  if (reason !== undefined) return without("skipped", reason);
  const known = key && (yield* fetched.get(key));
  const knownBlock = known && (yield* blobBlocked(known));
  if (knownBlock) return blocked(knownBlock);
  const delivery: Delivery =
    known && (yield* (yield* Blobs).size(known.sha256)) === known.size
      ? { kind: "ok", blob: known }
      : yield* fromAny(
          link,
          job,
          file.urls,
          {
            claims: file.claims,
            mime: listedType(file),
            resume: job.attempts > 0,
          },
          received,
        );
  if (delivery.kind === "too-large")
    return without("skipped", tooLarge(settings));
  if (delivery.kind === "absent") {
    yield* refuseGuess(job);
    const lost = without(
      "missing",
      file.urls.length > 0
        ? `the site answers HTTP ${delivery.status}`
        : noAddressReason,
    );
    const standIn =
      link.adapter.importer.keepsThumbnails &&
      file.thumbnail === null &&
      (yield* siteThumbnail(link, job, file));
    if (!standIn) return lost;
    const change = (held: File) => withStandIn(lost.change(held), standIn);
    return { change, blobs: [standIn.sha256] };
  }
  const { blob } = delivery;
  const block = yield* blobBlocked(blob);
  if (block) return blocked(block, [blob.sha256]);
  // A picture's thumbnail can be made later; a video's may not. It is no loss if it fails.
  const thumbnail =
    blob.mime?.startsWith("image/") || file.thumbnailUrls.length === 0
      ? null
      : yield* siteThumbnail(link, job, file).pipe(
          Effect.map((small) => small?.sha256 ?? null),
          Effect.catchIf(
            (error) => !isLocalFault(error),
            () => Effect.succeed(null),
          ),
        );
  return {
    blobs: [blob.sha256, ...(thumbnail ? [thumbnail] : [])],
    change: (held) => ({
      ...held,
      ...blob,
      mime: blob.mime ?? held.mime,
      state: "stored",
      // One that stood in for the file stays, so that a purge still finds it.
      thumbnail: thumbnail ?? (isThumbnailOnly(held) ? held.thumbnail : null),
      reason: null,
    }),
    also: [...(key ? [fetched.put(key, blob)] : []), ...(delivery.also ?? [])],
  };
});
