import * as Effect from "effect/Effect";
import { gapWrites } from "../archive/gaps.ts";
import { newestThread, withPosts } from "../archive/read.ts";
import { count } from "../base/units.ts";
import type { BoardRef } from "../model/board.ts";
import type { Gap, Listed } from "../model/gap.ts";
import type { PostSnapshot } from "../model/post.ts";
import type { ThreadSnapshot } from "../model/thread.ts";

const counted = [
  ["threads", "threads", "thread", "threads"],
  ["replies", "posts", "reply", "replies"],
  ["replyFiles", "files", "file in replies", "files in replies"],
] as const;

/** Holds what a source lists against what was read. To have read more is no gap. */
export const shortfalls = (listed: Listed, read: Listed): Gap[] => {
  const found = counted.flatMap(([name, kind, one, many]): Gap[] => {
    const [said = 0, got = said] = [listed[name], read[name]];
    const reason = `the site counts ${count(said, one, many)}, and gave ${got}`;
    return got < said ? [{ kind, amount: said - got, reason }] : [];
  });
  const { lastId = 0 } = listed;
  const reached = read.lastId ?? lastId;
  if (reached >= lastId || found.some(({ kind }) => kind === "threads"))
    return found;
  const reason = `the site lists number ${lastId}, and gave none above ${reached}`;
  return [...found, { kind: "threads", reason }];
};

type Counted = Pick<PostSnapshot, "id" | "files">;

export const countReplies = (replies: ReadonlyArray<Counted>): Listed => ({
  replies: replies.length,
  replyFiles: replies.reduce((sum, { files }) => sum + files.length, 0),
});

/** The replies that are held of a thread, and were there when it was last read. */
export const heldReplies = Effect.fnUntraced(function* (
  ref: BoardRef,
  id: string,
) {
  const thread = yield* newestThread(ref, id);
  const held = thread && (yield* withPosts(thread));
  return held?.posts.slice(1).filter(({ state }) => state === "present");
});

/** What a served thread lacks by its source's own counts. */
export const threadShortfalls = Effect.fnUntraced(function* (
  ref: BoardRef,
  { id, posts, extent, listed }: ThreadSnapshot,
) {
  if (listed === undefined) return [];
  const served = extent === "replies" ? posts : posts.slice(1);
  if (extent === "whole") return shortfalls(listed, countReplies(served));
  const all = [...((yield* heldReplies(ref, id)) ?? []), ...served];
  const byId = new Map(all.map((post) => [post.id, post]));
  return shortfalls(listed, countReplies([...byId.values()]));
});

/** The writes that bring a thread's gaps up to a reading of it. */
export const threadGapWrites = Effect.fnUntraced(function* (
  ref: BoardRef,
  served: ThreadSnapshot,
) {
  const { id, posts, extent, listed, gaps } = served;
  const found = [...(gaps ?? []), ...(yield* threadShortfalls(ref, served))];
  const speaksForAll = extent === "whole" || (listed ?? gaps) !== undefined;
  return yield* gapWrites(ref, { thread: id }, found, ({ post }) =>
    post === undefined ? !speaksForAll : !posts.some(({ id }) => id === post),
  );
});
