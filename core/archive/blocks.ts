import * as Effect from "effect/Effect";
import type { BoardRef } from "../model/board.ts";
import { type File, withoutBytes } from "../model/file.ts";
import { mapPostFiles, type Post } from "../model/post.ts";
import type { FullThread, PostRef, ThreadRef } from "../model/thread.ts";
import { type Key, type Reading, table } from "./table.ts";
import { boardKey, numberKey, threadKey } from "./tables.ts";

export interface Block {
  readonly since: number;
  /** The purges and blocklists that set it. It stands until all are lifted. */
  readonly by?: ReadonlyArray<string>;
}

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

/** The thread without what is blocked. Posts in `held` were screened before. */
export const screenThread = (
  thread: FullThread,
  held: ReadonlySet<Post>,
): Reading<FullThread | undefined> => {
  const own = (post: Post) =>
    postBlock({ thread, id: post.id, time: post.time });
  const whole = [boardBlock(thread), threadBlock(thread)];
  const parts = thread.posts
    .filter((post) => !held.has(post))
    .flatMap((post) => [own(post), ...post.files.flatMap(fileBlocks)]);
  return Effect.map(lookUp([...whole, ...parts]), (blocked) => {
    if (blocked(whole)) return undefined;
    const posts = thread.posts.flatMap((post) => {
      if (held.has(post)) return post;
      if (!blocked([own(post)])) return screenFiles(post, blocked);
      // A held version waits for its purge, which must see what files it has.
      return [...held].filter(
        ({ id, time }) => id === post.id && time === post.time,
      );
    });
    return { ...thread, posts };
  });
};
