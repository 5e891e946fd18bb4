import * as Chunk from "effect/Chunk";
import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import * as Stream from "effect/Stream";
import type { Write } from "../archive/keeper.ts";
import {
  commit,
  type Key,
  type Scanning,
  type Table,
} from "../archive/table.ts";
import {
  jobKey,
  numberEntryKey,
  numbers,
  postKey,
  posts,
  queue,
  uses,
} from "../archive/tables.ts";
import { blobsOf } from "../model/file.ts";
import type { Post } from "../model/post.ts";
import type { PostRef } from "../model/thread.ts";
import { postName } from "./files.ts";
import type { Finding } from "./finding.ts";

/** A finding, unless a running mirror has changed the post since it was read. */
const confirmed = Effect.fnUntraced(function* (
  ref: PostRef,
  post: Post | undefined,
  what: string,
  mend: Write,
) {
  const now = yield* posts.get(postKey(ref));
  if (JSON.stringify(now) !== JSON.stringify(post)) return undefined;
  const repair = commit([posts.expect(postKey(ref), post), mend]);
  const finding: Finding = {
    kind: "index",
    where: postName(ref),
    what,
    repair,
  };
  return finding;
});

/** Checks that each entry which follows from a post is there. */
export const checkEntries = Effect.fnUntraced(function* (
  ref: PostRef,
  post: Post,
) {
  const findings: Finding[] = [];
  const expect = Effect.fnUntraced(function* <V>(
    table: Table<V>,
    key: Key,
    value: V,
    what: string,
  ) {
    if ((yield* table.get(key)) !== undefined) return;
    const finding = yield* confirmed(ref, post, what, table.put(key, value));
    if (finding) findings.push(finding);
  });
  yield* expect(numbers, numberEntryKey(ref), ref, "its number is not indexed");
  for (const [position, file] of post.files.entries()) {
    for (const blob of blobsOf(file)) {
      yield* expect(
        uses,
        [blob, ...postKey(ref)],
        ref,
        `its use of ${blob} is not indexed`,
      );
    }
    const job = { post: ref, position, attempts: 0 };
    if (file.state === "pending")
      yield* expect(queue, jobKey(job), job, "a pending file is not queued");
  }
  return findings;
});

const strays = <V>(
  table: Table<V>,
  postOf: (value: V) => PostRef,
  belongs: (post: Post, key: Key, value: V) => boolean,
  what: string,
): Scanning<Finding> =>
  table.entries([]).pipe(
    Stream.mapEffect(
      Effect.fnUntraced(function* ([key, value]) {
        const ref = postOf(value);
        const post = yield* posts.get(postKey(ref));
        if (post && belongs(post, key, value)) return undefined;
        // The page of entries may be older than the post.
        if ((yield* table.get(key)) === undefined) return undefined;
        return yield* confirmed(ref, post, what, table.del(key));
      }),
    ),
    Stream.filterMap(Option.fromNullable),
  );

/** The entries that follow from no post. */
export const strayEntries: Scanning<Finding> = Stream.concatAll(
  Chunk.make(
    strays(
      numbers,
      (ref) => ref,
      () => true,
      "a number is indexed for a post that is not held",
    ),
    strays(
      uses,
      (ref) => ref,
      (post, [blob = ""]) => post.files.flatMap(blobsOf).includes(blob),
      "a file is indexed that it does not use",
    ),
    strays(
      queue,
      (job) => job.post,
      (post, _, job) => post.files[job.position]?.state === "pending",
      "a file is queued that is not pending",
    ),
  ),
);
