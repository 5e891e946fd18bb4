import {
  isSage,
  namelessPrefix,
  type Post,
  type PostSnapshot,
} from "../model/post.ts";
import type { FullThread, ThreadRef, ThreadSnapshot } from "../model/thread.ts";
import { inState, mergePost, newPost } from "./merge-post.ts";

const emptyThread = (
  ref: ThreadRef,
  opId: string,
  now: number,
): FullThread => ({
  site: ref.site,
  board: ref.board,
  id: ref.id,
  time: ref.time,
  opId,
  state: "live",
  stateSince: now,
  note: null,
  sticky: false,
  locked: false,
  cyclic: false,
  bumpLocked: false,
  bumped: ref.time,
  posts: [],
});

/** A number that returns with another time is another post, unless one is odd. */
const counterpart = (
  namesakes: ReadonlyArray<Post>,
  served: PostSnapshot,
): Post | undefined =>
  served.problem === null
    ? (namesakes.find((post) => post.time === served.time) ??
      namesakes.find((post) => post.problem !== null))
    : namesakes.at(-1);

/** Marks a post that was not served, as far as the snapshot can tell its fate. */
const markAbsent = (served: ThreadSnapshot, cyclic: boolean, now: number) => {
  const named = new Set(served.deletedPosts);
  // A record without a number could be any of the absent posts.
  const complete =
    served.extent === "whole" &&
    !served.posts.some((post) => post.id.startsWith(namelessPrefix));
  const oldestReply = served.posts[1]?.time ?? -1;
  return (post: Post): Post => {
    if (named.has(post.id)) return inState(post, "deleted", now);
    if (!complete || post.state !== "present") return post;
    return inState(
      post,
      cyclic && post.time <= oldestReply ? "pruned" : "deleted",
      now,
    );
  };
};

/**
 * The thread after a site has served it. Nothing held is dropped, and a post
 * with nothing new stays the same object, so that it is not written again.
 */
export const mergeThread = (
  ref: ThreadRef,
  held: FullThread | undefined,
  served: ThreadSnapshot,
  now: number,
): FullThread => {
  const base = held ?? emptyThread(ref, served.posts[0]?.id ?? ref.id, now);
  const byId = new Map<string, Post[]>();
  const absent = new Set(base.posts);
  const remember = (post: Post) =>
    byId.set(post.id, [...(byId.get(post.id) ?? []), post]);
  base.posts.forEach(remember);

  const posts: Post[] = [];
  for (const snapshot of served.posts) {
    const known = counterpart(byId.get(snapshot.id) ?? [], snapshot);
    if (known === undefined) {
      const post = newPost(snapshot, now);
      remember(post);
      posts.push(post);
    } else if (absent.delete(known)) {
      posts.push(mergePost(known, snapshot, now));
    }
  }
  const flag = (name: keyof ThreadSnapshot["flags"]) =>
    served.flags[name] ?? base[name];
  const lastBump = posts.reduce(
    (time, post) => (isSage(post) ? time : Math.max(time, post.time)),
    base.bumped,
  );
  const revived =
    served.extent === "replies"
      ? base
      : inState(
          { ...base, note: null },
          served.archived ? "archived" : "live",
          now,
        );
  const { removed } = served;
  return {
    ...(removed
      ? { ...inState(base, "deleted", now), note: removed.note ?? base.note }
      : revived),
    sticky: flag("sticky"),
    locked: flag("locked"),
    cyclic: flag("cyclic"),
    bumpLocked: flag("bumpLocked"),
    bumped: served.bumped ?? lastBump,
    posts: posts.concat(
      [...absent].map(markAbsent(served, flag("cyclic"), now)),
    ),
  };
};
