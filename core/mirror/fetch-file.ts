import * as Effect from "effect/Effect";
import { type BlobInfo, Blobs } from "../archive/blobs.ts";
import {
  blockedFile,
  blocks,
  fileBlocks,
  hashBlock,
  isBlocked,
} from "../archive/blocks.ts";
import { fetched, fetchedKey } from "../archive/fetched.ts";
import { Keeper, type Write } from "../archive/keeper.ts";
import type { Key } from "../archive/table.ts";
import { type FileJob, postKey, posts } from "../archive/tables.ts";
import { updatePost } from "../archive/write.ts";
import { type BumpError, isLocalFault } from "../base/error.ts";
import { asRoot } from "../config/layers.ts";
import { removeUnused } from "../media/remove-unused.ts";
import { type File, withoutBytes } from "../model/file.ts";
import { listedType } from "../model/media-type.ts";
import { resolveUrl } from "../net/client.ts";
import type { Wanted } from "../net/download.ts";
import type { Link } from "../net/link.ts";
import { type Delivery, Downloader } from "./downloader.ts";
import { skipReason, tooLarge } from "./filters.ts";

/** Tries each address in turn. The file is absent only if it is at none. */
const fromAny = Effect.fnUntraced(function* (
  link: Link,
  job: FileJob,
  addresses: ReadonlyArray<string>,
  wanted: Omit<Wanted, "url">,
) {
  const { mediaUrl } = link.client.settings;
  const downloader = yield* Downloader;
  let outcome: Delivery = { kind: "absent", status: 404 };
  let trouble: BumpError | undefined;
  for (const address of addresses) {
    const from = (base: string) =>
      Effect.flatMap(resolveUrl(address, base), (url) =>
        downloader.fetch(link, job.post.thread, { ...wanted, url }),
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

/** A picture's thumbnail can be made later; a video's may not. It is no loss if it fails. */
const siteThumbnail = Effect.fnUntraced(function* (
  link: Link,
  job: FileJob,
  file: File,
) {
  const delivery = yield* fromAny(link, job, file.thumbnailUrls, {
    claims: {},
    mime: "image/png",
    resume: false,
  }).pipe(
    Effect.catchIf(
      (error) => !isLocalFault(error),
      () => Effect.succeed(undefined),
    ),
  );
  if (delivery?.kind !== "ok") return null;
  return (yield* blobBlocked(delivery.blob)) ? null : delivery.blob.sha256;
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

const obtain = Effect.fnUntraced(function* (
  link: Link,
  job: FileJob,
  file: File,
  key: Key | undefined,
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
      : yield* fromAny(link, job, file.urls, {
          claims: file.claims,
          mime: listedType(file),
          resume: job.attempts > 0,
        });
  if (delivery.kind === "too-large")
    return without("skipped", tooLarge(settings));
  if (delivery.kind === "absent")
    return without("missing", `the site answers HTTP ${delivery.status}`);
  const { blob } = delivery;
  const block = yield* blobBlocked(blob);
  if (block) return blocked(block, [blob.sha256]);
  const thumbnail =
    blob.mime?.startsWith("image/") || file.thumbnailUrls.length === 0
      ? null
      : yield* siteThumbnail(link, job, file);
  return {
    blobs: [blob.sha256, ...(thumbnail ? [thumbnail] : [])],
    change: (held) => ({
      ...held,
      ...blob,
      mime: blob.mime ?? held.mime,
      state: "stored",
      thumbnail,
      reason: null,
    }),
    also: [...(key ? [fetched.put(key, blob)] : []), ...(delivery.also ?? [])],
  };
});

const settle = Effect.fnUntraced(function* (
  link: Link,
  job: FileJob,
  file: File,
  key: Key | undefined,
) {
  const { post, position } = job;
  const { change, also, blobs = [] } = yield* obtain(link, job, file, key);
  const { after } = yield* updatePost(
    post,
    (held) => {
      const current = held.files[position];
      return current?.state === "pending"
        ? { ...held, files: held.files.with(position, change(current)) }
        : held;
    },
    also,
  );
  const settled = after?.files[position];
  // A purge that came during the download has not seen these bytes.
  if (settled === undefined || settled.state === "blocked")
    yield* Effect.forEach(blobs, removeUnused);
  return settled;
});

/** Does one job, and gives the file as it then is; nothing if another process did it. */
export const fetchFile = (link: Link, job: FileJob) =>
  Effect.flatMap(Keeper, (keeper) => {
    const ofPost = postKey(job.post);
    const work = Effect.flatMap(posts.getFrom(keeper, ofPost), (post) => {
      const file = post?.files[job.position];
      if (file?.state !== "pending") return Effect.succeed(undefined);
      const key = fetchedKey(link.client.site.name, file);
      const settling = settle(link, job, file, key);
      // A repost waits for the first copy, and then needs no download.
      return key ? keeper.holding(fetched.keyOf(key), 1, settling) : settling;
    });
    return keeper.holding(`${posts.keyOf(ofPost)} ${job.position}`, 1, work);
  });
