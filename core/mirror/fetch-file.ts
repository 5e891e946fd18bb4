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
import { gapsAt } from "../archive/gaps.ts";
import { Keeper, type Write } from "../archive/keeper.ts";
import { commit, type Key } from "../archive/table.ts";
import {
  type FileJob,
  postKey,
  posts,
  threadKey,
  threads,
} from "../archive/tables.ts";
import { updatePost } from "../archive/write.ts";
import { type BumpError, failure, isLocalFault } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { asRoot } from "../config/layers.ts";
import { removeUnused } from "../media/remove-unused.ts";
import {
  doubtReason,
  type File,
  isStored,
  isThumbnailOnly,
  isUnlikeListing,
  noAddressReason,
  type StoredFile,
  withoutBytes,
  withStandIn,
} from "../model/file.ts";
import { listedType } from "../model/media-type.ts";
import { mapPostFiles } from "../model/post.ts";
import { resolveUrl } from "../net/client.ts";
import type { Wanted } from "../net/download.ts";
import type { Link } from "../net/link.ts";
import { fetchAgain } from "./bump-map.ts";
import { type Delivery, Downloader } from "./downloader.ts";
import { skipReason, tooLarge } from "./filters.ts";
import { isServed } from "./merge-thread.ts";
import { judgeBytes, refusal, requeueDeceived } from "./placeholders.ts";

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

/** Told of a stored file that has turned out to be a placeholder. */
export type Undone = (file: StoredFile) => void;

/** Fails for a placeholder. Gives the doubt to note with bytes that are kept. */
const examine = Effect.fnUntraced(function* (
  { post }: FileJob,
  file: StoredFile,
  undone: Undone,
) {
  const { site } = post.thread;
  const wrong = yield* judgeBytes(site, file);
  if (wrong !== "placeholder") return wrong && { reason: doubtReason };
  yield* commit(refusal(site, file));
  for (const other of yield* requeueDeceived(site, file.sha256)) undone(other);
  return yield* failure(
    "malformed",
    `the site sends a placeholder for a file of post ${excerpt(post.id)}. The file stays pending; run the command again later, or check the site's "mediaUrl" in sites.json.`,
  );
});

const settle = Effect.fnUntraced(function* (
  link: Link,
  job: FileJob,
  file: File,
  key: Key | undefined,
  undone: Undone,
) {
  const { post, position } = job;
  const { change, also, blobs = [] } = yield* obtain(link, job, file, key);
  const write = (doubt?: Pick<File, "reason">) =>
    updatePost(
      post,
      (held) =>
        mapPostFiles(held, (one, at) =>
          at === position && one.state === "pending"
            ? Object.assign(change(one), doubt)
            : one,
        ),
      also,
    );
  const got = change(file);
  // Of two files that get the same doubtful bytes at once, one must see the other.
  const { after } = yield* isStored(got) && isUnlikeListing(got.claims, got)
    ? (yield* Keeper).holding(
        `doubtful ${got.sha256}`,
        1,
        Effect.flatMap(examine(job, got, undone), write),
      )
    : write();
  const settled = after?.files[position];
  // A purge that came during the download has not seen these bytes.
  if (settled === undefined || settled.state === "blocked")
    yield* Effect.forEach(blobs, removeUnused);
  return settled;
});

/** Does one job, and gives the file as it then is; nothing if another process did it. */
export const fetchFile = (link: Link, job: FileJob, undone: Undone) =>
  Effect.flatMap(Keeper, (keeper) => {
    const ofPost = postKey(job.post);
    const work = Effect.flatMap(posts.getFrom(keeper, ofPost), (post) => {
      const file = post?.files[job.position];
      if (file?.state !== "pending") return Effect.succeed(undefined);
      const key = fetchedKey(link.client.site.name, file);
      const settling = settle(link, job, file, key, undone);
      // A repost waits for the first copy, and then needs no download.
      return key ? keeper.holding(fetched.keyOf(key), 1, settling) : settling;
    });
    return keeper.holding(`${posts.keyOf(ofPost)} ${job.position}`, 1, work);
  });

/**
 * Asks for a file that is in doubt or lacking, at the addresses of `file`. Only
 * bytes that are in no doubt take its place, and a thumbnail only an empty one.
 */
export const fetchOriginal = Effect.fnUntraced(function* (
  link: Link,
  job: FileJob,
  file: File,
) {
  const { change, blobs = [] } = yield* obtain(link, job, file, undefined);
  const got = change(file);
  if (got.state === "blocked") yield* Effect.forEach(blobs, removeUnused);
  const standsIn = isThumbnailOnly(got) && !isStored(file) && !file.thumbnail;
  const isGood =
    isStored(got) && !(yield* judgeBytes(job.post.thread.site, got));
  if (!isGood && !standsIn) return;
  const { thumbnail, standIn } = got;
  const mend = (held: File) =>
    isGood ? change(held) : { ...held, thumbnail, standIn };
  const { after } = yield* updatePost(job.post, (held) =>
    mapPostFiles(held, (one, at) =>
      at === job.position && one.sha256 === file.sha256 ? mend(one) : one,
    ),
  );
  const settled = after?.files[job.position];
  // A purge that came during the download has not seen these bytes.
  if (settled?.state !== "stored") yield* Effect.forEach(blobs, removeUnused);
  return settled;
});
