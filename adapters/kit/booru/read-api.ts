import * as Chunk from "effect/Chunk";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type {
  Archive,
  BoardView,
  BumpError,
  Entry,
  Exporter,
  ExportRequest,
} from "../../../core/index.ts";
import {
  blankPicture,
  makeThumbnail,
  numberingOf,
  runAhead,
  type ThumbnailShape,
} from "../../../core/writing.ts";
import { type ServedFile, unreported } from "../imageboard/numbered.ts";
import { makeLookup, type Search } from "./lookup.ts";
import {
  type Comment,
  type Gallery,
  type Picture,
  picturesOf,
} from "./pictures.ts";
import { checkedTable, type Vocabulary } from "./tag-table.ts";

type Making<A> = Effect.Effect<A, BumpError, Archive>;

/** How an engine serves one kind of record. */
interface Kind<A> {
  readonly record: (one: A) => Making<unknown>;
  readonly path: (id: number) => string;
  readonly listPath: string;
  /** The keys under which a record and a list stand; none if they are bare. */
  readonly keys?: readonly [one: string, many: string];
  readonly search: (query: URLSearchParams) => Effect.Effect<Search, BumpError>;
}

/** The paths and records of one booru's read API. */
export interface ApiDialect {
  readonly vocabulary: Vocabulary;
  readonly pictures: Kind<Picture>;
  readonly comments: Kind<Comment>;
  /** Whether a page comes highest first, whichever way it was sought. */
  readonly falls?: (query: URLSearchParams) => boolean;
  readonly filePath: (picture: Picture, file: ServedFile) => string;
  readonly thumbnailPath: (picture: Picture, file: ServedFile) => string;
  readonly thumbnail: ThumbnailShape;
  /** The picture's id in the path of its file or thumbnail. */
  readonly mediaPattern: RegExp;
  readonly keepsFileNames: boolean;
}

const openGallery = Effect.fnUntraced(function* (
  { vocabulary }: ApiDialect,
  view: BoardView,
  { tags = [], rating }: ExportRequest["options"] = {},
): Effect.fn.Return<Gallery, BumpError, Archive> {
  return {
    view,
    table: yield* checkedTable(vocabulary, {}, rating?.join()),
    tags: tags
      .flatMap((list) => list.split(","))
      .filter((name) => name.trim() !== "")
      .map((name) => ({ name: name.trim(), category: null })),
    numbering: yield* numberingOf(view),
  };
});

const recordEntry = <A extends { id: number }>(kind: Kind<A>, one: A) =>
  Effect.map(kind.record(one), (record): Entry => {
    const served = kind.keys ? { [kind.keys[0]]: record } : record;
    return { path: kind.path(one.id), text: JSON.stringify(served) };
  });

const listEntry = <A>(
  { record, listPath: path, keys }: Kind<A>,
  all: Stream.Stream<A, BumpError, Archive>,
  total: number,
): Entry => ({
  path,
  chunks: all.pipe(
    // A stream's step costs more than a record does.
    Stream.mapChunksEffect((some) =>
      Effect.map(Effect.forEach(some, record), (made) =>
        made.length === 0
          ? Chunk.empty()
          : Chunk.of(JSON.stringify(made).slice(1, -1)),
      ),
    ),
    Stream.intersperseAffixes({
      start: keys ? `{"${keys[1]}":[` : "[",
      middle: ",",
      end: keys ? `],"total":${total}}` : "]",
    }),
  ),
});

/** By path. */
const mediaOf = (dialect: ApiDialect, picture: Picture) => {
  const media = new Map<string, Making<Entry>>();
  const { file } = picture;
  if (file === undefined) return media;
  const original = dialect.filePath(picture, file);
  const path = dialect.thumbnailPath(picture, file);
  const thumbnail = Effect.gen(function* () {
    const made = yield* makeThumbnail(file, dialect.thumbnail);
    const bytes = made?.bytes ?? (yield* blankPicture(dialect.thumbnail));
    return { path, bytes };
  });
  return media
    .set(original, Effect.succeed({ path: original, blob: file.sha256 }))
    .set(path, thumbnail);
};

const entries = Effect.fnUntraced(function* (
  dialect: ApiDialect,
  { view, options, losses }: ExportRequest,
) {
  const gallery = yield* openGallery(dialect, view, options);
  const all = (to = unreported) =>
    Stream.mapConcatEffect(view.threads, (thread) =>
      picturesOf(gallery, thread, to),
    );
  const totals = { pictures: 0, comments: 0 };
  const records = all(losses).pipe(
    Stream.map((picture) => {
      totals.pictures += 1;
      totals.comments += picture.comments.length;
      const { file, post } = picture;
      if (!dialect.keepsFileNames && file && !file.name.startsWith(file.md5))
        losses.add("the names of files", post.id);
      const made = Effect.all([
        ...mediaOf(dialect, picture).values(),
        recordEntry(dialect.pictures, picture),
        ...picture.comments.map((one) => recordEntry(dialect.comments, one)),
      ]);
      const posts = 1 + picture.comments.length;
      return { posts, thumbnails: 1, start: Effect.map(made, Effect.succeed) };
    }),
    runAhead,
  );
  const comments = Stream.mapConcat(all(), (picture) => picture.comments);
  const lists = Stream.suspend(() =>
    Stream.make(
      listEntry(dialect.pictures, all(), totals.pictures),
      listEntry(dialect.comments, comments, totals.comments),
    ),
  );
  return Stream.concat(records, lists);
});

/** The entry at a path of this kind, if it is one. */
const answerOf = Effect.fnUntraced(function* <A extends { id: number }>(
  kind: Kind<A>,
  {
    path,
    query,
    falls,
  }: { path: string; query: URLSearchParams; falls: boolean },
  one: (id: number) => Making<A | undefined>,
  many: (search: Search) => Making<A[]>,
) {
  if (path === kind.listPath) {
    const search = yield* kind.search(query);
    const found = yield* many(search);
    const page = found.slice(0, search.limit);
    if (falls) page.sort((a, b) => b.id - a.id);
    const total = search.skip + found.length;
    return listEntry(kind, Stream.fromIterable(page), total);
  }
  const id = Number(/(\d{1,15})(?:\.json)?$/.exec(path)?.[1]);
  const found = id >= 0 && kind.path(id) === path ? yield* one(id) : undefined;
  return found && (yield* recordEntry(kind, found));
});

const answer = Effect.fnUntraced(function* (
  dialect: ApiDialect,
  view: BoardView,
  whole: string,
  query = new URLSearchParams(),
) {
  // A booru has one board, so any other board is a booru below its own name.
  const root = view.board.kind === "booru" ? "" : `${view.board.id}/`;
  if (!whole.startsWith(root)) return undefined;
  const path = whole.slice(root.length);
  const find = makeLookup(yield* openGallery(dialect, view));
  const id = dialect.mediaPattern.exec(path)?.[1];
  if (id !== undefined) {
    const picture = yield* find.picture(Number(id));
    const medium = picture && mediaOf(dialect, picture).get(path);
    return medium && (yield* medium);
  }
  const asked = { path, query, falls: dialect.falls?.(query) ?? false };
  return (
    (yield* answerOf(dialect.pictures, asked, find.picture, find.pictures)) ??
    (yield* answerOf(dialect.comments, asked, find.comment, find.comments))
  );
});

/** A booru's records and media, as a static tree and one path at a time. */
export const readApi = (dialect: ApiDialect): Exporter => ({
  entries: (request) => Stream.unwrap(entries(dialect, request)),
  answer: (view, path, query) => answer(dialect, view, path, query),
});
