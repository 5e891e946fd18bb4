import * as Effect from "effect/Effect";
import type { Archive } from "../adapter/exporter.ts";
import { sortable } from "../archive/tables.ts";
import type { BumpError } from "../base/error.ts";
import type { Post } from "../model/post.ts";
import type { FullThread } from "../model/thread.ts";
import type { Job } from "./job.ts";
import { entryToResume, isFinished } from "./remainder.ts";
import { ledgerOf, type Waiting } from "./survey.ts";

/** The threads of one board that have something to send, and how to send a post. */
export interface Lane {
  readonly job: Job;
  readonly waiting: ReadonlyArray<Waiting>;
  readonly send: (
    thread: FullThread,
    post: Post,
  ) => Effect.Effect<boolean, BumpError, Archive>;
}

interface Cursor extends Waiting, Omit<Lane, "waiting"> {
  /** The next post's number, to order posts of the same instant. */
  readonly rank: string;
  /** The last post that was handed out. */
  readonly past?: Pick<Post, "id" | "time">;
}

interface Loaded {
  readonly thread: FullThread;
  /** Its unfinished posts, the next one last. */
  readonly left: Post[];
}

/** Threads are read again, rather than held, beyond this many posts. */
const postsInMemory = 50_000;

const isLater = (a: Cursor, b: Cursor): boolean =>
  a.time === b.time ? a.rank > b.rank : a.time > b.time;

const load = Effect.fnUntraced(function* ({ job, ref, past, last }: Cursor) {
  const thread = yield* job.view.thread(ref.id, ref.time);
  if (thread === undefined) return undefined;
  const { entryOf } = yield* ledgerOf(job, ref);
  const beyond = (mark: Cursor["past"]) =>
    1 +
    thread.posts.findIndex((p) => p.id === mark?.id && p.time === mark.time);
  const planned = thread.posts.slice(beyond(past), beyond(last) || undefined);
  const left = planned.filter((post) => {
    const { retryRefused } = job.request;
    const entry = entryToResume(thread, post, entryOf(post), retryRefused);
    return !isFinished(post, entry, job.session);
  });
  const loaded: Loaded = { thread, left: left.reverse() };
  return loaded;
});

/**
 * Hands out the unfinished posts of all boards in the order that they were
 * written. So a quoted post is there before the quote, and bumps come out right.
 * It ends early, and gives false, if `send` does.
 */
export const inOrder = Effect.fnUntraced(function* (
  lanes: ReadonlyArray<Lane>,
) {
  const queue: Cursor[] = lanes
    .flatMap(({ waiting, ...lane }) =>
      waiting.map((one) => ({ ...one, ...lane, rank: "" })),
    )
    .sort((a, b) => b.time - a.time);
  const cache = new Map<Cursor["ref"], Loaded>();
  let cached = 0;
  const drop = (ref: Cursor["ref"]) => {
    cached -= cache.get(ref)?.thread.posts.length ?? 0;
    cache.delete(ref);
  };
  for (let cursor = queue.pop(); cursor; cursor = queue.pop()) {
    const { ref, send } = cursor;
    const loaded = cache.get(ref) ?? (yield* load(cursor));
    drop(ref);
    // A thread's first turn only finds out the rank of its first post.
    const post = cursor.rank === "" ? undefined : loaded?.left.pop();
    if (loaded && post && !(yield* send(loaded.thread, post))) return false;
    const next = loaded?.left.at(-1);
    if (!loaded || !next) continue;
    for (const [oldest] of cache) {
      if (cached <= postsInMemory) break;
      drop(oldest);
    }
    cache.set(ref, loaded);
    cached += loaded.thread.posts.length;
    const moved: Cursor = {
      ...cursor,
      time: next.time,
      rank: sortable(next.id),
      past: post ? { id: post.id, time: post.time } : cursor.past,
    };
    const at = queue.findLastIndex((other) => isLater(other, moved));
    queue.splice(at + 1, 0, moved);
  }
  return true;
});
