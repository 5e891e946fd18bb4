import * as Effect from "effect/Effect";
import {
  excerpt,
  type Fetched,
  failure,
  type SiteClient,
  type ThreadRead,
  whenFetched,
} from "../../../core/index.ts";
import type { Reader } from "../../kit/imageboard/lazy.ts";
import {
  catalogSign,
  firstSign,
  sign,
} from "../../kit/imageboard/recognize.ts";
import {
  allPages,
  fetchAs,
  notA,
  optionally,
} from "../../kit/imageboard/requests.ts";
import { sourceOf } from "../../kit/imageboard/source.ts";
import {
  listOf,
  numberOf,
  recordOf,
  textOf,
} from "../../kit/imageboard/wire.ts";
import { isThread, readThread } from "./thread.ts";
import {
  boardOf,
  pathOf,
  readBoards,
  readCatalog,
  readThreadList,
} from "./wire.ts";

/** Fetches from a `.js` address, which answers 200 even when it refuses. */
const fetchForm = <A>(
  client: SiteClient,
  path: string,
  what: string,
  read: (json: unknown) => A | undefined,
) =>
  whenFetched(client.json(path), (json) => {
    const value = read(json);
    if (value !== undefined) return Effect.succeed(value);
    const { status, data } = recordOf(json);
    if (status === "maintenance") {
      return failure(
        "unreachable",
        `${client.root()} is under maintenance, and withholds ${what}. Run the command again later.`,
      );
    }
    return typeof status === "string" && status !== "ok"
      ? failure(
          "refused",
          `${client.root()} refuses ${what}: "${excerpt(textOf(data) ?? status)}". Ask its admin to allow it.`,
        )
      : notA(what, client, path, json);
  });

const thread: Reader["thread"] = (client, board, id, since) => {
  const read = (json: unknown) => {
    const thread = readThread(json, sourceOf(client, board, id));
    const info = boardOf(recordOf(json, client.settings.fields));
    return thread && { thread, board: info };
  };
  const path = pathOf(client.settings, "thread", { board, thread: id });
  return Effect.map(
    fetchAs(client, path, "a LynxChan thread", read, since),
    (fetched): Fetched<ThreadRead> => {
      if (fetched.kind !== "ok") return fetched;
      // A moved thread redirects to its new board, where it may have the same number.
      const { thread, board: home } = fetched.value;
      if (home && home.id.toLowerCase() !== board.toLowerCase())
        return { kind: "absent", note: `moved to /${home.id}/${thread.id}` };
      const info = home?.title ? { ...home, id: board } : undefined;
      return { ...fetched, value: { thread, board: info } };
    },
  );
};

/** The note of the last index page that a board's catalog reaches. */
const lastPageKey = (board: string) => `last page ${board}`;

const catalog: Reader["catalog"] = Effect.fnUntraced(
  function* (client, board, since) {
    const { settings } = client;
    const read = (json: unknown) => {
      const threads = readCatalog(json, settings.fields);
      const { page } = recordOf(listOf(json)?.at(-1), settings.fields);
      const listed = { threads: listOf(json)?.length };
      return threads && { threads, listed, lastPage: numberOf(page) ?? "1" };
    };
    const path = pathOf(settings, "catalog", { board });
    const fetched = yield* fetchAs(
      client,
      path,
      "a LynxChan catalog",
      read,
      since,
    );
    if (fetched.kind !== "ok") return fetched;
    const { lastPage, ...value } = fetched.value;
    yield* client.remember(lastPageKey(board), lastPage);
    return { ...fetched, value };
  },
);

/** The archive, and what a board holds beyond the site's limit, where its catalog is cut. */
const archived: Reader["archived"] = Effect.fnUntraced(
  function* (client, board) {
    const { settings } = client;
    const list = (name: "archive" | "index", first: number) =>
      settings.paths?.[name] === ""
        ? Effect.succeed([])
        : allPages(
            (page) =>
              fetchForm(
                client,
                pathOf(settings, name, { board, page }),
                "a list of threads",
                (json) => readThreadList(json, board, settings.fields),
              ),
            (id) => id,
            first,
          );
    const lastPage = Number(yield* client.recall(lastPageKey(board))) || 1;
    const beyond = yield* optionally(list("index", lastPage));
    return [...(yield* list("archive", 1)), ...(beyond ?? [])];
  },
);

export const reader: Reader = {
  catalog,
  thread,
  archived,

  boards: (client) =>
    allPages(
      (page) =>
        fetchForm(
          client,
          pathOf(client.settings, "boards", { page }),
          "the list of boards",
          (json) => readBoards(json, client.settings.fields),
        ),
      ({ id }) => id,
    ),

  recognize: (client, { board, thread }) => {
    const { settings } = client;
    const { fields } = settings;
    const has = (key: string) => (json: unknown) =>
      key in recordOf(json, fields);
    const home = sign(client, pathOf(settings, "home"), has("topBoards"));
    if (board === undefined) {
      return firstSign([
        sign(client, pathOf(settings, "boards", { page: 1 }), (json) =>
          readBoards(json, fields) ? true : undefined,
        ),
        home,
      ]);
    }
    const index = pathOf(settings, "index", { board, page: 1 });
    return firstSign([
      catalogSign(client, pathOf(settings, "catalog", { board }), readCatalog, [
        sign(client, index, has("pageCount")),
        home,
      ]),
      thread !== undefined &&
        sign(client, pathOf(settings, "thread", { board, thread }), isThread),
    ]);
  },
};
