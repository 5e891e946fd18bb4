import * as Effect from "effect/Effect";
import {
  type BoardInfo,
  type BumpError,
  type Catalog,
  type CatalogEntry,
  digest,
  type Fetched,
  failure,
  type Gap,
  isLocalFault,
  printableUrl,
  type Validators,
} from "../../../core/index.ts";
import {
  fetchPage,
  findFirstPage,
  knownFirstPage,
  learnClock,
  refusal,
  rememberLinks,
  type Visit,
} from "./board.ts";
import { pageNumberAt } from "./links.ts";
import type { Page, PageThread } from "./page.ts";
import { pageGaps } from "./thread.ts";

/** What is kept of an index page, for when it answers 304. */
interface IndexPage {
  readonly path: string;
  readonly validators?: Validators;
  readonly entries: ReadonlyArray<CatalogEntry>;
  /** It lists every thread, without their posts. */
  readonly isList?: boolean;
  readonly expiresByAge?: boolean;
  readonly next: ReadonlyArray<string>;
  readonly gaps: ReadonlyArray<Gap>;
  readonly board?: BoardInfo;
}

const maxPages = 1000;

const entryOf = ({ id, posts, omitted, flags }: PageThread, page: Page) => ({
  id,
  // Of the posts' own parts, as what lies round them changes with the thread's place.
  fingerprint: digest([
    omitted,
    flags,
    posts.map(({ raw, date, ...post }) => [post, date?.readings]),
  ]),
  flags,
  replies:
    Number.isNaN(omitted) || page.description.numbersPerThread
      ? undefined
      : posts.length - 1 + omitted,
});

const indexOf = (
  page: Page,
  path: string,
  validators?: Validators,
): IndexPage => {
  const own = pageNumberAt(path) ?? -1;
  // A later page links back to the first, under another of its names.
  const later = page.links.filter((link) => (pageNumberAt(link) ?? -1) > own);
  const paging = page.pager.filter(
    (link) => own < 0 || (pageNumberAt(link) ?? -1) > own,
  );
  const { title, subtitle, source, rows } = page;
  return {
    path,
    validators,
    entries: [
      ...rows.map(({ id, text }) => ({
        id,
        fingerprint: digest(text.replace(/^\d+:/, "")),
      })),
      ...page.threads.map((thread) => entryOf(thread, page)),
    ],
    isList: rows.length > 0,
    expiresByAge: page.description.expiresByAge,
    next: [...later, ...paging],
    gaps: pageGaps(page),
    board: title
      ? { id: source.board, title, description: subtitle || undefined }
      : undefined,
  };
};

/** `held` itself if the page is unchanged, and nothing if it answers 404. */
const fetchIndex = Effect.fnUntraced(function* (
  visit: Visit,
  path: string,
  held: IndexPage | undefined,
) {
  const fetched = yield* fetchPage(visit, path, held?.validators);
  if (fetched.kind !== "ok")
    return fetched.kind === "absent" ? undefined : held;
  const { page, isElsewhere, reply } = fetched.value;
  const isEmpty = page?.threads.length === 0 && page.rows.length === 0;
  if (!page || isElsewhere || (isEmpty && page.unread > 0))
    return yield* refusal(visit, fetched.value, "an index page");
  if (!page.isWhole) {
    return yield* failure(
      "unreachable",
      `${printableUrl(reply.url)} is cut off. Nothing was changed; run the command again, or for a fork give the "end" of its "pageLayout" in sites.json.`,
      { status: reply.status },
    );
  }
  yield* rememberLinks(visit, [...page.rows, ...page.threads]);
  yield* learnClock(visit, [page]);
  return indexOf(page, path, fetched.validators);
});

const entriesOf = (pages: ReadonlyArray<IndexPage>): CatalogEntry[] => {
  const lists = pages.filter(({ isList }) => isList);
  const entries = new Map<string, CatalogEntry>();
  for (const entry of [...lists, ...pages].flatMap((page) => page.entries))
    if (!entries.has(entry.id)) entries.set(entry.id, entry);
  const all = [...entries.values()];
  if (!pages[0]?.expiresByAge) return all;
  // A board of fewer than ten threads is not full.
  const numbers = all.map(({ id }) => Number(id)).sort((a, b) => a - b);
  const young = numbers[Math.floor(all.length / 10)] ?? 0;
  return all.map((entry) =>
    Number(entry.id) < young ? { ...entry, mayExpireEarly: true } : entry,
  );
};

const unreadIndex = (
  path: string,
  held: IndexPage | undefined,
  reason: string,
) => ({
  path,
  entries: held?.entries ?? [],
  isList: held?.isList,
  next: held?.next ?? [],
  gaps: [{ kind: "pages" as const, reason }],
});

/** The bump map's source: every index page that the first one leads to, each asked for once. */
export const readCatalog = Effect.fnUntraced(function* (
  visit: Visit,
  since?: Validators,
): Effect.fn.Return<Fetched<Catalog>, BumpError> {
  const before: IndexPage[] = JSON.parse(since?.pages ?? "[]");
  const held = new Map(before.map((page) => [page.path, page]));
  const open = (path: string | undefined) =>
    path === undefined
      ? Effect.succeed(undefined)
      : fetchIndex(visit, path, held.get(path));
  const first =
    (yield* open(yield* knownFirstPage(visit))) ??
    (yield* open((yield* findFirstPage(visit))?.path));
  if (first === undefined) return { kind: "absent" };

  const pages: IndexPage[] = [first];
  const paths = new Set(first.next);
  let unfinished: BumpError | undefined;
  for (const path of paths) {
    if (path === first.path) continue;
    if (pages.length >= maxPages) {
      pages.push(
        unreadIndex(
          path,
          undefined,
          `the index has more than ${maxPages} pages`,
        ),
      );
      break;
    }
    const got = yield* Effect.either(open(path));
    if (got._tag === "Left") {
      const error = got.left;
      const endsPass = !error.status || /wall|throttled/.test(error.reason);
      if (endsPass || isLocalFault(error)) return yield* error;
      // One broken page must not keep the rest of a dying board from being saved.
      unfinished ??= error;
    }
    const page =
      got._tag === "Left"
        ? unreadIndex(path, held.get(path), "an index page cannot be read")
        : (got.right ??
          unreadIndex(path, undefined, "an index page answers 404"));
    pages.push(page);
    for (const next of page.next) paths.add(next);
  }
  if (
    pages.length === before.length &&
    pages.every((page, at) => page === before[at])
  )
    return { kind: "unchanged" };
  const place = ({ path }: IndexPage) => pageNumberAt(path) ?? -1;
  const inOrder = [
    first,
    ...pages.slice(1).sort((a, b) => place(a) - place(b)),
  ];
  return {
    kind: "ok",
    value: {
      board: first.board,
      threads: entriesOf(inOrder),
      gaps: pages.flatMap(({ gaps }) => gaps),
      unfinished,
    },
    validators: { pages: JSON.stringify(pages) },
  };
});
