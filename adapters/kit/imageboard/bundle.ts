import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import {
  type Archive,
  type Board,
  type BumpError,
  type Entries,
  type Entry,
  type ExportRequest,
  type Losses,
  toJson,
} from "../../../core/index.ts";
import {
  makeThumbnail,
  type Thumbnail,
  type ThumbnailShape,
} from "../../../core/writing.ts";
import { mayHavePreview, sizeOf } from "./appearance.ts";
import {
  type Conversion,
  type ConvertedThread,
  convertThread,
} from "./converted.ts";
import { countFileUses, type FileUses } from "./file-uses.ts";
import { type Facts, guideOf } from "./guide.ts";
import {
  type NumberedPost,
  type NumberedThread,
  numberThread,
  postsOf,
  type ServedFile,
  unreported,
} from "./numbered.ts";
import { placeSite, type UriRule } from "./placement.ts";

type Reading<A> = Stream.Stream<A, BumpError, Archive>;

/** The board, once its media is written. Each stream is one more pass. */
export interface Bundle {
  readonly board: Board;
  readonly facts: Facts;
  readonly losses: Losses;
  /** Only one pass should report what it loses. */
  readonly threads: (losses: Losses) => Reading<ConvertedThread>;
  /** Each distinct file once. */
  readonly files: Reading<ServedFile & FileUses>;
}

/** What is particular to one engine's import bundle. */
export interface BundleDialect {
  readonly uriRule: UriRule;
  readonly embeds?: Conversion["embeds"];
  /** Whether posts with the same bytes share one stored file. */
  readonly sharesFiles: boolean;
  /** Nothing if the engine keeps no thumbnail of this file. */
  readonly shape: (file: ServedFile) => ThumbnailShape | undefined;
  /** Within `site/`, which mirrors the engine's own folder. */
  readonly paths: (
    uri: string,
    post: NumberedPost,
    file: ServedFile,
  ) => { readonly file: string; readonly thumbnail: string };
  readonly records: (bundle: Bundle) => ReadonlyArray<Entry>;
  /** The numbered steps of the guide. */
  readonly steps: (facts: Facts) => string;
}

/** Media goes first, since the records state the sizes of the thumbnails. */
export const bundleEntries = Effect.fnUntraced(function* (
  dialect: BundleDialect,
  { view, options, losses }: ExportRequest,
) {
  const [placed] = yield* placeSite(
    { boards: [{ view, options, losses }], options },
    dialect.uriRule,
  );
  if (!placed) return Stream.empty;
  const { placements } = placed;
  const { uri, offset, numbering } = placements.own;
  const tally = countFileUses(dialect.sharesFiles);
  const sums = { threads: 0, posts: 0, files: 0, mostReplies: 0 };
  const numbered = (report: Losses): Reading<NumberedThread> =>
    view.threads.pipe(
      Stream.mapEffect((one) => numberThread(one, placements.own, report)),
      Stream.filter((thread) => thread !== undefined),
    );
  const uses = (thread: NumberedThread) =>
    postsOf(thread).flatMap((post) =>
      post.files.map((file) => ({ post, file })),
    );

  const copy = Effect.fnUntraced(function* (
    post: NumberedPost,
    file: ServedFile,
  ) {
    if (tally.use(file) > 1 && dialect.sharesFiles) return [];
    const paths = dialect.paths(uri, post, file);
    const shape = dialect.shape(file);
    let preview: Thumbnail | undefined;
    if (shape && mayHavePreview(file)) {
      preview = yield* makeThumbnail(file, shape);
      if (!preview) losses.add("thumbnails that could not be made", post.id);
    }
    tally.measure(file, yield* sizeOf(file), preview);
    const entries: Entry[] = [
      { path: `site/${paths.file}`, blob: file.sha256 },
    ];
    if (preview) {
      entries.push({ path: `site/${paths.thumbnail}`, bytes: preview.bytes });
    }
    return entries;
  });
  const media = numbered(losses).pipe(
    Stream.mapConcat((thread) => {
      const used = uses(thread);
      sums.threads += 1;
      sums.posts += 1 + thread.replies.length;
      sums.files += used.length;
      sums.mostReplies = Math.max(sums.mostReplies, thread.replies.length);
      return used;
    }),
    Stream.mapEffect(({ post, file }) => copy(post, file), { concurrency: 4 }),
    Stream.flattenIterables,
  );

  const facts = (): Facts => ({
    ...sums,
    uri,
    highest: numbering.highest + offset,
  });
  const conversion: Conversion = {
    view,
    placements,
    embeds: dialect.embeds,
    appearanceOf: (file) => Effect.succeed(tally.get(file)),
  };
  const records = () =>
    dialect.records({
      board: view.board,
      facts: facts(),
      losses,
      threads: (report) =>
        Stream.mapEffect(numbered(unreported), (thread) =>
          convertThread(conversion, thread, report),
        ),
      files: Stream.suspend(() => {
        const once = tally.eachOnce();
        return Stream.mapConcat(numbered(unreported), (thread) =>
          uses(thread).flatMap(({ file }) => {
            const tallied = once(file);
            return tallied ? { ...file, ...tallied } : [];
          }),
        );
      }),
    });
  // The report is made only as it is written, when every pass has added to it.
  const late = (path: string, text: () => string): Entry => ({
    path,
    chunks: Stream.sync(text),
  });
  const rest = Stream.suspend(() =>
    Stream.fromIterable([
      ...records(),
      late("losses.json", () => `${toJson(losses.list(), 2)}\n`),
      late("README.md", () =>
        guideOf(view.board, facts(), dialect.steps(facts()), losses.list()),
      ),
    ]),
  );
  const entries: Entries = Stream.concat(media, rest);
  return entries;
}, Stream.unwrap);
