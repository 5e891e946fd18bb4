import * as Effect from "effect/Effect";
import { postKey, posts, threadKey, threads } from "../archive/tables.ts";
import { postLinks } from "../model/text.ts";
import {
  type Backlink,
  type FullThread,
  mostBacklinks,
  postRef,
} from "../model/thread.ts";
import { idNumber, placeOf } from "../query/facts.ts";
import type { Index } from "./database.ts";
import { locate } from "./find.ts";
import { withIndexIfOpen } from "./follow.ts";
import { firstRowAt, quoteTarget } from "./schema.ts";

/** A time that was read from a page may lack its seconds. */
const minute = 60_000;

export interface FoundBacklink extends Backlink {
  /** A later thread may have the number of the one that it comes from. */
  readonly mayBeSuperseded: boolean;
}

/**
 * A quote from before a post was written means an earlier post of its number,
 * and one from after the number was given again means that later post.
 */
const indexedBacklinks = (
  index: Index,
  thread: FullThread,
  isPublic: boolean,
): FoundBacklink[] => {
  const wanted = thread.posts.map(({ id, time }) => [
    quoteTarget(thread.site, thread.board, id),
    firstRowAt(time - minute),
    idNumber(id),
    time,
  ]);
  const rows = index.rows<[position: number, row: number, reused: number]>(
    `SELECT one.key, quoting.n, EXISTS (
       SELECT 1 FROM thread home CROSS JOIN thread later INDEXED BY list_id
       WHERE home.n = quoting.thread AND later.place = home.place
       AND later.id IS home.id AND later.date > home.date
     )
     FROM json_each(?) one
     CROSS JOIN post quoting ON quoting.n IN (
       SELECT post FROM quote CROSS JOIN post p ON p.n = quote.post
       WHERE target = one.value ->> 0 AND post >= one.value ->> 1
       ${isPublic ? "AND NOT p.private" : ""}
       ORDER BY post LIMIT ${mostBacklinks.ofPost}
     )
     WHERE NOT EXISTS (
       SELECT 1 FROM post other CROSS JOIN thread home ON home.n = other.thread
       WHERE other.id = one.value ->> 2 AND home.place = ? AND iif(
         quoting.date < one.value ->> 3,
         other.date < one.value ->> 3,
         other.date > one.value ->> 3 AND other.date <= quoting.date
       )
     )
     LIMIT ${mostBacklinks.ofThread}`,
    JSON.stringify(wanted),
    placeOf(thread),
  );
  const quoting = locate(
    index,
    rows.map(([, row]) => row),
    isPublic,
  );
  return rows.flatMap(([position, , reused], at) => {
    const [from, post] = [quoting[at]?.ref, thread.posts[position]];
    return from && post
      ? { from, to: postRef(thread, post), mayBeSuperseded: reused === 1 }
      : [];
  });
};

/**
 * The posts of other threads that quote those of `thread`, as far as the index
 * has come. It only points: the archive says whether each quote still stands,
 * and whether it may be shown.
 */
export const backlinksTo = Effect.fnUntraced(function* (
  thread: FullThread,
  isPublic: boolean,
) {
  const found = yield* withIndexIfOpen((index) =>
    indexedBacklinks(index, thread, isPublic),
  );
  if (!found?.length) return [];
  const homes = yield* threads.getMany(
    found.map(({ from }) => threadKey(from.thread)),
  );
  const quoting = yield* posts.getMany(found.map(({ from }) => postKey(from)));
  return found.filter(({ to }, at) => {
    const [home, post] = [homes[at], quoting[at]];
    if (!home || !post) return false;
    if (isPublic && [home.state, post.state].includes("deleted")) return false;
    return postLinks(post.body).some(
      ({ board = home.board, id }) => board === thread.board && id === to.id,
    );
  });
});
