import * as Effect from "effect/Effect";
import {
  numberKey,
  numbers,
  postKey,
  posts,
  threadKey,
  threads,
} from "../archive/tables.ts";
import { postLinks } from "../model/text.ts";
import {
  type Backlink,
  type FullThread,
  mostBacklinks,
  postRef,
} from "../model/thread.ts";
import type { Index } from "./database.ts";
import { locate } from "./find.ts";
import { withIndexIfOpen } from "./follow.ts";
import { firstRowAt, quoteTarget } from "./schema.ts";

/** A time that was read from a page may lack its seconds. */
const minute = 60_000;

/** A quote from before a post was written means an earlier post of its number. */
const indexedBacklinks = (
  index: Index,
  thread: FullThread,
  isPublic: boolean,
): Backlink[] => {
  const wanted = thread.posts.map(({ id, time }) => [
    quoteTarget(thread.site, thread.board, id),
    firstRowAt(time - minute),
  ]);
  const rows = index.rows<[position: number, row: number]>(
    `SELECT one.key, quoting.n FROM json_each(?) one
     CROSS JOIN post quoting ON quoting.n IN (
       SELECT post FROM quote CROSS JOIN post p ON p.n = quote.post
       WHERE target = one.value ->> 0 AND post >= one.value ->> 1
       ${isPublic ? "AND NOT p.private" : ""}
       ORDER BY post LIMIT ${mostBacklinks.ofPost}
     ) LIMIT ${mostBacklinks.ofThread}`,
    JSON.stringify(wanted),
  );
  const quoting = locate(
    index,
    rows.map(([, row]) => row),
    isPublic,
  );
  return rows.flatMap(([position], at) => {
    const [from, post] = [quoting[at]?.ref, thread.posts[position]];
    return from && post ? { from, to: postRef(thread, post) } : [];
  });
};

/**
 * The posts of other threads that quote those of `thread`, as far as the index
 * has come. It only points: the archive says whether each quote still stands,
 * may be shown, and means this post rather than a later one of its number.
 */
export const backlinksTo = Effect.fnUntraced(function* (
  thread: FullThread,
  isPublic: boolean,
) {
  const found = yield* withIndexIfOpen((index) =>
    indexedBacklinks(index, thread, isPublic),
  );
  if (!found?.length) return [];
  const [homes, quoting, namesakes] = yield* Effect.all(
    [
      threads.getMany(found.map(({ from }) => threadKey(from.thread))),
      posts.getMany(found.map(({ from }) => postKey(from))),
      Effect.forEach(
        new Set(found.map(({ to }) => to.id)),
        (id) => numbers.list(numberKey(thread, id)),
        { concurrency: 16 },
      ),
    ],
    { concurrency: 3 },
  );
  const reused = namesakes.filter((all) => all.length > 1).flat();
  return found.filter(({ from, to }, at) => {
    const [home, post] = [homes[at], quoting[at]];
    if (!home || !post) return false;
    if (isPublic && [home.state, post.state].includes("deleted")) return false;
    const meant = reused.filter(({ id }) => id === to.id);
    const { time } =
      meant.findLast((one) => one.time <= from.time) ?? meant[0] ?? to;
    return (
      time === to.time &&
      postLinks(post.body).some(
        ({ board = home.board, id }) => board === thread.board && id === to.id,
      )
    );
  });
});
