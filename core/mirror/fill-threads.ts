import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import { dropGaps } from "../archive/gaps.ts";
import { findReading, threadsNumbered } from "../archive/read.ts";
import { numberKey } from "../archive/tables.ts";
import { updateThread } from "../archive/write.ts";
import { asRoot } from "../config/layers.ts";
import type { BoardRef } from "../model/board.ts";
import { type File, isInDoubt } from "../model/file.ts";
import type { Origin, Post, PostSnapshot } from "../model/post.ts";
import {
  type FullThread,
  postRef,
  type ThreadSnapshot,
} from "../model/thread.ts";
import type { Link } from "../net/link.ts";
import { wholeReads } from "./bump-map.ts";
import { matchFiles, mergeFiles } from "./merge-files.ts";
import { inState } from "./merge-post.ts";
import { mergeThread } from "./merge-thread.ts";
import { type Tally, tallyUpdate } from "./tally.ts";

/** An archive site's board, and the held board that is filled from it. */
export interface Filling {
  readonly link: Link;
  readonly board: string;
  readonly into: BoardRef;
  readonly tally: Tally;
}

const originKind = "archive";

export const isFilledIn = ({ origin }: Post): boolean =>
  origin?.kind === originKind;

/** What the user chose to skip of the board's own files is no gap. */
export const isLacking = (file: File, post: Post): boolean =>
  !file.removed &&
  (file.state === "missing" ||
    file.state === "pending" ||
    (file.state === "skipped" && isFilledIn(post)) ||
    isInDoubt(file));

/** The archive's copy of a thread: without its own posts, and with addresses that hold anywhere. */
export const fetchCopy = Effect.fnUntraced(function* (
  { link: { adapter, client }, board }: Filling,
  id: string,
) {
  const fetched = yield* adapter.importer.thread(client, board, id);
  if (fetched.kind !== "ok" || fetched.value.thread.id !== id) return undefined;
  const { thread } = fetched.value;
  const base = asRoot(client.settings.mediaUrl ?? client.root());
  const whole = (urls: ReadonlyArray<string>) =>
    urls.flatMap((url) => URL.parse(url, base)?.href ?? []);
  const origin: Origin = { kind: originKind, name: client.site.name };
  const posts = thread.posts
    .filter(({ details }) => !details.writtenOnArchive)
    .map(
      (post): PostSnapshot => ({
        ...post,
        origin,
        files: post.files.map((file) => ({
          ...file,
          urls: whole(file.urls),
          thumbnailUrls: whole(file.thumbnailUrls),
        })),
      }),
    );
  const copy: ThreadSnapshot = { ...thread, posts };
  return copy;
});

/** Adds the posts that are not held, and gives the thread; nothing if its number means another. */
export const addPosts = Effect.fnUntraced(function* (
  { into, tally }: Filling,
  copy: ThreadSnapshot,
) {
  const { id } = copy;
  const namesakes = yield* threadsNumbered(into, id);
  const same = yield* findReading(namesakes, copy.posts);
  const time = namesakes.length > 0 ? same?.time : copy.posts[0]?.time;
  if (time === undefined) return undefined;
  const ref = { ...into, id, time };
  const now = yield* Clock.currentTimeMillis;
  const readWholeAt = (yield* wholeReads.get(numberKey(into, id))) ?? 0;
  const found = mergeThread(ref, undefined, copy, now);
  const listed = new Map(copy.posts.map((post) => [post.id, post.files]));
  // What an earlier run queued from the archive may have been banned since.
  const withBans = (post: Post): Post => {
    const files = listed.get(post.id);
    return isFilledIn(post) && files?.some(({ banned }) => banned)
      ? { ...post, files: mergeFiles(post.files, files) }
      : post;
  };
  const add = (held?: FullThread) => {
    if (!held) return copy.removed ? found : inState(found, "gone", now);
    const numbers = new Set(held.posts.map((post) => post.id));
    // The site has since served the thread without it, whatever the archive noticed.
    const settled = (post: Post) =>
      post.state === "present" && post.time < readWholeAt
        ? inState(post, held.cyclic ? "pruned" : "deleted", now)
        : post;
    const added = found.posts.filter((post) => !numbers.has(post.id));
    const posts = [...held.posts.map(withBans), ...added.map(settled)];
    return { ...held, posts };
  };
  const before = tally.newPosts;
  const update = yield* updateThread(ref, add);
  tallyUpdate(tally, update);
  const added = tally.newPosts - before;
  if (added > 0) {
    yield* dropGaps(
      into,
      id,
      ({ kind, post, amount = 1 }) =>
        kind === "threads" || (kind === "posts" && !post && amount <= added),
    );
  }
  return update.after;
});

/** The held thread's lacking files that the copy has, each with the copy's addresses. */
export const filesOffered = (held: FullThread, copy: ThreadSnapshot) => {
  const copies = new Map(copy.posts.map((post) => [post.id, post]));
  const deleted = new Set(copy.deletedPosts);
  return held.posts.flatMap((post) => {
    // A file that went with its post must not come back where that is public.
    const isHidden = held.state === "deleted" || post.state === "deleted";
    if ((copy.removed || deleted.has(post.id)) && !isHidden) return [];
    const listed = copies.get(post.id)?.files ?? [];
    const places = matchFiles(post.files, listed);
    return post.files.flatMap((file, position) => {
      const offered = listed[places[position] ?? -1];
      if (!offered || offered.removed || !isLacking(file, post)) return [];
      const { urls, thumbnailUrls } = offered;
      const claims = { ...offered.claims, ...file.claims };
      return {
        job: { post: postRef(held, post), position, attempts: 0 },
        file: { ...file, urls, thumbnailUrls, claims },
        isQueuedCopy: file.state === "pending" && isFilledIn(post),
      };
    });
  });
};
