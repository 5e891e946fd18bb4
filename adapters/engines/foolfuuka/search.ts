import * as Effect from "effect/Effect";
import { failure, type Hits, type SiteClient } from "../../../core/index.ts";
import { decodedSegment } from "../../kit/imageboard/locate.ts";
import { ifServed } from "../../kit/imageboard/requests.ts";
import {
  amountOf,
  listOf,
  numberOf,
  recordOf,
  secondsOf,
} from "../../kit/imageboard/wire.ts";
import { ask, pathOf, valuesOf } from "./api.ts";
import { postIdOf } from "./thread.ts";

const perPage = 25;
const usualLimit = 5000;

const termsOf = (search: string): Map<string, string> => {
  const parts = search.split("/").map(decodedSegment);
  return new Map(
    parts.flatMap((name, at) => (at % 2 ? [] : [[name, parts[at + 1] ?? ""]])),
  );
};

/** Older versions send a list, with the total as its second item. */
export const readResults = (json: unknown) => {
  const [first, meta] = valuesOf(json).map((part) => recordOf(part));
  const rows = listOf(first?.posts)?.map((row) => recordOf(row));
  return (
    rows && {
      rows,
      total: amountOf(meta?.total_found),
      limit: amountOf(meta?.max_results) || usualLimit,
    }
  );
};

/**
 * A page of hits, newest first. The archive gives only so many for one search,
 * so then it goes on as another that ends where that one stopped. `from` is the
 * page and that end.
 */
export const search = Effect.fnUntraced(function* (
  client: SiteClient,
  board: string,
  query: string,
  from = "1",
) {
  const none: Hits = { posts: [] };
  const terms = termsOf(query);
  if (terms.get("boards")?.split(".").includes(board) === false) return none;
  const [page = 1, end] = from.split(" ").map(Number);
  for (const own of ["boards", "order", "results"]) terms.delete(own);
  if (end !== undefined) terms.set("end", new Date(end).toISOString());
  // The API decodes each value twice.
  const asked = [...terms].map(
    ([name, value]) =>
      `&${encodeURIComponent(name)}=${encodeURIComponent(value.replaceAll("%", "%25"))}`,
  );
  const path = pathOf(client.settings, "search", { board, page });
  const found = yield* ifServed(
    ask(client, path + asked.join(""), "search results", readResults),
  );
  if (found === undefined) return none;
  const { rows, total, limit } = found;
  // It searches every board in place of one that it does not have.
  if (rows.some((row) => (recordOf(row.board).shortname ?? board) !== board)) {
    return yield* failure(
      "not-found",
      `${client.root()} has no such board. Check the board's name.`,
    );
  }
  // The index holds New York's time, so a true time as the end only overlaps.
  const oldest = secondsOf(rows.at(-1)?.timestamp);
  const nextFrom = () => {
    if (total === undefined ? rows.length < 2 : page * perPage >= total) return;
    if (page * perPage < limit) return [page + 1, end ?? []].flat().join(" ");
    if (oldest !== undefined && oldest < (end ?? Infinity))
      return `1 ${oldest}`;
  };
  const hits: Hits = {
    posts: rows.flatMap((row) => {
      const [id, thread] = [postIdOf(row), numberOf(row.thread_num)];
      return id && thread ? { id, thread } : [];
    }),
    total,
    next: nextFrom(),
  };
  return hits;
});
