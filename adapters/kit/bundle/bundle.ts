import * as Effect from "effect/Effect";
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
  type Move,
  makeThumbnail,
  redirectEntries,
  type Thumbnail,
  type ThumbnailShape,
} from "../../../core/writing.ts";
import { mayHavePreview, sizeOf } from "../imageboard/appearance.ts";
import {
  type Conversion,
  type ConvertedThread,
  convertThread,
  type Destination,
} from "../imageboard/converted.ts";
import {
  type NumberedPost,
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
import { countFileUses, type FileUses } from "./file-uses.ts";
import { type BoardFacts, guideOf } from "./guide.ts";
import { type Installer, installEntries } from "./install-shell.ts";

type Reading<A> = Stream.Stream<A, BumpError, Archive>;

/** The boards, once their media is written. Each stream is one more pass. */
export interface Bundle {
  readonly boards: ReadonlyArray<BoardFacts>;
  readonly losses: Losses;
  /** Only one pass should report what the conversion loses. */
  readonly threads: (
    report: boolean,
  ) => Reading<[thread: ConvertedThread, to: Destination]>;
  /** Each distinct file once. */
  readonly files: Reading<ServedFile & FileUses>;
}

/** What is particular to one engine's import bundle. */
export interface BundleDialect {
  readonly uriRule: UriRule;
  readonly pages: PagesOf;
  /** The site's path, if the engine can lie below a host's top. */
  readonly root?: string;
  readonly embeds?: Conversion["embeds"];
  /** Whether posts with the same bytes share one stored file. */
  readonly sharesFiles: boolean;
  /** Nothing if the engine keeps no thumbnail of this file. */
  readonly shape: (file: ServedFile) => ThumbnailShape | undefined;
  /** Below the site's root. */
  readonly paths: (
    uri: string,
    post: NumberedPost,
    file: ServedFile,
  ) => { readonly file: string; readonly thumbnail: string };
  /** Where one of those lies within the engine's folder. */
  readonly onDisk: (path: string) => string;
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

/** Writes the media of each board, and keeps count of what it meets. */
const mediaWriter = (dialect: BundleDialect) => {
  const tally = countFileUses(dialect.sharesFiles);
  const boards: BoardFacts[] = [];
  const totals = { files: 0, bytes: 0 };
  const placed = (path: string, size: number) => {
    totals.files += 1;
    totals.bytes += size;
    return `site/${dialect.onDisk(path)}`;
  };
  const copy = Effect.fnUntraced(function* (
    { placements, losses }: PlacedBoard,
    post: NumberedPost,
    file: ServedFile,
  ) {
    if (tally.use(file) > 1 && dialect.sharesFiles) return [];
    const paths = dialect.paths(placements.own.uri, post, file);
    const shape = dialect.shape(file);
    let preview: Thumbnail | undefined;
    if (shape && mayHavePreview(file)) {
      preview = yield* makeThumbnail(file, shape);
      if (!preview) losses.add("thumbnails that could not be made", post.id);
    }
    tally.measure(file, yield* sizeOf(file), preview);
    const entries: Entry[] = [
      { path: placed(paths.file, file.size), blob: file.sha256 },
    ];
    if (preview) {
      const { bytes } = preview;
      entries.push({ path: placed(paths.thumbnail, bytes.length), bytes });
    }
    return entries;
  });
  const entries = (board: PlacedBoard): Entries => {
    const { uri, offset, numbering } = board.placements.own;
    const { id, title = id, description = "" } = board.view.board;
    const facts = {
      ...{ uri, title, description, offset },
      ...{ threads: 0, posts: 0, files: 0, mostReplies: 0 },
      highest: numbering.highest + offset,
    };
    boards.push(facts);
    return numbered(board, true).pipe(
      Stream.mapConcat((thread) => {
        const used = usesIn(thread);
        facts.threads += 1;
        facts.posts += 1 + thread.replies.length;
        facts.files += used.length;
        facts.mostReplies = Math.max(facts.mostReplies, thread.replies.length);
        return used;
      }),
      Stream.mapEffect(({ post, file }) => copy(board, post, file), {
        concurrency: 4,
      }),
      Stream.flattenIterables,
    );
  };
  return { tally, boards, totals, entries };
};

/** Media goes first, since the records state the sizes of the thumbnails. */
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
  const eachBoard = <A>(pass: (board: PlacedBoard) => Reading<A>) =>
    Stream.flatMap(Stream.fromIterable(placed), pass);
  const media = mediaWriter(dialect);
  const { tally, boards } = media;

  const threads: Bundle["threads"] = (report) =>
    eachBoard((board) => {
      const { view, placements } = board;
      const losses = report ? board.losses : unreported;
      const to = { uri: placements.own.uri, root, losses: board.losses };
      const conversion: Conversion = {
        view,
        placements,
        embeds: dialect.embeds,
        appearanceOf: (file) => Effect.succeed(tally.get(file)),
      };
      return Stream.mapEffect(numbered(board), (thread) =>
        Effect.map(convertThread(conversion, thread, losses), (converted) => [
          converted,
          to,
        ]),
      );
    });
  const files = Stream.suspend(() => {
    const once = tally.eachOnce();
    return Stream.mapConcat(eachBoard(numbered), (thread) =>
      usesIn(thread).flatMap(({ file }) => {
        const tallied = once(file);
        return tallied ? { ...file, ...tallied } : [];
      }),
    );
  });
  const moves = eachBoard((board) =>
    Stream.mapConcat(numbered(board), (thread): Move[] => [
      { board: thread.board, thread: thread.id, to: String(thread.number) },
      ...usesIn(thread).map(({ post, file }) => {
        const stored = { ...file, ...tally.get(file) };
        const paths = dialect.paths(board.placements.own.uri, post, stored);
        return { file: file.urls, to: paths.file };
      }),
    ]),
  );
  const redirects = redirectEntries(
    {
      from: layout,
      to: { root: url?.href ?? root, pages: dialect.pages },
      boards: new Map(
        placed.map((one) => [one.view.board.id, one.placements.own.uri]),
      ),
      moves,
    },
    losses,
  );

  // These are made only as they are written, when every pass has added to them.
  const late = (entries: () => ReadonlyArray<Entry>) =>
    Stream.suspend(() => Stream.fromIterable(entries()));
  const records = () => [
    ...dialect.records({ boards, losses, threads, files }),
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
  const entries: Entries = eachBoard(media.entries).pipe(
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
}, Stream.unwrap);

/** The bundle of one board is that of a site with no other. */
export const bundleExporter = (
  site: (request: SiteRequest) => Entries,
): Exporter => ({
  entries: (request) => site({ ...request, boards: [request] }),
  site,
});
