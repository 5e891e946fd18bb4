import type { Collection } from "./collection.ts";
import { withPublicNotes } from "./note.ts";
import type { Post } from "./post.ts";
import { bumped, type FullThread } from "./thread.ts";

const isPrivate = (file: Post["files"][number]): boolean =>
  file.removed || file.state === "blocked";

/**
 * A post without what moderators removed, or nothing if they removed it all.
 * The raw record goes too: it can name a file that was removed later.
 */
export const publicPost = (post: Post): Post | undefined =>
  post.state === "deleted"
    ? undefined
    : {
        ...post,
        raw: null,
        revisions: [],
        details: withPublicNotes(post.details),
        files: post.files.filter((file) => !isPrivate(file)),
      };

/** If the last post to raise a thread was deleted, the one before it sets the time. */
const publicBump = (thread: FullThread): number => {
  let [last, lastShown] = [thread.time, thread.time];
  for (const post of thread.posts) {
    if (!bumped(thread, post)) continue;
    last = Math.max(last, post.time);
    if (post.state !== "deleted") lastShown = Math.max(lastShown, post.time);
  }
  return lastShown < last ? Math.min(lastShown, thread.bumped) : thread.bumped;
};

/** A thread as anyone but the archive's owner may see it. */
export const publicThread = (thread: FullThread): FullThread | undefined =>
  thread.state === "deleted"
    ? undefined
    : {
        ...thread,
        bumped: publicBump(thread),
        posts: thread.posts.flatMap((post) => publicPost(post) ?? []),
      };

/** Nothing of a pool or gallery that was removed. Its threads are still to be judged, each by itself. */
export const publicCollection = (held: Collection): Collection | undefined =>
  held.state === "deleted" ? undefined : { ...held, raw: null };
