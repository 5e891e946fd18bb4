import * as Effect from "effect/Effect";
import {
  type BumpError,
  checked,
  type Fetching,
  failure,
  printableUrl,
  type Reply,
  type SiteClient,
  type Validators,
  wallOf,
  whenFetched,
} from "../../../core/index.ts";
import { type Evidence, learn, noEvidence } from "./clock.ts";
import type { Description } from "./description.ts";
import { folderOf, pathBelow, templateKey, templateOf } from "./links.ts";
import { datesOn, folderUrl, type Page, readPage } from "./page.ts";

/** A board on a site, and the descriptions that its pages may fit. */
export interface Visit {
  readonly client: SiteClient;
  readonly board: string;
  readonly descriptions: ReadonlyArray<Description>;
}

export interface Answer {
  readonly reply: Reply;
  /** Nothing if no description fits. */
  readonly page?: Page;
  /** A redirect led out of the board. */
  readonly isElsewhere: boolean;
}

export const fetchPage = (
  { client, board, descriptions }: Visit,
  path: string,
  since?: Validators,
): Fetching<Answer> =>
  whenFetched(
    client.get(`./${folderOf(board)}${path}`, { page: true, since }),
    Effect.fnUntraced(function* (reply) {
      const addresses = [client.root(), ...client.site.addresses];
      const source = { board, addresses };
      const folder = folderUrl(source);
      const arrived = pathBelow(URL.parse(reply.url), folder);
      const page = yield* checked(() =>
        readPage(reply.text, descriptions, source, arrived ?? path),
      );
      const wall = page
        ? undefined
        : wallOf(new URL(`./${path}`, folder), reply);
      if (wall) return yield* wall;
      return { reply, page, isElsewhere: arrived === undefined };
    }),
  );

/** Refuses a page that is not `what`, and says what was looked for. */
export const refusal = (
  { descriptions }: Visit,
  { reply, page }: Answer,
  what: string,
): BumpError => {
  const { number, text } = page?.description.layout ?? {};
  const signs = descriptions.map(
    ({ name, layout }) => `${layout.signature?.join(" with ")} (${name})`,
  );
  const sought = page
    ? `It looks like ${page.description.name}, whose posts have a date, a number in ${number} and their text in ${text}`
    : `bump looked for ${signs.join("; ")}`;
  return failure(
    "malformed",
    `${printableUrl(reply.url)} is not ${what} that bump can read. ${sought}. Nothing was changed; a fork's "pageLayout" can be described in sites.json.`,
    { status: reply.status },
  );
};

const firstPageKey = (board: string) => `first page ${board}`;
/** Kept under the thread, since a slug holds its words. */
export const linkKey = (board: string, id: string) =>
  [board, id, "link"] as const;

/** Below the board, if it has been found before and no setting names another. */
export const knownFirstPage = ({ client, board }: Visit) =>
  Effect.map(client.recall(firstPageKey(board)), (path) => {
    const set = client.settings.pageLayout?.index;
    return path === undefined || set?.includes(path) === false
      ? undefined
      : path;
  });

/**
 * The board's first page, under the name that the user gave or one that its
 * engine gives. Nothing if every name answers 404.
 */
export const findFirstPage = Effect.fnUntraced(function* (
  visit: Visit,
  given: ReadonlyArray<string> = [],
) {
  const { client, board, descriptions } = visit;
  const usual = descriptions.flatMap(({ layout }) => layout.index ?? []);
  let trouble: BumpError | undefined;
  // A page of an unusual name may be any page, so it is the last resort.
  const likeliest =
    client.settings.pageLayout?.index ??
    given.filter((path) => usual.includes(path));
  for (const path of new Set([...likeliest, "", ...usual, ...given])) {
    const got = yield* Effect.either(fetchPage(visit, path));
    if (got._tag === "Left") {
      // A server that lists no folders still serves the pages in them.
      if (got.left.reason !== "refused") return yield* got.left;
      trouble ??= got.left;
    } else if (got.right.kind === "ok") {
      const { page, isElsewhere } = got.right.value;
      if (page && !isElsewhere) {
        yield* client.remember(firstPageKey(board), page.path);
        return page;
      }
      if (trouble?.reason !== "malformed")
        trouble = refusal(visit, got.right.value, "a board");
    }
  }
  return trouble ? yield* trouble : undefined;
});

/** Remembers where a page says that its threads are, for when they have left it. */
export const rememberLinks = Effect.fnUntraced(function* (
  { client, board }: Visit,
  linked: ReadonlyArray<{ readonly id: string; readonly path?: string }>,
) {
  let usual: string | undefined;
  for (const { id, path } of linked) {
    if (path === undefined) continue;
    usual ??= templateOf(path, id);
    if (path !== usual.replace("{thread}", id))
      yield* client.remember(linkKey(board, id), path);
  }
  if (usual) yield* client.remember(templateKey(board), usual);
});

/** Adds what some pages show of the board's clock to what earlier ones showed. */
export const learnClock = Effect.fnUntraced(function* (
  { client, board }: Visit,
  pages: ReadonlyArray<Page>,
) {
  const key = `clock ${board}`;
  const note = yield* client.recall(key);
  const held: Evidence = note ? JSON.parse(note) : noEvidence;
  const evidence = learn(held, pages.flatMap(datesOn));
  yield* client.remember(key, JSON.stringify(evidence));
  return evidence;
});
