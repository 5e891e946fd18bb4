import * as Effect from "effect/Effect";
import {
  type BumpError,
  type Fetched,
  failure,
  type SiteClient,
  type ThreadRead,
  type Validators,
} from "../../../core/index.ts";
import type { Reader } from "../../kit/imageboard/lazy.ts";
import {
  catalogSign,
  firstSign,
  sign,
} from "../../kit/imageboard/recognize.ts";
import {
  fetchAs,
  ifServed,
  notA,
  optionally,
} from "../../kit/imageboard/requests.ts";
import { sourceOf } from "../../kit/imageboard/source.ts";
import { listOf, numberOf } from "../../kit/imageboard/wire.ts";
import { readPage } from "./page.ts";
import { isThread, openingOf, readThread } from "./thread.ts";
import {
  type Dialect,
  pagePath,
  pathIn,
  readBoards,
  readCatalog,
} from "./wire.ts";

/** The site's dialect, or every one until a reply has shown which. */
const dialectsOf = (client: SiteClient) =>
  Effect.map(client.recall("dialect"), (known): Dialect[] =>
    known === "vichan" || known === "4chan" ? [known] : ["vichan", "4chan"],
  );

const threadPaths = (client: SiteClient, board: string, thread: string) =>
  Effect.map(dialectsOf(client), (dialects) => [
    ...new Set(
      dialects.map((dialect) =>
        pathIn[dialect](client.settings, "thread", { board, thread }),
      ),
    ),
  ]);

/** `threads.json` has no reply counts, so it serves only if there is no catalog. */
const lists = ["catalog", "threads"] as const;

const boards: Reader["boards"] = (client) =>
  ifServed(client.json(pathIn.vichan(client.settings, "boards"))).pipe(
    Effect.map((json) => readBoards(json, client.settings.fields) ?? []),
    // Most sites have no list, and some answer every address with their home page.
    Effect.catchIf(
      (error) => error.reason === "malformed",
      () => Effect.succeed([]),
    ),
  );

const catalog: Reader["catalog"] = Effect.fnUntraced(
  function* (client, board, since) {
    const { settings } = client;
    const key = `list ${board}`;
    const best = yield* client.recall(key);
    const lacksCatalog = since && best === "threads";
    for (const list of lacksCatalog ? lists.toReversed() : lists) {
      const fetched = yield* fetchAs(
        client,
        pathIn.vichan(settings, list, { board }),
        "a vichan catalog",
        (json) => readCatalog(json, settings.fields),
        since,
      );
      if (fetched.kind === "absent") continue;
      if (fetched.kind === "unchanged") return fetched;
      const { threads, dialect } = fetched.value;
      // A catalog that was there once is worth asking for again.
      if (best !== "catalog") yield* client.remember(key, list);
      if (dialect) yield* client.remember("dialect", dialect);
      // With no page to show the title, it is looked up on the first pass.
      const listed =
        dialect === "4chan" && since === undefined
          ? yield* optionally(boards(client))
          : undefined;
      const info = listed?.find(({ id }) => id === board);
      return { ...fetched, value: { threads, board: info } };
    }
    return { kind: "absent" } as const;
  },
);

/** Statuses of a page that another try at once would not mend. */
const withheld = [401, 403, 500];

/** The page, if it can be had, and whether it is worth asking for again. */
const fetchPage = Effect.fnUntraced(function* (
  client: SiteClient,
  path: string,
) {
  if (path === "") return { failed: false };
  const fetched = yield* optionally(
    client.get(path, { page: true, accept: withheld }),
  );
  if (fetched?.kind !== "ok") return { failed: fetched === undefined };
  if (withheld.includes(fetched.value.status)) return { failed: true };
  return { failed: false, page: readPage(fetched.value.text) };
});

const threadAt = Effect.fnUntraced(function* (
  client: SiteClient,
  path: string,
  board: string,
  id: string,
  since?: Validators,
): Effect.fn.Return<Fetched<ThreadRead>, BumpError> {
  const fetched = yield* client.json(path, { since });
  if (fetched.kind !== "ok") return fetched;
  const source = sourceOf(client, board, id);
  const json = fetched.value;
  const { page, failed } = yield* fetchPage(
    client,
    isThread(json, source.fields)
      ? pagePath(source, openingOf(json, source.fields))
      : "",
  );
  const thread = readThread(json, source, page);
  if (!thread) return yield* notA("a vichan thread", client, path, json);
  const { title, description } = page ?? {};
  return {
    kind: "ok",
    value: {
      thread,
      board: title ? { id: board, title, description } : undefined,
    },
    // Without them the next recheck is a whole one, and tries the page again.
    validators: failed ? undefined : fetched.validators,
  };
});

/** The footer, or the class of the body, of the engine's own pages. */
const credit = /Tinyboard(?:<\/a>| \+ )|<body class="8chan /;

/** A site that lists no boards still names its engine on its home page. */
const homeSign = Effect.fnUntraced(function* (client: SiteClient) {
  const home = yield* ifServed(client.get("", { page: true }));
  if (home === undefined || !credit.test(home.text)) return false;
  const isBoard =
    /^(?:index\.html)?$/.test(home.url.replace(client.root(), "")) &&
    home.text.includes('<input type="hidden" name="board"');
  if (!isBoard) return true;
  return yield* failure(
    "refused",
    `${client.root()} is a vichan board that serves no JSON, which bump needs. Ask its admin to switch the API on, or for a fork set its "paths" in sites.json.`,
  );
});

export const reader: Reader = {
  boards,
  catalog,

  thread: Effect.fnUntraced(function* (client, board, id, since) {
    for (const path of yield* threadPaths(client, board, id)) {
      const fetched = yield* threadAt(client, path, board, id, since);
      if (fetched.kind !== "absent") return fetched;
    }
    return { kind: "absent" } as const;
  }),

  archived: Effect.fnUntraced(function* (client, board) {
    const [dialect = "vichan"] = yield* dialectsOf(client);
    const path = pathIn[dialect](client.settings, "archive", { board });
    if (path === "") return [];
    const read = (json: unknown) =>
      listOf(json)?.flatMap((number) => numberOf(number) ?? []);
    const fetching = fetchAs(client, path, "a list of threads", read);
    return (yield* ifServed(fetching)) ?? [];
  }),

  recognize: Effect.fnUntraced(function* (client, { board, thread }) {
    const { settings } = client;
    const { fields } = settings;
    if (board === undefined) {
      return yield* firstSign([
        sign(client, pathIn.vichan(settings, "boards"), (json) =>
          Boolean(readBoards(json, fields)),
        ),
        homeSign(client),
      ]);
    }
    const paths = thread ? yield* threadPaths(client, board, thread) : [];
    return yield* firstSign([
      ...lists
        .map((list) => pathIn.vichan(settings, list, { board }))
        .map((path) => catalogSign(client, path, readCatalog)),
      ...paths.map((path) => sign(client, path, isThread)),
    ]);
  }),
};
