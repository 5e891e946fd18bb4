import { type File, withoutBytes } from "../model/file.ts";
import {
  isSage,
  mapPostFiles,
  namelessPrefix,
  type Post,
  type PostSnapshot,
} from "../model/post.ts";
import type {
  FullThread,
  Thread,
  ThreadRef,
  ThreadSnapshot,
} from "../model/thread.ts";
import { inState, mergePost, newPost } from "./merge-post.ts";

export interface Served extends ThreadSnapshot {
  /** No later than this the site wrote the reply, by its own clock. */
  readonly asOf?: number;
}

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
const makeCounterparts = () => {
  const known = new Map<string, Post>();
  return {
    remember: (post: Post): void => {
      known.set(`${post.time} ${post.id}`, post);
      known.set(`last ${post.id}`, post);
      if (post.problem !== null) known.set(`odd ${post.id}`, post);
    },
    counterpart: ({ id, time, problem }: PostSnapshot): Post | undefined =>
      problem === null
        ? (known.get(`${time} ${id}`) ?? known.get(`odd ${id}`))
        : known.get(`last ${id}`),
  };
};

/** A file that answered 404 while its post was away is worth asking for again. */
const returned = (post: Post): Post =>
  mapPostFiles(post, (file) =>
    isLost(file) ? withoutBytes(file, "pending") : file,
  );

const isLost = ({ state, removed, urls }: File): boolean =>
  state === "missing" && !removed && urls.length > 0;

export const isServed = ({ state }: Pick<Thread, "state">): boolean =>
  state === "live" || state === "archived";

/** An archive site serves what the original site deleted, and says so. */
const mergeDeleted = (
  known: Post | undefined,
  served: PostSnapshot,
  now: number,
): Post => {
  if (known === undefined) return inState(newPost(served, now), "deleted", now);
  const shown: Post = { ...known, state: "present" };
  const merged = mergePost(shown, served, now);
  const same = merged === shown ? known : { ...merged, state: known.state };
  return inState(same, "deleted", now);
};

/** Marks a post that was not served, as far as the snapshot can tell its fate. */
const markAbsent = (served: Served, cyclic: boolean, now: number) => {
  const named = new Set(served.deletedPosts);
  // A record without a number could be any of the absent posts.
  const complete =
    served.extent === "whole" &&
    !served.posts.some((post) => post.id.startsWith(namelessPrefix));
  const oldestReply = served.posts[1]?.time ?? -1;
  return (post: Post): Post => {
    if (named.has(post.id)) return inState(post, "deleted", now);
    if (!complete || post.state !== "present") return post;
    // A cache's old copy knows nothing of what was posted since.
    if (post.time > (served.asOf ?? post.time)) return post;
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
  served: Served,
  now: number,
): FullThread => {
  const base = held ?? emptyThread(ref, served.posts[0]?.id ?? ref.id, now);
  const { remember, counterpart } = makeCounterparts();
  const absent = new Set(base.posts);
  const revives =
    !isServed(base) && served.extent !== "replies" && !served.removed;
  const pageUnread = served.gaps?.some(({ kind }) => kind === "pages");
  base.posts.forEach(remember);

  const named = new Set(served.deletedPosts);
  const posts: Post[] = [];
  for (const snapshot of served.posts) {
    const known = counterpart(snapshot);
    if (known !== undefined && !absent.delete(known)) continue;
    if (known === undefined || named.has(snapshot.id)) {
      const post = named.has(snapshot.id)
        ? mergeDeleted(known, snapshot, now)
        : newPost(snapshot, now);
      remember(post);
      posts.push(post);
    } else {
      const post = mergePost(known, snapshot, now, pageUnread);
      posts.push(revives || known.state !== "present" ? returned(post) : post);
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
