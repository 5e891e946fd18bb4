import * as Effect from "effect/Effect";
import * as Scope from "effect/Scope";
import * as Stream from "effect/Stream";
import {
  type Archive,
  type BumpError,
  type Entries,
  type Entry,
  type Exporter,
  excerpt,
  failure,
  type Losses,
  type PagesOf,
  type SiteRequest,
  toJson,
} from "../../../core/index.ts";
import {
  type ExportStep,
  type Move,
  openSpool,
  redirectEntries,
  runAhead,
} from "../../../core/writing.ts";
import type { Conversion } from "../imageboard/converted.ts";
import {
  extended,
  type NumberedThread,
  numberThread,
  postsOf,
  type ServedFile,
  unreported,
} from "../imageboard/numbered.ts";
import {
  type PlacedBoard,
  placeSite,
  soleValue,
  type UriRule,
} from "../imageboard/placement.ts";
import type { FileUses } from "./file-uses.ts";
import { type BoardFacts, guideOf } from "./guide.ts";
import { type Installer, installEntries } from "./install-shell.ts";
import { type MediaDialect, openMedia } from "./media.ts";
import { openTexts, type TextWriters } from "./texts.ts";

type Reading<A> = Stream.Stream<A, BumpError, Archive>;

/** The boards, once their media is written. */
export interface Bundle {
  readonly boards: ReadonlyArray<BoardFacts>;
  readonly losses: Losses;
  /** All that one of the dialect's `texts` made of the threads. */
  readonly text: (name: string) => Reading<string>;
  /** How many posts went into the texts. */
  readonly posts: number;
  /** Each distinct file once, if posts share files. */
  readonly files: Reading<ServedFile & FileUses>;
}

/** What is particular to one engine's import bundle. */
export interface BundleDialect extends MediaDialect {
  readonly uriRule: UriRule;
  readonly pages: PagesOf;
  /** The site's path, if the engine can lie below a host's top. */
  readonly root?: string;
  readonly embeds?: Conversion["embeds"];
  readonly texts: TextWriters;
  readonly records: (bundle: Bundle) => ReadonlyArray<Entry>;
  readonly installer: Installer;
  /** What install.sh does, as numbered steps. */
  readonly steps: (boards: ReadonlyArray<BoardFacts>) => string;
}

type Options = SiteRequest["options"];

/** The value of --site-url. */
export const siteUrlIn = Effect.fnUntraced(function* (options: Options) {
  const given = yield* soleValue(options, "site-url");
  if (given === undefined) return undefined;
  const url = /^https?:\/\/[^@?#]+$/.test(given) && URL.parse(`${given}/`);
  if (url) return new URL(url.pathname.replace(/\/+/g, "/"), url.origin);
  return yield* failure(
    "usage",
    `--site-url takes the new site's address, such as https://new.example/, not "${excerpt(given)}".`,
  );
});

const usesIn = (thread: NumberedThread) =>
  postsOf(thread).flatMap((post) => post.files.map((file) => ({ post, file })));

const numbered = (
  { view, placements, losses }: PlacedBoard,
  report = false,
): Reading<NumberedThread> =>
  view.threads.pipe(
    Stream.mapEffect((one) =>
      numberThread(one, placements.own, report ? losses : unreported),
    ),
    Stream.filter((thread) => thread !== undefined),
  );

/** A list that is kept on disk, as a board's may not fit in memory. */
const openList = <A>() =>
  Effect.map(openSpool, (spool) => ({
    add: (items: ReadonlyArray<A>) =>
      spool.add(items.map((item) => `${JSON.stringify(item)}\n`).join("")),
    all: Stream.map(
      Stream.splitLines(spool.text),
      (line): A => JSON.parse(line),
    ),
  }));

const emptyFacts = ({ view, placements }: PlacedBoard) => {
  const { uri, offset, numbering } = placements.own;
  const { id, title = id, description = "" } = view.board;
  return {
    ...{ uri, title, description, offset },
    ...{ threads: 0, posts: 0, files: 0, mostReplies: 0 },
    highest: numbering.highest + offset,
  };
};

/**
 * One pass over the threads makes everything. A thread's records follow its
 * media, since they state the sizes of the thumbnails.
 */
export const bundleEntries = Effect.fnUntraced(function* (
  dialect: BundleDialect,
  request: SiteRequest,
) {
  const { losses, layout = { root: "/" } } = request;
  const { root = "/" } = dialect;
  const url = yield* siteUrlIn(request.options);
  if (url && url.pathname !== root) {
    return yield* failure(
      "usage",
      `--site-url: this site would lie at ${root} of its host, not at ${excerpt(url.pathname)}. Give ${url.origin}${root}.`,
    );
  }
  const placed = yield* placeSite(request, dialect.uriRule);
  const media = yield* openMedia(dialect);
  const { tally } = media;
  const newTexts = openTexts(dialect.texts, root, {
    embeds: dialect.embeds,
    appearanceOf: (file) => Effect.succeed(tally.get(file)),
  });
  let texts = yield* newTexts;
  const moves = yield* openList<Move>();
  const distinct = yield* openList<ServedFile>();
  const boards: BoardFacts[] = [];

  const movesOf = (uri: string, thread: NumberedThread): Move[] => [
    { board: thread.board, thread: thread.id, to: String(thread.number) },
    ...usesIn(thread).map(({ post, file }) => {
      const stored = extended(file, tally.get(file) ?? {});
      return { file: file.urls, to: dialect.paths(uri, post, stored).file };
    }),
  ];
  const stepsOf = (board: PlacedBoard) => {
    const facts = emptyFacts(board);
    boards.push(facts);
    return Stream.mapConcat(numbered(board, true), (thread): ExportStep[] => {
      const [used, posts] = [usesIn(thread), 1 + thread.replies.length];
      facts.threads += 1;
      facts.posts += posts;
      facts.files += used.length;
      facts.mostReplies = Math.max(facts.mostReplies, thread.replies.length);
      const copies = used.flatMap(({ post, file }) => {
        const step = media.use(board, post, file);
        return step ? { file, step } : [];
      });
      const record = Effect.gen(function* () {
        yield* texts.add(board, thread);
        yield* moves.add(movesOf(facts.uri, thread));
        if (dialect.sharesFiles)
          yield* distinct.add(copies.map(({ file }) => file));
        return [];
      });
      const last = { posts, start: Effect.succeed(record) };
      return [...copies.map(({ step }) => step), last];
    });
  };
  // All posts of a file state one size, the last that the source gave for it.
  const mendSizes = Effect.gen(function* () {
    if (!tally.resized()) return;
    texts = yield* newTexts;
    for (const board of placed)
      yield* Stream.runForEach(numbered(board), (one) => texts.add(board, one));
  }).pipe(Scope.extend(yield* Effect.scope));
  const files = Stream.mapConcat(distinct.all, (file) => {
    const tallied = tally.get(file);
    return tallied ? [extended(file, tallied)] : [];
  });
  const redirects = redirectEntries(
    {
      from: layout,
      to: { root: url?.href ?? root, pages: dialect.pages },
      boards: new Map(
        placed.map((one) => [one.view.board.id, one.placements.own.uri]),
      ),
      moves: moves.all,
    },
    losses,
  );

  // These are made only as they are written, when the pass has added to them.
  const late = (entries: () => ReadonlyArray<Entry>) =>
    Stream.suspend(() => Stream.fromIterable(entries()));
  const records = () => [
    ...dialect.records({
      boards,
      losses,
      text: texts.read,
      posts: texts.posts(),
      files,
    }),
    ...installEntries(dialect.installer, { boards, media: media.totals, root }),
  ];
  const guide = () => {
    const { installer } = dialect;
    const steps = dialect.steps(boards);
    const lacking = placed.map(
      ({ placements, lacks = [] }) => [placements.own.uri, lacks] as const,
    );
    const missing = { lacking, losses: losses.list() };
    return guideOf({ boards, installer, url, steps, ...missing });
  };
  const entries: Entries = runAhead(
    Stream.flatMap(Stream.fromIterable(placed), stepsOf),
  ).pipe(
    Stream.concat(Stream.execute(mendSizes)),
    Stream.concat(late(records)),
    Stream.concat(redirects),
    Stream.concat(
      late(() => [
        { path: "losses.json", text: `${toJson(losses.list(), 2)}\n` },
        { path: "README.md", text: guide() },
      ]),
    ),
  );
  return entries;
}, Stream.unwrapScoped);

/** The bundle of one board is that of a site with no other. */
export const bundleExporter = (
  site: (request: SiteRequest) => Entries,
): Exporter => ({
  entries: (request) => site({ ...request, boards: [request] }),
  site,
});
