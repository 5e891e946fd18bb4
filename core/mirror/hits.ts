import * as Effect from "effect/Effect";
import type { Hits, Importer } from "../adapter/importer.ts";
import { holdsBoard } from "../archive/boards.ts";
import { gapWrites } from "../archive/gaps.ts";
import { locatePost } from "../archive/read.ts";
import { commit } from "../archive/table.ts";
import { excerpt } from "../base/printable.ts";
import { progress, warn } from "../base/reporter.ts";
import { count } from "../base/units.ts";
import { boardName } from "../model/board.ts";
import type { Gap } from "../model/gap.ts";
import { tryFetchThread } from "./fetch-thread.ts";
import type { Pass } from "./pass.ts";

/**
 * Fetches the threads in which a site's search finds a post that is not held,
 * and holds what it finds against the site's total.
 */
export const followHits = Effect.fnUntraced(function* (
  pass: Pass,
  find: NonNullable<Importer["search"]>,
  search: string,
) {
  const { ref, link } = pass;
  const label = `${boardName(ref)}: posts found`;
  const note = (...found: Gap[]) =>
    Effect.whenEffect(
      Effect.flatMap(gapWrites(ref, { search }, found), commit),
      holdsBoard(ref),
    );
  const [found, asked] = [new Set<string>(), new Set<string>()];
  let total: number | undefined;
  let from: string | undefined;
  let unserved = 0;
  do {
    const hits: Hits = yield* find(link.client, ref.board, search, from);
    total ??= hits.total;
    for (const { id, thread } of hits.posts) {
      if (found.has(id)) continue;
      found.add(id);
      const isHeld = !pass.force && (yield* locatePost(ref, id));
      if (isHeld || asked.has(thread)) continue;
      const visited = yield* tryFetchThread(pass, { id: thread });
      asked.add(thread);
      if (visited?.found === false) unserved += 1;
    }
    yield* progress({ label, done: found.size, total });
    from = hits.next;
    if (from !== undefined || pass.unfinished.size > 0)
      yield* note({ kind: "threads", reason: "it was not read to its end" });
  } while (from !== undefined && !pass.failures.stopped());
  if (from !== undefined || pass.unfinished.size > 0) return;
  const gaps: Gap[] = [
    {
      kind: "posts",
      amount: (total ?? 0) - found.size,
      reason: `the site counts ${count(total ?? 0, "post")}, and gave ${found.size}`,
    },
    {
      kind: "threads",
      amount: unserved,
      reason: "it finds posts of threads that the site does not serve",
    },
  ];
  yield* note(...gaps.filter(({ amount = 0 }) => amount > 0));
  if (found.size === 0) {
    yield* warn(
      `${boardName(ref)}: the search "${excerpt(search)}" finds nothing.`,
    );
  }
});
