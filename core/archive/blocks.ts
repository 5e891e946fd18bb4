import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { BoardRef } from "../model/board.ts";
import { type File, withoutBytes } from "../model/file.ts";
import { mapPostFiles, type Post, type Timing } from "../model/post.ts";
import { knownTiming } from "../model/readings.ts";
import type { FullThread, PostRef, ThreadRef } from "../model/thread.ts";
import { doubtful, mayCoincide } from "../model/timing.ts";
import { type Key, type Reading, table } from "./table.ts";
import { boardKey, numberKey, sortable, threadKey } from "./tables.ts";

export interface Block {
  readonly since: number;
  /** The purges and blocklists that set it. It stands until all are lifted. */
  readonly by?: ReadonlyArray<string>;
  /** Of a post, or a thread's opening post. Release 0.1 did not record it. */
  readonly timing?: Timing;
}

/** The turn that a purge holds. */
export const purgeTurn = "purge";

/** What was purged or listed, and may not come back. */
export const blocks = table<Block>("block");

export const hashBlock = (hex: string): Key => ["hash", hex.toLowerCase()];
export const boardBlock = (ref: BoardRef): Key => ["board", ...boardKey(ref)];
export const threadBlock = (ref: ThreadRef): Key => [
  "thread",
  ...threadKey(ref),
];

/** Without its thread, so that the block holds if the post is moved. */
export const postBlock = (ref: PostRef): Key => [
  "post",
  ...numberKey(ref.thread, ref.id),
  String(ref.time),
];

export const isBlocked = (keys: ReadonlyArray<Key>): Reading<boolean> =>
  Effect.map(blocks.getMany(keys), (found) =>
    found.some((block) => block !== undefined),
  );

/** The hashes that a file is known by: of its bytes, and the site's claims. */
export const fileHashes = (file: File): string[] =>
  [
    file.sha256,
    file.md5,
    file.claims.md5,
    file.claims.sha256,
    file.claims.sha512,
  ].flatMap((hash) => (hash ? hash.toLowerCase() : []));

/** The blocks that would stop a file. */
export const fileBlocks = (file: File): Key[] =>
  fileHashes(file).map(hashBlock);

/** The reason keeps the hash, to tell later whether the block still stands. */
export const blockedFile = (file: File, hash: string): File =>
  withoutBytes(file, "blocked", `its hash is blocked (${hash})`);

export const blockingHash = (file: File): string | undefined =>
  /\(([0-9a-f]+)\)$/.exec(file.reason ?? "")?.[1];

/** Tells, after one look-up of all `keys`, whether any of some is blocked. */
export const lookUp = (keys: ReadonlyArray<Key>) =>
  Effect.map(blocks.getMany(keys), (found) => {
    const blocked = new Set(
      keys.filter((_, index) => found[index]).map(blocks.keyOf),
    );
    return (some: ReadonlyArray<Key>) =>
      blocked.size > 0 && some.some((key) => blocked.has(blocks.keyOf(key)));
  });

export const screenFiles = (
  post: Post,
  blocked: (keys: ReadonlyArray<Key>) => boolean,
): Post =>
  mapPostFiles(post, (file) => {
    const hash = fileHashes(file).find((one) => blocked([hashBlock(one)]));
    return hash && file.state !== "blocked" ? blockedFile(file, hash) : file;
  });

export const screenPost = (post: Post): Reading<Post> =>
  Effect.map(lookUp(post.files.flatMap(fileBlocks)), (blocked) =>
    screenFiles(post, blocked),
  );

/** The blocks on a thread's number, and on the numbers of `posts`, by kind and number. */
const numberBlocks = Effect.fnUntraced(function* (
  thread: ThreadRef,
  posts: ReadonlyArray<Post>,
) {
  const found = new Map<string, Timing[]>();
  const under = ["post", ...boardKey(thread)];
  const place = (id: string) => `${blocks.keyOf([id])}/`;
  const ids = posts
    .map(({ id }) => sortable(id))
    .sort((a, b) => (place(a) < place(b) ? -1 : 1));
  // These sort after the blocks of hashes, of which a list may bring many.
  const any = ids[0] && (yield* blocks.list([], { after: ["post"], limit: 1 }));
  if (!any || any.length === 0) return found;
  const last = place(ids.at(-1) ?? "");
  yield* blocks.entries(under, { after: [...under, ids[0] ?? ""] }).pipe(
    Stream.takeWhile(([[, , , id = ""]]) => place(id) <= last),
    Stream.concat(blocks.entries(["thread", ...numberKey(thread, thread.id)])),
    Stream.runForEach(([[kind, , , id, time], { timing }]) =>
      Effect.sync(() => {
        const name = `${kind} ${id}`;
        const all = found.get(name) ?? [];
        found.set(name, [...all, timing ?? doubtful(Number(time))]);
      }),
    ),
  );
  return found;
});

/**
 * The thread without what is blocked, under its own time or as another reading
 * of what was purged. Posts in `held` were screened before.
 */
export const screenThread = Effect.fnUntraced(function* (
  thread: FullThread,
  held: ReadonlySet<Post>,
) {
  // Most archives have none.
  if ((yield* blocks.list([], { limit: 1 })).length === 0) return thread;
  const own = (post: Post) =>
    postBlock({ thread, id: post.id, time: post.time });
  const whole = [boardBlock(thread), threadBlock(thread)];
  const fresh = thread.posts.filter((post) => !held.has(post));
  const parts = fresh.flatMap((post) => [
    own(post),
    ...post.files.flatMap(fileBlocks),
  ]);
  const blocked = yield* lookUp([...whole, ...parts]);
  const purged = yield* numberBlocks(thread, fresh);
  const wasPurged = (kind: string, id: string, post: Post) =>
    purged
      .get(`${kind} ${sortable(id)}`)
      ?.some((timing) => mayCoincide(timing, knownTiming(post)));
  const opening = fresh.find(({ id }) => id === thread.opId);
  if (blocked(whole)) return undefined;
  if (held.size === 0 && opening && wasPurged("thread", thread.id, opening))
    return undefined;
  const posts = thread.posts.flatMap((post) => {
    if (held.has(post)) return post;
    if (!blocked([own(post)]) && !wasPurged("post", post.id, post))
      return screenFiles(post, blocked);
    // A held version waits for its purge, which must see what files it has.
    return [...held].filter(
      (one) => one.id === post.id && mayCoincide(knownTiming(one), post),
    );
  });
  const allowed: FullThread = { ...thread, posts: [...new Set(posts)] };
  return allowed;
});
