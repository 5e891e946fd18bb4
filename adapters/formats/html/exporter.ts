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
} from "../../../core/adapter/exporter.ts";
import { type BumpError, failure } from "../../../core/base/error.ts";
import { excerpt } from "../../../core/base/printable.ts";
import { cachedThumbnail } from "../../../core/media/thumbnail-cache.ts";
import { isStored, type StoredFile } from "../../../core/model/file.ts";
import type { FullThread, ThreadRef } from "../../../core/model/thread.ts";
import { assets, folderPolicy, linkedAssets } from "./assets.ts";
import { card, summaryOf } from "./catalog-page.ts";
import { kindOf, mayHaveThumbnail } from "./file-kind.ts";
import { blobName, threadFolder, threadToRoot } from "./paths.ts";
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

/** The setting of a page from which `root` leads to the top of the site. */
const settingAt = (
  view: BoardView,
  root: string,
  links: Partial<Links> = {},
): Setting => ({
  candid: false,
  head: [folderPolicy(), linkedAssets((name) => `${root}assets/${name}`)],
  links: {
    home: `${root}index.html`,
    board: ({ board }) =>
      board === view.board.id ? `${root}index.html` : undefined,
    thread: () => undefined,
    file: () => ({}),
    ...links,
  },
});

/** A thread's folder, and its card for the catalog. */
const exportThread = Effect.fnUntraced(function* (
  { view, losses }: ExportRequest,
  thread: FullThread,
  makeThumbnails: boolean,
) {
  const onBoard: BoardView["locate"] = (link, at) =>
    (link.board ?? thread.board) === thread.board
      ? view.locate(link, at)
      : Effect.succeed(undefined);
  const far = yield* farQuotes({ locate: onBoard }, thread.posts, thread);
  const superseded = yield* supersededAmong(
    [thread, ...[...far.values()].map((ref) => ref.thread)],
    view.includeDeleted,
  );
  const folderOf = (ref: ThreadRef) => threadFolder(ref, superseded(ref));

  const files = new Map<string, Content>();
  const thumbnails = new Map<string, string | undefined>();
  for (const post of thread.posts) {
    for (const file of post.files) {
      if (!isStored(file)) {
        losses.add(`a file that is ${file.state}`, post.id);
        continue;
      }
      files.set(blobName(file), { blob: file.sha256 });
      if (thumbnails.get(file.sha256)) continue;
      const thumbnail = yield* thumbnailOf(file, makeThumbnails);
      thumbnails.set(file.sha256, thumbnail?.path);
      if (thumbnail?.content) files.set(thumbnail.path, thumbnail.content);
    }
  }

  const settingFor = (root: string, folder: string) =>
    settingAt(view, root, {
      thread: (ref) => `${root}${folderOf(ref)}/index.html`,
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

/** The board as a static site. Each thread is a folder with all its files. */
const siteEntries = (
  request: ExportRequest,
  makeThumbnails: boolean,
): Entries =>
  Stream.suspend(() => {
    const { view } = request;
    const catalog = staticCatalog(settingAt(view, ""), view.board);
    const threads = Stream.mapConcatEffect(view.threads, (thread) =>
      Effect.map(
        exportThread(request, thread, makeThumbnails),
        (made): Entry[] => [
          ...made.entries,
          ...catalog.add({ card: made.card, time: thread.time }),
        ],
      ),
    );
    const rest = Stream.suspend(() =>
      Stream.fromIterable<Entry>([
        ...catalog.finish(),
        ...Object.entries(assets).map(([name, { text }]) => ({
          path: `assets/${name}`,
          text,
        })),
      ]),
    );
    return Stream.concat(threads, rest);
  });

export const exporter: Exporter = {
  entries: (request) => {
    const choice = request.options.thumbnails?.at(-1) ?? "make";
    return choice === "make" || choice === "none"
      ? siteEntries(request, choice === "make")
      : failure(
          "usage",
          `--thumbnails is "make" or "none", not "${excerpt(choice)}".`,
        );
  },
};
