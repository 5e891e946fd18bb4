import { isRecovered } from "../../core/mirror/capture-gaps.ts";
import { isThumbnailOnly } from "../../core/model/file.ts";
import type { FullThread } from "../../core/model/thread.ts";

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
