import * as Effect from "effect/Effect";
import type { Fetching, SiteClient } from "../../../core/index.ts";
import { notA, pathsOf } from "../../kit/imageboard/requests.ts";
import { recordOf, textOf } from "../../kit/imageboard/wire.ts";

export const pathOf = pathsOf({
  archives: "_/api/chan/archives/",
  boards: "_/api/chan/boards/",
  gallery: "_/api/chan/gallery/?board={board}&page={page}",
  index: "_/api/chan/index/?board={board}&page={page}",
  thread: "_/api/chan/thread/?board={board}&num={thread}",
  chunk: "_/api/chan/chunk/?board={board}&num={thread}&posts=2000&start={page}",
  post: "_/api/chan/post/?board={board}&num={post}",
  search: "_/api/chan/search/?boards={board}&page={page}",
});

/** The API says so with status 200, or for a board with 422. */
const absence =
  /^(?:Thread not found|Post not found|No results found|No board)/;

/** Fetches JSON, which is a failure unless `read` makes something of it. */
export const ask = <A>(
  client: SiteClient,
  path: string,
  what: string,
  read: (json: unknown) => A | undefined,
): Fetching<A> =>
  Effect.flatMap(client.json(path, { accept: [422] }), (got): Fetching<A> => {
    if (got.kind !== "ok") return Effect.succeed(got);
    if (absence.test(textOf(recordOf(got.value).error) ?? ""))
      return Effect.succeed({ kind: "absent" });
    const value = read(got.value);
    // No validators: a thread's time does not move for an edit, a takedown or a ban.
    return value === undefined
      ? notA(`FoolFuuka's ${what}`, client, path, got.value)
      : Effect.succeed({ kind: "ok", value });
  });

/** PHP writes a list as an object or an array, by its keys. */
export const valuesOf = (value: unknown): unknown[] =>
  typeof value === "object" && value !== null ? Object.values(value) : [];

/** The rows of a thread, or of its part on an index page. */
export const rowsOf = (thread: unknown): unknown[] => {
  const { op, posts } = recordOf(thread);
  return [...(op ? [op] : []), ...valuesOf(posts)];
};
