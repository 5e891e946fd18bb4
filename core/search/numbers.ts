import * as Effect from "effect/Effect";
import type { BoardRef } from "../model/board.ts";
import type { PostRef, ThreadRef } from "../model/thread.ts";
import { idNumber, placeOf } from "../query/facts.ts";
import { locate } from "./find.ts";
import { withIndexIfCurrent } from "./follow.ts";

// LevelDB takes a scan to say what a number stands for, and a page asks about
// dozens. The index answers for all at once, where a number was used only once.

type Numbered = BoardRef & { readonly id: string };

const rowOf = (ref: Numbered) => [placeOf(ref), idNumber(ref.id)];

/** Those of `refs` whose number another thread of the board may have had. */
export const mayHaveNamesakes = (refs: ReadonlyArray<ThreadRef>) =>
  withIndexIfCurrent((index) => {
    const alone = new Set(
      index.column(
        `SELECT key FROM json_each(?) WHERE 1 = (
           SELECT count(*) FROM thread WHERE place = value ->> 0 AND thread.id = value ->> 1)`,
        JSON.stringify(refs.map(rowOf)),
      ),
    );
    return refs.filter((_, at) => !alone.has(at));
  }).pipe(Effect.map((doubtful) => doubtful ?? refs));

/**
 * For each number, its post: null if there is none that the reader may see, and
 * nothing if the archive must be asked.
 */
export const postsNumbered = (
  wanted: ReadonlyArray<Numbered>,
  isPublic: boolean,
) =>
  withIndexIfCurrent((index) => {
    const rows = index.rows<
      [at: number, row: number, hidden: number, posts: number]
    >(
      `SELECT key, p.n, p.private, count(*) FROM json_each(?)
       CROSS JOIN post p ON p.id = value ->> 1
       CROSS JOIN thread t ON t.n = p.thread AND t.place = value ->> 0 GROUP BY key`,
      JSON.stringify(wanted.map(rowOf)),
    );
    const located = locate(
      index,
      rows.map(([, row]) => row),
      isPublic,
    );
    const found = wanted.map(({ id }): PostRef | null | undefined =>
      idNumber(id) === null ? undefined : null,
    );
    for (const [step, [at, , hidden, posts]] of rows.entries()) {
      const ref = located[step]?.ref;
      if (posts > 1 || ref?.id !== wanted[at]?.id) found[at] = undefined;
      else if (!(isPublic && hidden)) found[at] = ref;
    }
    return found;
  }).pipe(Effect.map((found) => found ?? []));
