import { isThumbnailOnly } from "../../core/model/file.ts";
import type { HeldGap } from "../../core/model/gap.ts";
import type { Post } from "../../core/model/post.ts";
import type { FullThread } from "../../core/model/thread.ts";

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

/** Sums up where a board's posts were recovered from, as its threads go by. */
export const openRecovered = () => {
  const sources = new Map<
    string,
    { kind: string; name: string; posts: number }
  >();
  const marks = { cutPosts: 0, thumbnailsOnly: 0 };
  return {
    take: ({ posts }: FullThread): void => {
      for (const { origin, cut, files } of posts.filter(isRecovered)) {
        const { kind = "", name = "" } = origin ?? {};
        const source = sources.get(name) ?? { kind, name, posts: 0 };
        sources.set(name, source);
        source.posts += 1;
        marks.cutPosts += Number(cut === true);
        marks.thumbnailsOnly += files.filter(isThumbnailOnly).length;
      }
    },
    sums: () =>
      sources.size > 0
        ? { sources: [...sources.values()], ...marks }
        : undefined,
  };
};
