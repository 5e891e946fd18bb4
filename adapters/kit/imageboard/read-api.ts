import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type {
  Archive,
  Board,
  BoardView,
  BumpError,
  Content,
  Entry,
  Exporter,
  ExportRequest,
  FullThread,
  Thread,
} from "../../../core/index.ts";
import {
  blankPicture,
  boardsOf,
  bumpOrder,
  byBump,
  type ExportStep,
  makeThumbnail,
  type Ranked,
  runAhead,
  threadsWithFile,
} from "../../../core/writing.ts";
import { expectedAppearance, mayHavePreview } from "./appearance.ts";
import { convertThread } from "./converted.ts";
import {
  type NumberedThread,
  numberThread,
  postsOf,
  type ServedFile,
  unreported,
} from "./numbered.ts";
import {
  defaultUri,
  type PlacedBoard,
  type Placement,
  type Placements,
  placeSite,
  type UriRule,
} from "./placement.ts";
import {
  type ApiDialect,
  json,
  type ListedBoard,
  type Lists,
  type MediaPaths,
  threadsPerPage,
} from "./read-api-dialect.ts";

/** A tree is no engine, so a board keeps any name that is safe in a path. */
const uriRule: UriRule = {
  banned: /[^\p{L}\p{N}_$+-]/gu,
  length: 58,
  allowed: 'letters, digits, "_" and "-"',
};

type Located = Pick<Thread, "id" | "time">;

const listed = (board: Board, placement: Placement): ListedBoard => ({
  uri: placement.uri,
  title: board.title ?? board.id,
  description: board.description ?? "",
  highest: placement.numbering.highest + placement.offset,
});

const siteBoards = Effect.fnUntraced(function* (
  view: BoardView,
  placements: Placements,
  wholeSite: boolean,
) {
  const all: ListedBoard[] = [];
  for (const board of yield* boardsOf(view)) {
    if (!wholeSite && !placements.named.has(board.id)) continue;
    const placement = yield* placements.of(board.id);
    if (placement) all.push(listed(board, placement));
  }
  return all;
});

/** A file and, if it may have one, its thumbnail, each made only when it is wanted. */
const mediaOf = (file: ServedFile, at: MediaPaths) => {
  const thumbnail = Effect.gen(function* () {
    const made = at.hidden ? undefined : yield* makeThumbnail(file, at.shape);
    return { bytes: made?.bytes ?? (yield* blankPicture(at.shape)) };
  });
  const made = Effect.succeed({ blob: file.sha256 });
  const own = { path: at.file, made, thumbnails: 0 };
  return mayHavePreview(file)
    ? [own, { path: at.thumbnail, made: thumbnail, thumbnails: 1 }]
    : [own];
};

const pageOf = (dialect: ApiDialect, lists: Lists, index: number) =>
  Effect.map(lists.page(index), (threads) =>
    json(dialect.page(threads, lists)),
  );

const treeOf = (
  dialect: ApiDialect,
  { view, placements, losses }: PlacedBoard,
) => {
  const { uri, numbering } = placements.own;
  const board = listed(view.board, placements.own);
  const conversion = {
    view,
    placements,
    embeds: dialect.embeds,
    appearanceOf: (file: ServedFile) => expectedAppearance(file, dialect.box),
  };
  const number = (thread: FullThread | undefined, to = unreported) =>
    thread
      ? numberThread(thread, placements.own, to)
      : Effect.succeed(undefined);
  const read = (at: Located) =>
    Effect.flatMap(view.thread(at.id, at.time), (thread) => number(thread));
  return {
    uri,
    numbering,
    read,
    number: (thread: FullThread) => number(thread, losses),
    media: (thread: NumberedThread) =>
      postsOf(thread).flatMap((post) =>
        post.files.flatMap((file) =>
          mediaOf(file, dialect.media(uri, post, file)),
        ),
      ),
    threadEntry: (thread: NumberedThread) =>
      Effect.map(convertThread(conversion, thread, losses), (converted) => ({
        path: dialect.threadPath(uri, thread.number),
        text: JSON.stringify(
          dialect.thread(converted, { uri, root: "/", losses }, board),
        ),
      })),
    lists: (order: ReadonlyArray<Ranked>, wholeSite = false): Lists => ({
      board,
      boards: siteBoards(view, placements, wholeSite),
      to: { uri, root: "/", losses: unreported },
      pageCount: Math.max(1, Math.ceil(order.length / threadsPerPage)),
      page: Effect.fnUntraced(function* (index) {
        const first = index * threadsPerPage;
        const refs = order.slice(first, first + threadsPerPage);
        const found = yield* Effect.forEach(refs, read);
        return yield* Effect.forEach(
          found.filter((thread) => thread !== undefined),
          (thread) => convertThread(conversion, thread, unreported),
        );
      }),
    }),
  };
};

/** A board that keeps its name and numbers is taken to lie beside its site's others. */
const placeAlone = (request: ExportRequest) => {
  const { options } = request;
  const guess = !options.board && !options.offset;
  return placeSite({ boards: [request], options }, uriRule, guess);
};

const entryAt = (
  path: string,
  made: Effect.Effect<Content, BumpError, Archive>,
) => Effect.map(made, (content): Entry => ({ path, ...content }));

/** Spares most repeated work on a reposted or shared file, in bounded memory. */
const onceEach = () => {
  const seen = new Set<string>();
  return ({ path }: { readonly path: string }): boolean => {
    if (seen.size >= 100_000) seen.clear();
    return !seen.has(path) && Boolean(seen.add(path));
  };
};

const boardEntries = (
  dialect: ApiDialect,
  request: PlacedBoard,
  isNew: ReturnType<typeof onceEach>,
) => {
  const tree = treeOf(dialect, request);
  const order: Ranked[] = [];
  const threadsAndMedia = request.view.threads.pipe(
    Stream.mapEffect(tree.number),
    Stream.filter((thread) => thread !== undefined),
    Stream.mapConcat((thread): ExportStep[] => {
      const { id, time, sticky, bumped } = thread;
      order.push({ id, time, sticky, bumped });
      const media = tree.media(thread).filter(isNew);
      const text = Effect.all([tree.threadEntry(thread)]);
      return [
        ...media.map(({ path, made, thumbnails }) => ({
          thumbnails,
          start: Effect.map(Effect.all([entryAt(path, made)]), Effect.succeed),
        })),
        { posts: 1 + thread.replies.length, start: Effect.succeed(text) },
      ];
    }),
    runAhead,
  );
  const lists = Stream.suspend(() => {
    const lists = tree.lists(order.sort(byBump));
    return Stream.concat(
      Stream.mapEffect(Stream.range(0, lists.pageCount - 1), (index) =>
        entryAt(
          dialect.pagePath(tree.uri, index),
          pageOf(dialect, lists, index),
        ),
      ),
      Stream.mapEffect(
        Stream.fromIterable(
          Object.entries(dialect.fixed(tree.uri)).filter(([path]) =>
            isNew({ path }),
          ),
        ),
        ([path, make]) => entryAt(path, make(lists)),
      ),
    );
  });
  return Stream.concat(threadsAndMedia, lists);
};

const entries = (dialect: ApiDialect, placing: ReturnType<typeof placeAlone>) =>
  Stream.flatMap(placing, (boards) => {
    const isNew = onceEach();
    return Stream.flatMap(Stream.fromIterable(boards), (board) =>
      boardEntries(dialect, board, isNew),
    );
  });

const answer = Effect.fnUntraced(function* (
  dialect: ApiDialect,
  view: BoardView,
  path: string,
) {
  const uri = defaultUri(view.board.id, uriRule);
  const open = placeAlone({ view, options: {}, losses: unreported }).pipe(
    Effect.flatMap(([board]) => Effect.orDie(Effect.fromNullable(board))),
    Effect.map((board) => treeOf(dialect, board)),
  );
  const openLists = Effect.zipWith(open, bumpOrder(view), (tree, order) =>
    tree.lists(order, true),
  );
  const fixed = new Map(Object.entries(dialect.fixed(uri))).get(path);
  if (fixed) return yield* entryAt(path, Effect.flatMap(openLists, fixed));

  const number = Number(/\/(\d{1,10})\.json$/.exec(path)?.[1] ?? 0);
  const page = [number, number - 1].find(
    (index) => index >= 0 && dialect.pagePath(uri, index) === path,
  );
  if (page !== undefined) {
    const lists = yield* openLists;
    if (page >= lists.pageCount) return undefined;
    return yield* entryAt(path, pageOf(dialect, lists, page));
  }

  const isThread = dialect.threadPath(uri, number) === path;
  const clue = isThread ? number : dialect.clueIn(path);
  if (clue === undefined) return undefined;
  const holders: Stream.Stream<Located, BumpError, Archive> =
    typeof clue === "string"
      ? threadsWithFile(view, clue)
      : Stream.fromIterableEffect(
          Effect.flatMap(open, (tree) => tree.numbering.holders(clue)),
        );
  const within = Effect.fnUntraced(function* (holder: Located) {
    const tree = yield* open;
    const thread = yield* tree.read(holder);
    if (thread === undefined) return undefined;
    if (isThread && thread.number === number) {
      return yield* tree.threadEntry(thread);
    }
    const medium = tree.media(thread).find((one) => one.path === path);
    return medium && (yield* entryAt(path, medium.made));
  });
  const [found] = yield* holders.pipe(
    Stream.rechunk(1),
    Stream.mapEffect(within),
    Stream.filter((entry) => entry !== undefined),
    Stream.take(1),
    Stream.runCollect,
  );
  return found;
});

/** An engine's read API, as a static tree and one path at a time. */
export const readApi = (dialect: ApiDialect): Exporter => ({
  entries: (request) => entries(dialect, placeAlone(request)),
  site: (request) => entries(dialect, placeSite(request, uriRule)),
  answer: (view, path) => answer(dialect, view, path),
});
