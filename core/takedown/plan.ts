import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { Blobs } from "../archive/blobs.ts";
import { fileHashes } from "../archive/blocks.ts";
import { postsWithFiles } from "../archive/find-files.ts";
import type { Key } from "../archive/table.ts";
import {
  boardKey,
  postKey,
  posts,
  threadKey,
  threads,
  uses,
} from "../archive/tables.ts";
import { boardName } from "../model/board.ts";
import { type File, isStored } from "../model/file.ts";
import type { ThreadRef } from "../model/thread.ts";
import type { Freed, Records, Target } from "./journal.ts";
import { freedBy } from "./remove-records.ts";
import { repairFolders } from "./wipe.ts";

/** What a purge will do. */
export interface Summary {
  readonly threads: number;
  readonly posts: number;
  readonly revisions: number;
  /** Distinct files whose bytes go, and their size. */
  readonly files: number;
  readonly bytes: number;
  /** Posts that stay, but lose a file; the first few by name. */
  readonly postsLosingFiles: number;
  readonly losing: ReadonlyArray<string>;
  /** Files whose bytes stay for another post; the first few, with such a post. */
  readonly sharedFiles: number;
  readonly shared: ReadonlyArray<{ sha256: string; post: string }>;
  /** What repairs have kept aside, which goes whole. */
  readonly repairFolders: ReadonlyArray<string>;
}

export interface Plan {
  readonly targets: ReadonlyArray<Target>;
  /** The blobs that its hashes stand for. */
  readonly banned: ReadonlyArray<Freed>;
  readonly summary: Summary;
}

const examples = 20;

const postName = (thread: ThreadRef, id: string) =>
  `${boardName(thread)}/${id}`;

const prefixOf = ({ kind, ref }: Records): Key => {
  if (kind === "board") return boardKey(ref);
  return kind === "thread" ? threadKey(ref) : postKey(ref);
};

const isWithin = (key: Key, prefix: Key): boolean =>
  prefix.every((part, at) => key[at] === part);

/** The posts under a prefix, which may be one post's whole key. */
const postsUnder = (prefix: Key) =>
  Stream.concat(
    Stream.fromIterableEffect(
      Effect.map(posts.get(prefix), (post) => (post ? [post] : [])),
    ),
    posts.values(prefix),
  );

const planHashes = Effect.fnUntraced(function* (
  targets: ReadonlyArray<Target>,
  sizes: Map<string, number>,
) {
  const names = new Map(
    targets.flatMap((target) =>
      target.kind === "hashes"
        ? target.hashes.map((hash) => [hash, target.name] as const)
        : [],
    ),
  );
  const banned: Freed[] = [];
  const losing = new Set<string>();
  if (names.size === 0) return { banned, losing };
  const nameOf = (file: File) =>
    file.state === "blocked"
      ? undefined
      : fileHashes(file)
          .map((hash) => names.get(hash))
          .find(Boolean);
  yield* Stream.runForEach(
    postsWithFiles(() => Effect.succeed((file) => nameOf(file) !== undefined)),
    ({ thread, post, files }) =>
      Effect.sync(() => {
        losing.add(postName(thread, post.id));
        for (const file of files.filter(isStored)) {
          sizes.set(file.sha256, file.size);
          banned.push(
            ...freedBy(file, { by: nameOf(file) ?? "", fate: "ban" }),
          );
        }
      }),
  );
  // A site's thumbnail, or bytes that a killed run stored and never recorded.
  const blobs = yield* Blobs;
  const inStore =
    names.size > 1000 ? blobs.list : Stream.fromIterable(names.keys());
  yield* Stream.runForEach(
    inStore,
    Effect.fnUntraced(function* (sha256) {
      const by =
        sha256.length === 64 && !sizes.has(sha256) && names.get(sha256);
      const size = by ? yield* blobs.size(sha256) : undefined;
      if (!by || size === undefined) return;
      sizes.set(sha256, size);
      banned.push({ sha256, md5: null, by, fate: "ban" });
    }),
  );
  for (const sha256 of sizes.keys()) {
    for (const use of yield* uses.list([sha256]))
      losing.add(postName(use.thread, use.id));
  }
  return { banned, losing };
});

/** Finds what purging the targets would remove. It changes nothing. */
export const planPurge = Effect.fnUntraced(function* (
  targets: ReadonlyArray<Target>,
) {
  const sizes = new Map<string, number>();
  const { banned, losing } = yield* planHashes(targets, sizes);
  const records = targets.flatMap((target) =>
    target.kind === "hashes" ? [] : { ...target, prefix: prefixOf(target) },
  );
  const outermost = records
    .toSorted((a, b) => a.prefix.length - b.prefix.length)
    .filter(({ prefix }, at, sorted) =>
      sorted.slice(0, at).every((other) => !isWithin(prefix, other.prefix)),
    );
  const shared = new Map<string, string>();
  const weigh = Effect.fnUntraced(function* (sha256: string, size: number) {
    if (sizes.has(sha256) || shared.has(sha256)) return;
    const other = (yield* uses.list([sha256])).find((use) =>
      outermost.every(({ prefix }) => !isWithin(postKey(use), prefix)),
    );
    if (other) shared.set(sha256, postName(other.thread, other.id));
    else sizes.set(sha256, size);
  });
  const totals = { threads: 0, posts: 0, revisions: 0 };
  for (const { kind, prefix } of outermost) {
    totals.threads +=
      kind === "thread" ? 1 : yield* Stream.runCount(threads.values(prefix));
    yield* Stream.runForEach(postsUnder(prefix), (post) => {
      totals.posts += 1;
      totals.revisions += post.revisions.length;
      return Effect.forEach(post.files.filter(isStored), (file) =>
        weigh(file.sha256, file.size),
      );
    });
  }
  const summary = {
    ...totals,
    files: sizes.size,
    bytes: [...sizes.values()].reduce((sum, size) => sum + size, 0),
    postsLosingFiles: losing.size,
    losing: [...losing].slice(0, examples),
    sharedFiles: shared.size,
    shared: [...shared]
      .slice(0, examples)
      .map(([sha256, post]) => ({ sha256, post })),
    repairFolders: yield* repairFolders,
  };
  return { targets, banned, summary } satisfies Plan;
});
