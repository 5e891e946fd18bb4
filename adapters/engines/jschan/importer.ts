import * as Effect from "effect/Effect";
import type { Fetching, SiteClient } from "../../../core/index.ts";
import type { Reader } from "../../kit/imageboard/lazy.ts";
import {
  catalogSign,
  firstSign,
  sign,
} from "../../kit/imageboard/recognize.ts";
import {
  allPages,
  fetchAs,
  ifServed,
  optionally,
} from "../../kit/imageboard/requests.ts";
import { sourceOf } from "../../kit/imageboard/source.ts";
import { listOf, recordOf } from "../../kit/imageboard/wire.ts";
import { isThread, readThread } from "./thread.ts";
import {
  isEarly,
  type ListedBoard,
  pathOf,
  readBoards,
  readCatalog,
} from "./wire.ts";

/** Until late 2020, JSON answered 404 unless its page had been asked for first. */
const builtByPage = <A>(
  client: SiteClient,
  page: string,
  fetching: Fetching<A>,
): Fetching<A> =>
  Effect.gen(function* () {
    const fetched = yield* fetching;
    if (fetched.kind !== "absent") return fetched;
    if ((yield* client.recall("era")) === "current") return fetched;
    const built = yield* ifServed(client.get(page, { page: true }));
    return built ? yield* fetching : fetched;
  });

const fetchBoards = (client: SiteClient, path: string) =>
  fetchAs(client, path, "jschan's list of boards", (json) =>
    readBoards(json, client.settings.fields),
  );

const ownBoards = (listed: ReadonlyArray<ListedBoard> = []) =>
  listed.flatMap(({ webring, ...board }) => (webring ? [] : board));

const catalog: Reader["catalog"] = Effect.fnUntraced(
  function* (client, board, since) {
    const { settings } = client;
    const read = (json: unknown) => {
      const threads = readCatalog(json, settings.fields);
      const posts = listOf(json)?.map((one) => recordOf(one, settings.fields));
      return (
        threads && {
          threads,
          listed: { threads: posts?.length },
          early: posts?.every(isEarly),
        }
      );
    };
    const path = pathOf(settings, "catalog", { board });
    const fetched = yield* builtByPage(
      client,
      pathOf(settings, "catalogPage", { board }),
      fetchAs(client, path, "a jschan catalog", read, since),
    );
    if (fetched.kind !== "ok") return fetched;
    const { threads, listed, early } = fetched.value;
    if (threads.length > 0)
      yield* client.remember("era", early ? "early" : "current");
    // Only the list of boards has the title, so it is looked up on the first pass.
    const search = pathOf(settings, "boardSearch", { board });
    const found =
      since === undefined
        ? yield* optionally(ifServed(fetchBoards(client, search)))
        : undefined;
    const info = ownBoards(found?.items).find(({ id }) => id === board);
    return { ...fetched, value: { threads, listed, board: info } };
  },
);

export const reader: Reader = {
  catalog,

  boards: (client) =>
    allPages(
      (page) =>
        fetchBoards(client, pathOf(client.settings, "boards", { page })),
      ({ id }) => id,
    ).pipe(Effect.map(ownBoards)),

  thread: (client, board, id, since) => {
    const path = (name: "thread" | "page") =>
      pathOf(client.settings, name, { board, thread: id });
    const read = (json: unknown) => {
      const thread = readThread(json, sourceOf(client, board, id));
      return thread && { thread };
    };
    return builtByPage(
      client,
      path("page"),
      fetchAs(client, path("thread"), "a jschan thread", read, since),
    );
  },

  recognize: (client, { board, thread }) => {
    const { settings } = client;
    const listsBoards = sign(
      client,
      pathOf(settings, "boards", { page: 1 }),
      (json, fields) => Boolean(readBoards(json, fields)),
    );
    if (board === undefined) return firstSign([listsBoards]);
    const hasSettings = sign(
      client,
      pathOf(settings, "settings", { board }),
      (json, fields) => "captchaMode" in recordOf(json, fields),
    );
    const catalog = pathOf(settings, "catalog", { board });
    return firstSign([
      catalogSign(client, catalog, readCatalog, [hasSettings, listsBoards]),
      thread !== undefined &&
        sign(client, pathOf(settings, "thread", { board, thread }), isThread),
    ]);
  },
};
