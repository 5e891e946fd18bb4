import * as Effect from "effect/Effect";
import { fillPath, type SiteClient } from "../../../core/index.ts";
import type { Reader } from "../../kit/imageboard/lazy.ts";
import { ifServed, optionally } from "../../kit/imageboard/requests.ts";
import { type Dialect, pathIn, threadIn } from "./wire.ts";

// Where a site keeps its threads. vichan's `dir.res` renames their folder.

/** The site's dialect, or every one until a reply has shown which. */
export const dialectsOf = (client: SiteClient) =>
  Effect.map(client.recall("dialect"), (known): Dialect[] =>
    known === "vichan" || known === "4chan" ? [known] : ["vichan", "4chan"],
  );

const pathKey = (board: string) => `thread path ${board}`;

/** The templates of a thread's path that are worth trying. */
export const threadTemplates = Effect.fnUntraced(function* (
  client: SiteClient,
  board: string,
) {
  const known =
    client.settings.paths?.thread ?? (yield* client.recall(pathKey(board)));
  if (known !== undefined) return [known];
  const dialects = yield* dialectsOf(client);
  return dialects.map((dialect) => pathIn[dialect]({}, "thread"));
});

export const rememberTemplate = (
  client: SiteClient,
  board: string,
  template: string,
) => client.remember(pathKey(board), template);

/** The board's first page links its threads, wherever they are. */
export const relocate: Reader["relocate"] = Effect.fnUntraced(
  function* (client, board, ids) {
    if (client.settings.paths?.thread) return false;
    const index = `${encodeURIComponent(board)}/index.html`;
    const page = yield* optionally(ifServed(client.get(index, { page: true })));
    const listed = new Set(ids);
    const links = page?.text.matchAll(
      /href="[^"]{0,200}?\/([^"/]{1,100})\/([\w-]{1,40})\/(\d{1,20})(?:-[^"/]{0,200})?\.html/g,
    );
    const [, , folder = "thread"] =
      [...(links ?? [])].find(
        ([, on, , id = ""]) => on === board && listed.has(id),
      ) ?? [];
    const template = threadIn(folder);
    const [id = ""] = ids;
    const tried = yield* threadTemplates(client, board);
    if (tried.includes(template)) return false;
    const path = fillPath(template, { board, thread: id });
    if (!(yield* optionally(ifServed(client.json(path))))) return false;
    yield* rememberTemplate(client, board, template);
    return true;
  },
);
