import * as Schema from "effect/Schema";
import type { File } from "./file.ts";
import { Gap, Listed } from "./gap.ts";
import { Id, isSage, mapPostFiles, Post, PostSnapshot, Time } from "./post.ts";

export const ThreadFlags = Schema.Struct({
  sticky: Schema.Boolean,
  locked: Schema.Boolean,
  cyclic: Schema.Boolean,
  bumpLocked: Schema.Boolean,
});
export type ThreadFlags = typeof ThreadFlags.Type;

export const threadStates = ["live", "archived", "deleted", "gone"] as const;
export type ThreadState = (typeof threadStates)[number];

/** A thread as a site serves it now. */
export const ThreadSnapshot = Schema.Struct({
  id: Id,
  /** A flag that is left out keeps its stored value. */
  flags: Schema.partial(ThreadFlags),
  /** The site says that it is archived. */
  archived: Schema.optional(Schema.Boolean),
  /** The site says that moderators removed it, and perhaps why. */
  removed: Schema.optional(
    Schema.Struct({ note: Schema.NullOr(Schema.String) }),
  ),
  bumped: Schema.optional(Time),
  /** The opening post first, unless `extent` is `replies`. */
  posts: Schema.Array(PostSnapshot),
  /**
   * `whole`: every post, so one that is absent was removed. `partial`: the
   * opening post and any replies. `replies`: some replies to a held thread.
   */
  extent: Schema.Literal("whole", "partial", "replies"),
  /** Posts that the site names as removed. */
  deletedPosts: Schema.optional(Schema.Array(Id)),
  /** The source's own counts of the whole thread, whatever the extent. */
  listed: Schema.optional(Listed),
  /** What the importer knows that it could not read. */
  gaps: Schema.optional(Schema.Array(Gap)),
});
export type ThreadSnapshot = typeof ThreadSnapshot.Type;

/** A thread's own record. With `time`, the id stays unique across a wipe. */
export const Thread = Schema.Struct({
  site: Id,
  board: Id,
  id: Id,
  /** The opening post's time. */
  time: Time,
  /** The opening post's id; only in forums does it differ from `id`. */
  opId: Id,
  state: Schema.Literal(...threadStates),
  stateSince: Time,
  /** The site's word on its end: a reason, or where it was moved or merged. */
  note: Schema.NullOr(Schema.String),
  ...ThreadFlags.fields,
  bumped: Time,
  /** The time of the latest imported copy that showed every post. */
  wholeAt: Schema.optional(Time),
  /** The most posts that a capture has said it had, shown or not. */
  listedPosts: Schema.optional(Schema.Int.pipe(Schema.nonNegative())),
});
export type Thread = typeof Thread.Type;

export type ThreadRef = Pick<Thread, "site" | "board" | "id" | "time">;

/** A thread with its posts: the opening post first, then by number. */
export const FullThread = Schema.Struct({
  ...Thread.fields,
  posts: Schema.Array(Post),
});
export type FullThread = typeof FullThread.Type;

export interface PostRef {
  readonly thread: ThreadRef;
  readonly id: string;
  readonly time: number;
}

/** A post that quotes one in another thread. */
export interface Backlink {
  readonly from: PostRef;
  readonly to: PostRef;
}

/** The rules of a board may be quoted without end. The earliest quotes are kept. */
export const mostBacklinks = { ofPost: 30, ofThread: 300 };

export const threadRef = ({ site, board, id, time }: ThreadRef): ThreadRef => ({
  site,
  board,
  id,
  time,
});

export const postRef = (
  thread: ThreadRef,
  post: Pick<Post, "id" | "time">,
): PostRef => ({ thread: threadRef(thread), id: post.id, time: post.time });

/** A post and its thread's bump are stamped apart. */
const slack = 1000;

/** Whether the post raised its thread on the source, whatever the reason. */
export const bumped = (thread: Thread, post: Post): boolean =>
  post.id === thread.opId ||
  (!isSage(post) && post.time <= thread.bumped + slack);

export const filesIn = (
  thread: Pick<FullThread, "posts"> | undefined,
): File[] => thread?.posts.flatMap((post) => post.files) ?? [];

export const mapFiles = <T extends Pick<FullThread, "posts">>(
  thread: T,
  change: (file: File, post: Post, position: number) => File,
): T => ({
  ...thread,
  posts: thread.posts.map((post) =>
    mapPostFiles(post, (file, at) => change(file, post, at)),
  ),
});
