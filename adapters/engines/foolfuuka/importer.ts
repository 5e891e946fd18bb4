import * as Effect from "effect/Effect";
import type { Fetching, SiteClient, ThreadRead } from "../../../core/index.ts";
import type { Reader } from "../../kit/imageboard/lazy.ts";
import { firstSign, sign } from "../../kit/imageboard/recognize.ts";
import { boardInfo, ifServed } from "../../kit/imageboard/requests.ts";
import { siteRelative, sourceOf } from "../../kit/imageboard/source.ts";
import { isOn, numberOf, recordOf } from "../../kit/imageboard/wire.ts";
import { ask, pathOf, rowsOf, valuesOf } from "./api.ts";
import { archived, catalog, readListing } from "./listing.ts";
import { postIdOf, readThread } from "./thread.ts";

export { search } from "./search.ts";

const isSite = (json: unknown) =>
  "global_search_enabled" in recordOf(recordOf(json).site);

const infoOf = (raw: unknown) => {
  const { shortname, name } = recordOf(raw);
  return boardInfo(shortname, name, undefined);
};

const rowsIn = (json: unknown, thread: string) => {
  const rows = rowsOf(recordOf(json)[thread]);
  return rows.length > 0 ? rows : undefined;
};

/** The rows of a thread that is too large for one reply, if the archive has that plugin. */
const inChunks = Effect.fnUntraced(function* (
  client: SiteClient,
  board: string,
  thread: string,
) {
  const rows = new Map<string | undefined, unknown>();
  for (let page = 1; ; page++) {
    const path = pathOf(client.settings, "chunk", { board, thread, page });
    const part = yield* ifServed(
      ask(client, path, "part of a thread", (json) => {
        const { chunk, comments } = recordOf(json);
        const rows = rowsIn(comments, thread);
        return rows && { rows, goesOn: isOn(recordOf(chunk).omitted) };
      }),
    );
    const before = rows.size;
    for (const row of part?.rows ?? []) rows.set(postIdOf(recordOf(row)), row);
    if (rows.size === before) return undefined;
    if (!part?.goesOn) return [...rows.values()];
  }
});

const thread: Reader["thread"] = (client, board, id) => {
  const source = sourceOf(client, board, id);
  const read = (rows: ReadonlyArray<unknown>): ThreadRead => ({
    thread: readThread(id, rows, (link) => siteRelative(link, source)),
    board: infoOf(recordOf(rows[0]).board),
  });
  const path = pathOf(client.settings, "thread", { board, thread: id });
  return ask(client, path, "thread", (json) => {
    const rows = rowsIn(json, id);
    return rows && read(rows);
  }).pipe(
    Effect.catchIf(
      ({ status }) => status === 500,
      (error) =>
        Effect.flatMap(
          inChunks(client, board, id),
          (rows): Fetching<ThreadRead> =>
            rows ? Effect.succeed({ kind: "ok", value: read(rows) }) : error,
        ),
    ),
  );
};

export const threadOf = (client: SiteClient, board: string, post: string) =>
  ifServed(
    ask(
      client,
      pathOf(client.settings, "post", { board, post }),
      "post",
      (json) => numberOf(recordOf(json).thread_num),
    ),
  );

export const reader: Reader = {
  catalog,
  archived,
  thread,

  boards: (client) =>
    Effect.forEach(["archives", "boards"] as const, (kind) =>
      ifServed(
        ask(client, pathOf(client.settings, kind), "list of boards", (json) =>
          isSite(json) ? valuesOf(recordOf(json)[kind]) : undefined,
        ),
      ),
    ).pipe(
      Effect.map((lists) => lists.flat().flatMap((one) => infoOf(one) ?? [])),
    ),

  recognize: (client, { board }) =>
    firstSign([
      sign(client, pathOf(client.settings, "archives"), isSite),
      board !== undefined &&
        sign(
          client,
          pathOf(client.settings, "index", { board, page: 1 }),
          (json) => Boolean(readListing(json, "index")?.size),
        ),
    ]),
};
