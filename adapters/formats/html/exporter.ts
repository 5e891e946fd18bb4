import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type {
  Archive,
  BoardView,
  Content,
  Entries,
  Entry,
  Exporter,
  ExportRequest,
  SiteRequest,
} from "../../../core/adapter/exporter.ts";
import { type BumpError, failure } from "../../../core/base/error.ts";
import { excerpt } from "../../../core/base/printable.ts";
import { cachedThumbnail } from "../../../core/media/thumbnail-cache.ts";
import { bestOf, type StoredFile } from "../../../core/model/file.ts";
import type { FullThread, ThreadRef } from "../../../core/model/thread.ts";
import { assets, folderPolicy, linkedAssets } from "./assets.ts";
import { type BoardCard, homePage } from "./boards-page.ts";
import { card, summaryOf } from "./catalog-page.ts";
import { kindOf, mayHaveThumbnail } from "./file-kind.ts";
import { blobName, boardFolder, threadFolder, threadToRoot } from "./paths.ts";
import { farQuotes, supersededAmong } from "./resolve.ts";
import type { Links, Setting } from "./setting.ts";
import { staticCatalog } from "./static-catalog.ts";
import { threadPage } from "./thread-page.ts";

interface Thumbnail {
  readonly path: string;
  /** Left out if the file stands for itself. */
  readonly content?: Content;
}

/**
 * A made thumbnail's bytes depend on the machine's picture library and ffmpeg.
 * With `make` off, the site depends on the board alone.
 */
const thumbnailOf = Effect.fnUntraced(function* (
  file: StoredFile,
  make: boolean,
): Effect.fn.Return<Thumbnail | undefined, BumpError, Archive> {
  const bytes =
    make && mayHaveThumbnail(file) && (yield* cachedThumbnail(file));
  if (bytes) return { path: `${file.sha256}.thumb.webp`, content: { bytes } };
  if (kindOf(file) === "picture") return { path: blobName(file) };
  // Browsers go by a picture's bytes, so any picture's extension will do.
  return file.thumbnail === null
    ? undefined
    : {
        path: `${file.thumbnail}.thumb.jpg`,
        content: { blob: file.thumbnail },
      };
});

/** What all the boards of one static site share. */
interface StaticSite {
  /** By board. A board that is the whole site lies at its top. */
  readonly folders: ReadonlyMap<string, string>;
  readonly makeThumbnails: boolean;
}

/** The setting of a page from which `root` leads to the top of the site. */
const settingAt = (
  { folders }: StaticSite,
  root: string,
  links: Partial<Links> = {},
): Setting => ({
  isOwner: false,
  head: [folderPolicy(), linkedAssets((name) => `${root}assets/${name}`)],
  links: {
    home: `${root}index.html`,
    board: ({ board }) =>
      folders.has(board) ? `${root}${folders.get(board)}index.html` : undefined,
    thread: () => undefined,
    file: () => ({}),
    ...links,
  },
});

/** From a board's folder to the top of the site. */
const rootFrom = (site: StaticSite, board: string): string =>
  site.folders.get(board) ? "../" : "";

/** A thread's folder, and its card for the catalog. */
const exportThread = Effect.fnUntraced(function* (
  site: StaticSite,
  { view, losses }: ExportRequest,
  thread: FullThread,
) {
  const onSite: BoardView["locate"] = (link, at) =>
    site.folders.has(link.board ?? thread.board)
      ? view.locate(link, at)
      : Effect.succeed(undefined);
  const far = yield* farQuotes({ locate: onSite }, thread.posts, thread);
  const superseded = yield* supersededAmong(
    [thread, ...[...far.values()].map((ref) => ref.thread)],
    view.includeDeleted,
  );
  const folderOf = (ref: ThreadRef) => threadFolder(ref, superseded(ref));

  const files = new Map<string, Content>();
  const thumbnails = new Map<string, string | undefined>();
  for (const post of thread.posts) {
    for (const listed of post.files) {
      const file = bestOf(listed);
      if (file !== listed)
        losses.add(`a file that is ${listed.state}`, post.id);
      if (file === undefined) continue;
      files.set(blobName(file), { blob: file.sha256 });
      if (thumbnails.get(file.sha256)) continue;
      const thumbnail = yield* thumbnailOf(file, site.makeThumbnails);
      thumbnails.set(file.sha256, thumbnail?.path);
      if (thumbnail?.content) files.set(thumbnail.path, thumbnail.content);
    }
  }

  const up = rootFrom(site, thread.board);
  const settingFor = (toBoard: string, folder: string) =>
    settingAt(site, toBoard + up, {
      thread: (ref) =>
        `${toBoard}${up}${site.folders.get(ref.board)}${folderOf(ref)}/index.html`,
      file: (file) => {
        const thumbnail = thumbnails.get(file.sha256);
        return {
          bytes: folder + blobName(file),
          thumbnail: thumbnail && folder + thumbnail,
        };
      },
    });
  const { kind } = view.board;
  const folder = `${folderOf(thread)}/`;
  const text = threadPage(settingFor(threadToRoot, ""), { kind, thread, far });
  return {
    card: card(settingFor("", folder), kind, summaryOf(thread)),
    entries: [...files.set("index.html", { text })].map(([path, content]) => ({
      path: folder + path,
      ...content,
    })),
  };
});

/** A board's pages, counted into `totals`. Each thread is a folder with all its files. */
const boardEntries = (
  site: StaticSite,
  request: ExportRequest,
  totals: { threads: number; posts: number },
): Entries => {
  const { board, threads } = request.view;
  const setting = settingAt(site, rootFrom(site, board.id));
  const catalog = staticCatalog(setting, board);
  return Stream.mapConcatEffect(threads, (thread) =>
    Effect.map(exportThread(site, request, thread), (made): Entry[] => {
      totals.threads += 1;
      totals.posts += thread.posts.length;
      const page = catalog.add({ card: made.card, time: thread.time });
      return [...made.entries, ...page];
    }),
  ).pipe(
    Stream.concat(Stream.suspend(() => Stream.fromIterable(catalog.finish()))),
    Stream.map((entry) => ({
      ...entry,
      path: site.folders.get(board.id) + entry.path,
    })),
  );
};

const siteEntries = (
  { boards, options }: SiteRequest,
  withHome: boolean,
): Entries => {
  const choice = options.thumbnails?.at(-1) ?? "make";
  if (choice !== "make" && choice !== "none") {
    return failure(
      "usage",
      `--thumbnails is "make" or "none", not "${excerpt(choice)}".`,
    );
  }
  const ids = boards.map(({ view }) => view.board.id);
  const site: StaticSite = {
    folders: new Map(ids.map((id) => [id, withHome ? boardFolder(id) : ""])),
    makeThumbnails: choice === "make",
  };
  const cards = new Map<string, BoardCard>();
  const pages = Stream.flatMap(Stream.fromIterable(boards), (request) => {
    const { id, title = null, description = null, kind } = request.view.board;
    const card = {
      site: request.view.site.name,
      board: id,
      title,
      description,
      kind: kind ?? "imageboard",
      engine: null,
      threads: 0,
      posts: 0,
    };
    cards.set(id, card);
    return boardEntries(site, request, card);
  });
  const home = (): Entry => ({
    path: "index.html",
    text: homePage(settingAt(site, ""), boards[0]?.view.site.name ?? "", [
      ...cards.values(),
    ]),
  });
  const rest = Stream.suspend(() =>
    Stream.fromIterable<Entry>([
      ...(withHome ? [home()] : []),
      ...Object.entries(assets).map(([name, { text }]) => ({
        path: `assets/${name}`,
        text,
      })),
    ]),
  );
  return Stream.concat(pages, rest);
};

export const exporter: Exporter = {
  entries: (request) => siteEntries({ ...request, boards: [request] }, false),
  site: (request) => siteEntries(request, true),
};
