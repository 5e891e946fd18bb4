import * as Effect from "effect/Effect";
import { fetched, fetchedKey } from "../archive/fetched.ts";
import { Keeper } from "../archive/keeper.ts";
import { commit, type Key } from "../archive/table.ts";
import { type FileJob, postKey, posts } from "../archive/tables.ts";
import { updatePost } from "../archive/write.ts";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { removeUnused } from "../media/remove-unused.ts";
import {
  doubtReason,
  type File,
  isStored,
  isThumbnailOnly,
  isUnlikeListing,
  type StoredFile,
} from "../model/file.ts";
import { mapPostFiles } from "../model/post.ts";
import type { Link } from "../net/link.ts";
import { obtain } from "./obtain-file.ts";
import { judgeBytes, refusal, requeueDeceived } from "./placeholders.ts";

/** What a job tells on its way. */
export interface JobNews {
  /** The site has sent the bytes, which now wait to be synced. */
  readonly received?: () => void;
  /** A file that was stored has turned out to be a placeholder. */
  readonly undone?: (file: StoredFile) => void;
}

/** Fails for a placeholder. Gives the doubt to note with bytes that are kept. */
const examine = Effect.fnUntraced(function* (
  { post }: FileJob,
  file: StoredFile,
  { undone }: JobNews,
) {
  const { site } = post.thread;
  const wrong = yield* judgeBytes(site, file);
  if (wrong !== "placeholder") return wrong && { reason: doubtReason };
  yield* commit(refusal(site, file));
  for (const other of yield* requeueDeceived(site, file.sha256))
    undone?.(other);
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
  news: JobNews,
) {
  const { post, position } = job;
  const {
    change,
    also,
    blobs = [],
  } = yield* obtain(link, job, file, key, news.received);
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
        Effect.flatMap(examine(job, got, news), write),
      )
    : write();
  const settled = after?.files[position];
  // A purge that came during the download has not seen these bytes.
  if (settled === undefined || settled.state === "blocked")
    yield* Effect.forEach(blobs, removeUnused);
  return settled;
});

/** Does one job, and gives the file as it then is; nothing if another process did it. */
export const fetchFile = (link: Link, job: FileJob, news: JobNews = {}) =>
  Effect.flatMap(Keeper, (keeper) => {
    const ofPost = postKey(job.post);
    const work = Effect.flatMap(posts.getFrom(keeper, ofPost), (post) => {
      const file = post?.files[job.position];
      if (file?.state !== "pending") return Effect.succeed(undefined);
      const key = fetchedKey(link.client.site.name, file);
      const settling = settle(link, job, file, key, news);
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
  const standsIn = isThumbnailOnly(got) && !isStored(file) && !file.thumbnail;
  const isGood =
    isStored(got) && !(yield* judgeBytes(job.post.thread.site, got));
  if (!isGood && !standsIn)
    return yield* Effect.as(Effect.forEach(blobs, removeUnused), undefined);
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
