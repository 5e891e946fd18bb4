import * as Effect from "effect/Effect";
import { gapWrites } from "../archive/gaps.ts";
import { newestThread, withPosts } from "../archive/read.ts";
import { count } from "../base/units.ts";
import type { BoardRef } from "../model/board.ts";
import type { Gap, HeldGap, Listed } from "../model/gap.ts";
import { namelessPrefix, type PostSnapshot } from "../model/post.ts";
import type { ThreadSnapshot } from "../model/thread.ts";
import { unreadFileGaps, unreadFiles } from "../model/unread-files.ts";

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

type Counted = Pick<PostSnapshot, "id" | "raw" | "files">;

const countReplies = (replies: ReadonlyArray<Counted>): Listed => ({
  replies: replies.length,
  // Those that were not read are gaps of their posts.
  replyFiles: replies.reduce(
    (sum, post) => sum + post.files.length + unreadFiles(post),
    0,
  ),
});

/** The replies that are held of a thread, and were there when it was last read. */
const heldReplies = Effect.fnUntraced(function* (ref: BoardRef, id: string) {
  const thread = yield* newestThread(ref, id);
  const held = thread && (yield* withPosts(thread));
  return held?.posts.slice(1).filter(({ state }) => state === "present");
});

/** What was not read of a post's own record. */
export const postGaps = (post: PostSnapshot): Gap[] => {
  if (post.cut) {
    const reason = "only the start of its text is known";
    return [{ kind: "details", post: post.id, reason }];
  }
  if (post.problem === null) return unreadFileGaps(post);
  // The problem can quote the post, which no gap may.
  const reason = 'it cannot be read; its exported "problem" says why';
  const remedy = 'name the site\'s own "fields" in sites.json';
  return [
    { kind: "posts", post: post.id, reason, remedy },
    ...unreadFileGaps(post),
  ];
};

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
  const found = [
    ...(gaps ?? []),
    ...(yield* threadShortfalls(ref, served)),
    ...posts.flatMap(postGaps),
  ];
  const speaksForAll = extent === "whole" || (listed ?? gaps) !== undefined;
  const read = new Set(posts.map((post) => post.id));
  const stands = ({ post }: HeldGap) => {
    if (post === undefined) return !speaksForAll;
    // A record without a number is known only by its content.
    return post.startsWith(namelessPrefix)
      ? extent !== "whole"
      : !read.has(post);
  };
  return yield* gapWrites(ref, { thread: id }, found, stands);
});

/** The same for a thread that was listed with so many replies, and answers 404. */
export const absentGapWrites = Effect.fnUntraced(function* (
  { ref, wanted }: { readonly ref: BoardRef; readonly wanted?: unknown },
  id: string,
  replies = 0,
) {
  const held = yield* heldReplies(ref, id);
  // Nobody knows whether `where` would have kept it.
  if (held ? held.length >= replies : wanted) return [];
  const reason = `the catalog listed it with ${count(replies, "reply", "replies")}, and it answers 404`;
  const gap: Gap = held
    ? { kind: "posts", amount: replies - held.length, reason }
    : { kind: "threads", reason };
  const stands = ({ post }: HeldGap) => post !== undefined;
  return yield* gapWrites(ref, { thread: id }, [gap], stands);
});
