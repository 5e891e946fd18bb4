import type { HeldGap } from "../model/gap.ts";
import type { Post } from "../model/post.ts";
import type { FullThread } from "../model/thread.ts";

/** Whether it came from what was left of its site, and from no server that can be asked again. */
export const isRecovered = ({ origin }: Post): boolean =>
  ["warc", "wayback", "backup"].includes(origin?.kind ?? "");

/** What captures left lacking of a thread. It is worked out anew, as any import may fill it. */
export const captureGaps = (thread: FullThread): HeldGap[] => {
  const { id, posts, listedPosts, wholeAt } = thread;
  if (listedPosts === undefined) return [];
  const amount = listedPosts - posts.length;
  if (amount > 0) {
    const reason = `it had ${listedPosts} posts, and no copy shows ${amount} of them`;
    return [{ thread: id, kind: "posts", amount, reason }];
  }
  const reason = "no whole copy of it was captured, so it may have gone on";
  return wholeAt === undefined && posts.every(isRecovered)
    ? [{ thread: id, kind: "pages", reason }]
    : [];
};
