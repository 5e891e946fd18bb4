import * as Effect from "effect/Effect";
import type {
  BumpError,
  Fetching,
  Importer,
  Location,
  SiteClient,
} from "../../../core/index.ts";
import { lazily, lazyImporter, type Reader } from "../imageboard/lazy.ts";
import type { Description } from "./description.ts";

/** By board: what it was last read from. One that has had JSON is asked for it on every pass. */
type Source = "json" | "pages" | "pages for now";
const sourceKey = (board: string) => `source ${board}`;

const withRequests = lazily(() => import("../imageboard/requests.ts"));

/** What a site that has no JSON may answer in place of a 404. */
const mayLackJson = ({ reason, status }: BumpError): boolean =>
  status !== undefined && (reason === "malformed" || reason === "refused");

/** The importer of an engine's pages, which are parsed by code that waits until it is used. */
export const pageImporter = (
  locate: Importer["locate"],
  load: () => Promise<readonly [Description, ReadonlyArray<Description>?]>,
): Importer =>
  lazyImporter(locate, async () => {
    const { pageReader } = await import("./reader.ts");
    return { reader: pageReader(...(await load())) };
  });

/** An importer of JSON that reads the pages of a board which has none. */
export const orPages = (json: Importer, pages: Importer): Importer => {
  const hasPages = (client: SiteClient, at: Omit<Location, "root">) => {
    const { apiUrl, paths } = client.settings;
    if (at.board === undefined || apiUrl || paths?.page === "")
      return Effect.succeed(false);
    const known = pages.recognize(client, { ...at, root: client.root() });
    return Effect.catchIf(known, mayLackJson, () => Effect.succeed(false));
  };

  /** The JSON, unless it is not there and the pages are. */
  const either = Effect.fnUntraced(function* <A>(
    client: SiteClient,
    at: Omit<Location, "root">,
    hasHadJson: boolean,
    fromJson: Fetching<A>,
  ) {
    const got = yield* Effect.either(fromJson);
    const lacks =
      got._tag === "Right"
        ? got.right.kind === "absent"
        : !hasHadJson && mayLackJson(got.left);
    const isOnPages = withRequests(({ optionally }) =>
      optionally(hasPages(client, at)),
    );
    return lacks && (yield* isOnPages) ? undefined : yield* got;
  });

  const absent = Effect.succeed({ kind: "absent" } as const);

  return {
    ...json,

    recognize: Effect.fnUntraced(function* (client, at) {
      const known = yield* Effect.either(json.recognize(client, at));
      const isSettled =
        known._tag === "Right" ? known.right : !mayLackJson(known.left);
      return (!isSettled && (yield* hasPages(client, at))) || (yield* known);
    }),

    catalog: Effect.fnUntraced(function* (client, board, since) {
      const was = yield* client.recall(sourceKey(board));
      const note = (source: Source) =>
        client.remember(sourceKey(board), source);
      if (was !== "pages" || since === undefined) {
        const hasHadJson = was !== undefined && was !== "pages";
        const fromJson = json.catalog?.(
          client,
          board,
          since?.pages ? undefined : since,
        );
        const fetched = yield* either(
          client,
          { board },
          hasHadJson,
          fromJson ?? absent,
        );
        if (fetched && fetched.kind !== "absent") yield* note("json");
        if (fetched) return fetched;
        yield* note(hasHadJson ? "pages for now" : "pages");
      }
      return yield* pages.catalog?.(client, board, since) ?? absent;
    }),

    thread: Effect.fnUntraced(function* (client, board, thread, since) {
      const source = yield* client.recall(sourceKey(board));
      const fromJson = json.thread(client, board, thread, since);
      if (source === "json") return yield* fromJson;
      const fetched = source
        ? undefined
        : yield* either(client, { board, thread }, false, fromJson);
      return fetched ?? (yield* pages.thread(client, board, thread, since));
    }),

    archived: Effect.fnUntraced(function* (client, board) {
      const source = yield* client.recall(sourceKey(board));
      if (source?.startsWith("pages") || !json.archived) return [];
      return yield* json.archived(client, board);
    }),
  };
};

/** `orPages` for an engine with one reader and one description, each loaded when it is used. */
export const jsonOrPages = (
  locate: Importer["locate"],
  json: () => Promise<{ reader: Reader }>,
  pages: () => Promise<{ description: Description }>,
): Importer =>
  orPages(
    lazyImporter(locate, json),
    pageImporter(locate, async () => [(await pages()).description]),
  );
