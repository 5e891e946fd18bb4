import * as Effect from "effect/Effect";
import { postKey, posts, threadKey, threads } from "../archive/tables.ts";
import type { PostRef } from "../model/thread.ts";
import { publicPost } from "../model/visibility.ts";
import type { ViewOptions } from "./view.ts";

/** One post and its thread as they stand now, if the reader may see them. */
export const shownPost = Effect.fnUntraced(function* (
  ref: PostRef,
  { includeDeleted }: Pick<ViewOptions, "includeDeleted">,
) {
  const thread = yield* threads.get(threadKey(ref.thread));
  const held = yield* posts.get(postKey(ref));
  if (thread === undefined || held === undefined) return undefined;
  if (includeDeleted) return { thread, post: held };
  const post = thread.state !== "deleted" && publicPost(held);
  return post ? { thread, post } : undefined;
});
