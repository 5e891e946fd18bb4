import * as Chunk from "effect/Chunk";
import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import * as Stream from "effect/Stream";
import { Keeper, type Write } from "../archive/keeper.ts";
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
import { type FullThread, type PostRef, postRef } from "../model/thread.ts";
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

const entriesOf = (ref: PostRef, post: Post) => [
  {
    key: numbers.keyOf(numberEntryKey(ref)),
    value: ref,
    what: "its number is not indexed",
  },
  ...[...new Set(post.files.flatMap(blobsOf))].map((blob) => ({
    key: uses.keyOf([blob, ...postKey(ref)]),
    value: ref,
    what: `its use of ${blob} is not indexed`,
  })),
  ...post.files.flatMap((file, position) => {
    const job = { post: ref, position, attempts: 0 };
    const what = "a pending file is not queued";
    return file.state === "pending"
      ? { key: queue.keyOf(jobKey(job)), value: job, what }
      : [];
  }),
];

/** Checks that each entry which follows from a thread's posts is there, and counts those that are. */
export const checkEntries = Effect.fnUntraced(function* (thread: FullThread) {
  const expected = thread.posts.flatMap((post) =>
    entriesOf(postRef(thread, post), post).map((entry) => ({ post, ...entry })),
  );
  const stored = yield* (yield* Keeper).read(expected.map(({ key }) => key));
  const absent = expected.filter((_, at) => stored[at] === null);
  const findings = yield* Effect.forEach(absent, ({ post, key, value, what }) =>
    confirmed(postRef(thread, post), post, what, {
      type: "put",
      key,
      value: JSON.stringify(value),
    }),
  );
  return {
    present: expected.length - absent.length,
    findings: findings.filter((finding) => finding !== undefined),
  };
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

/** If it is no more than the posts account for, there are no strays to look for. */
export const countEntries = Effect.map(
  Effect.all([
    Stream.runCount(numbers.values([])),
    Stream.runCount(uses.values([])),
    Stream.runCount(queue.values([])),
  ]),
  (sizes) => sizes.reduce((sum, size) => sum + size),
);
