import { sortable } from "../archive/tables.ts";
import { matchFiles } from "../mirror/merge-files.ts";
import { mapPostFiles, type Post } from "../model/post.ts";
import { improvedThread, type TieBreak } from "../model/readings.ts";
import type { FullThread, ThreadFlags } from "../model/thread.ts";
import { unreadFiles } from "../model/unread-files.ts";
import { compareRanks, ranked } from "./rank.ts";
import { decisive, earliestSeen, unitePost } from "./unite-post.ts";

const fateOf = ({ state, stateSince, note }: FullThread) => ({
  state,
  stateSince,
  note,
});

/** The last time that the copy learnt of a post coming or going. */
const freshness = (thread: FullThread): number =>
  thread.posts.reduce((last, post) => Math.max(last, post.stateSince), 0);

/** Flags carry no time: the fresher copy's stand, or on a tie all that are set. */
const uniteFlags = (a: FullThread, b: FullThread): ThreadFlags => {
  const lead = freshness(a) - freshness(b);
  const flag = (name: keyof ThreadFlags) =>
    (lead >= 0 && a[name]) || (lead <= 0 && b[name]);
  return {
    sticky: flag("sticky"),
    locked: flag("locked"),
    cyclic: flag("cyclic"),
    bumpLocked: flag("bumpLocked"),
  };
};

/** A post that could not be read lives on as a revision of its readable self. */
const withoutSuperseded = (posts: Post[]): Post[] => {
  const odd = new Set(
    posts.flatMap((post) => (post.problem === null ? [] : post.id)),
  );
  const version = (id: string, raw: unknown) => JSON.stringify([id, raw]);
  /** Null where several posts have that revision. */
  const heirs = new Map<string, Post | null>();
  for (const post of posts.filter(({ id }) => odd.has(id))) {
    for (const { raw } of post.revisions) {
      const key = version(post.id, raw);
      heirs.set(key, heirs.has(key) && heirs.get(key) !== post ? null : post);
    }
  }
  return posts.filter((post) => {
    if (post.problem === null) return true;
    const heir = heirs.get(version(post.id, post.raw));
    return heir === undefined || heir === post;
  });
};

/** What makes two threads, or two posts, the same one. */
export const identity = ({ id, time }: Pick<Post, "id" | "time">): string =>
  `${time} ${id.toWellFormed()}`;

/** When a mirror last found something new in the thread, which it reads whole. */
const mirroredAt = (thread: FullThread): number =>
  thread.posts.reduce(
    (last, post) =>
      post.origin || post.seen === earliestSeen(post)
        ? last
        : Math.max(last, post.seen),
    0,
  );

/** Some engines leave no trace of a file that moderators take off a post. */
const withFilesRemoved = (post: Post, later: Post): Post => {
  const isDoubtful = later.problem !== null || unreadFiles(later) > 0;
  if (later.files.length >= post.files.length || isDoubtful) return post;
  const places = matchFiles(post.files, later.files);
  return mapPostFiles(post, (file, at) =>
    places[at] === -1 && !file.removed ? { ...file, removed: true } : file,
  );
};

/** A copy's posts, of which those that a later whole copy lacks were removed. */
const judgedBy = (other: FullThread, own: FullThread): ReadonlyArray<Post> => {
  const kept = new Map(other.posts.map((post) => [post.id, post]));
  const { wholeAt = 0 } = other;
  const latest = Math.max(wholeAt, mirroredAt(other));
  const oldestReply = other.posts[1]?.time ?? -1;
  return own.posts.map((post) => {
    // Two mirrors' copies each say for themselves what was deleted.
    const asOf = post.origin ? latest : wholeAt;
    const isUndated = post.timeZoneAssumed && post.stateSince === post.time;
    if (asOf <= post.stateSince || isUndated) return post;
    const twin = kept.get(post.id);
    if (twin) return post.origin ? withFilesRemoved(post, twin) : post;
    if (post.state !== "present")
      return post.origin ? { ...post, stateSince: asOf } : post;
    const rolledOff = other.cyclic && post.time <= oldestReply;
    const state = rolledOff ? "pruned" : "deleted";
    return { ...post, state, stateSince: asOf };
  });
};

const unitePosts = (held: FullThread, other: FullThread, opId: string) => {
  const byIdentity = new Map(
    judgedBy(other, held).map((post) => [identity(post), post]),
  );
  for (const post of judgedBy(held, other)) {
    const twin = byIdentity.get(identity(post));
    byIdentity.set(identity(post), twin ? unitePost(twin, post) : post);
  }
  return withoutSuperseded([...byIdentity.values()])
    .map((post) => ({
      post,
      rank: [Number(post.id !== opId), sortable(post.id), post.time],
    }))
    .sort((x, y) => compareRanks(x.rank, y.rank))
    .map(({ post }) => post);
};

const earlier: TieBreak = (own, other) => other < own;

/** Two copies, each with what the other knows better of their posts. */
export const reconciled = (a: FullThread, b: FullThread) =>
  [
    improvedThread(a, b.posts, earlier),
    improvedThread(b, a.posts, earlier),
  ] as const;

/**
 * The union of two copies of a thread: the same whichever comes first, and
 * unchanged on repeat. A held post that gains nothing stays the same object.
 */
export const uniteThreads = (
  first: FullThread | undefined,
  second: FullThread,
): FullThread => {
  if (first === undefined) return second;
  const [held, other] = reconciled(first, second);
  const [opId] = ranked(held.opId, other.opId);
  const wholeAt = Math.max(held.wholeAt ?? 0, other.wholeAt ?? 0);
  const listedPosts = Math.max(held.listedPosts ?? 0, other.listedPosts ?? 0);
  return {
    ...held,
    ...(wholeAt > 0 && { wholeAt }),
    ...(listedPosts > 0 && { listedPosts }),
    opId,
    ...decisive(fateOf(held), fateOf(other)),
    ...uniteFlags(held, other),
    bumped: Math.max(held.bumped, other.bumped),
    posts: unitePosts(held, other, opId),
  };
};

/** By halves, since to add one copy after another would take quadratic time. */
export const uniteAll = (
  copies: ReadonlyArray<FullThread>,
): FullThread | undefined => {
  if (copies.length <= 1) return copies[0];
  const half = copies.length >> 1;
  const later = uniteAll(copies.slice(half));
  return later && uniteThreads(uniteAll(copies.slice(0, half)), later);
};

/** The thread as a copy that does not say when it was made. */
export const undated = (thread: FullThread): FullThread => ({
  ...thread,
  stateSince: thread.time,
  posts: thread.posts.map((post) => ({
    ...post,
    stateSince: post.time,
    seen: earliestSeen(post),
  })),
});
