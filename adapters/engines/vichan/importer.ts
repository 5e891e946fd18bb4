import * as Effect from "effect/Effect";
import {
  type BumpError,
  type Fetched,
  fillPath,
  type Gap,
  isLocalFault,
  type SiteClient,
  statusError,
  type ThreadRead,
  type Validators,
  wallOf,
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
import { readPage, showsPosts } from "./page.ts";
import {
  dialectsOf,
  relocate,
  rememberTemplate,
  threadTemplates,
} from "./places.ts";
import { isThread, openingOf, readThread } from "./thread.ts";
import { pagePaths, pathIn, readBoards, readCatalog } from "./wire.ts";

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
      const { dialect, ...value } = fetched.value;
      // A catalog that was there once is worth asking for again.
      if (best !== "catalog") yield* client.remember(key, list);
      if (dialect) yield* client.remember("dialect", dialect);
      // With no page to show the title, it is looked up on the first pass.
      const listed =
        dialect === "4chan" && since === undefined
          ? yield* optionally(boards(client))
          : undefined;
      const info = listed?.find(({ id }) => id === board);
      return { ...fetched, value: { ...value, board: info } };
    }
    return { kind: "absent" } as const;
  },
);

/** Statuses of a page that another try at once would not mend. */
const withheld = [401, 403, 500];

const unreadPage = ({ reason, status }: BumpError): Gap => {
  const trouble = status ? `answers HTTP ${status}` : "cannot be fetched";
  return reason === "wall"
    ? {
        kind: "pages",
        reason: "the thread's page is behind a browser check or a login",
        remedy: "ask the site's admin to allow bump",
      }
    : { kind: "pages", reason: `the thread's page ${trouble}` };
};

const pageAt = Effect.fnUntraced(function* (client: SiteClient, path: string) {
  const fetching = client.get(path, { page: true, accept: withheld });
  const reply = yield* ifServed(fetching);
  if (reply === undefined) return undefined;
  const url = new URL(path, client.root());
  const wall = showsPosts(reply.text) ? undefined : wallOf(url, reply);
  if (wall) return yield* wall;
  if (withheld.includes(reply.status)) return yield* statusError(url, reply);
  return readPage(reply.text);
});

/** The page, or else the gap that it leaves. A site may have no pages at all. */
const fetchPage = Effect.fnUntraced(function* (
  client: SiteClient,
  paths: ReadonlyArray<string>,
) {
  for (const path of paths) {
    const got = yield* Effect.either(pageAt(client, path));
    if (got._tag === "Left") {
      if (isLocalFault(got.left)) return yield* got.left;
      return { gaps: [unreadPage(got.left)] };
    }
    if (got.right) return { page: got.right };
  }
  return {};
});

const threadAt = Effect.fnUntraced(function* (
  client: SiteClient,
  template: string,
  board: string,
  id: string,
  since?: Validators,
): Effect.fn.Return<Fetched<ThreadRead>, BumpError> {
  const path = fillPath(template, { board, thread: id });
  const fetched = yield* client.json(path, { since });
  if (fetched.kind !== "ok") return fetched;
  const paths = { ...client.settings.paths, thread: template };
  const source = { ...sourceOf(client, board, id), paths };
  const json = fetched.value;
  const { page, gaps } = yield* fetchPage(
    client,
    isThread(json, source.fields)
      ? pagePaths(source, openingOf(json, source.fields))
      : [],
  );
  const thread = readThread(json, source, page);
  if (!thread) return yield* notA("a vichan thread", client, path, json);
  const { title, description } = page ?? {};
  return {
    kind: "ok",
    value: {
      thread: { ...thread, gaps },
      board: title ? { id: board, title, description } : undefined,
    },
    // Without them the next recheck is a whole one, and tries the page again.
    validators: gaps ? undefined : fetched.validators,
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
  return !isBoard;
});

export const reader: Reader = {
  boards,
  catalog,
  relocate,

  thread: Effect.fnUntraced(function* (client, board, id, since) {
    const templates = yield* threadTemplates(client, board);
    for (const template of templates) {
      const fetched = yield* threadAt(client, template, board, id, since);
      if (fetched.kind === "absent") continue;
      if (templates.length > 1)
        yield* rememberTemplate(client, board, template);
      return fetched;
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
    const paths = thread
      ? (yield* threadTemplates(client, board)).map((template) =>
          fillPath(template, { board, thread }),
        )
      : [];
    return yield* firstSign([
      ...lists
        .map((list) => pathIn.vichan(settings, list, { board }))
        .map((path) => catalogSign(client, path, readCatalog)),
      ...paths.map((path) => sign(client, path, isThread)),
    ]);
  }),
};
