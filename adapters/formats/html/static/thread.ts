import * as Effect from "effect/Effect";
import type {
  Archive,
  Content,
  ExportRequest,
} from "../../../../core/adapter/exporter.ts";
import type { BumpError } from "../../../../core/base/error.ts";
import {
  cachedAnimation,
  cachedThumbnail,
} from "../../../../core/media/thumbnail-cache.ts";
import { bestOf, type StoredFile } from "../../../../core/model/file.ts";
import type { Post } from "../../../../core/model/post.ts";
import type { FullThread, ThreadRef } from "../../../../core/model/thread.ts";
import { isUgoira, kindOf, mayHaveThumbnail } from "../file-kind.ts";
import { originalAddress } from "../original.ts";
import { blobName, threadFolder, threadToRoot } from "../paths.ts";
import { supersededAmong } from "../resolve.ts";
import type { Setting } from "../setting.ts";
import type { Steps } from "../steps.ts";
import { threadPage } from "../thread-page.ts";
import { exportedQuotes } from "./backlinks.ts";
import { folderLinks, tabPages } from "./links.ts";
import { placedQuotes, type ThreadRecord, withoutPurged } from "./record.ts";
import { rootFrom, type StaticSite, settingAt } from "./site.ts";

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
  post: Post,
  make: boolean,
): Effect.fn.Return<Thumbnail | undefined, BumpError, Archive> {
  const bytes =
    make &&
    (mayHaveThumbnail(file) || isUgoira(file, post)) &&
    (yield* cachedThumbnail(file));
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

const animationName = (file: StoredFile): string =>
  `${file.sha256}.animation.webp`;

/** The files of a thread's folder by name, and its thumbnails' names by their files' hashes. */
const placeFiles = Effect.fnUntraced(function* (
  site: StaticSite,
  { losses }: ExportRequest,
  thread: FullThread,
) {
  const files = new Map<string, Content>();
  const thumbnails: Record<string, string | undefined> = {};
  for (const post of thread.posts) {
    for (const listed of post.files) {
      const file = bestOf(listed);
      if (file !== listed)
        losses.add(`a file that is ${listed.state}`, post.id);
      if (file === undefined) continue;
      files.set(blobName(file), { blob: file.sha256 });
      if (thumbnails[file.sha256]) continue;
      const thumbnail = yield* thumbnailOf(file, post, site.makeThumbnails);
      thumbnails[file.sha256] = thumbnail?.path;
      if (thumbnail?.content) files.set(thumbnail.path, thumbnail.content);
      const plays = site.makeThumbnails && isUgoira(file, post);
      const bytes = plays && (yield* cachedAnimation(file, post));
      if (bytes) files.set(animationName(file), { bytes });
    }
  }
  return { files, thumbnails };
});

/** What lies round a booru's upload. */
export interface Around {
  readonly newer: ThreadRef | undefined;
  readonly older: ThreadRef | undefined;
  /** With addresses from the board's folder. */
  readonly pools: ReadonlyArray<Steps>;
}

/** Its bars, as seen from its own folder. */
const stepsOf = (
  { newer, older, pools }: Around,
  { links }: Setting,
): Steps[] => {
  const moved = (path: string | undefined) => path && threadToRoot + path;
  return [
    {
      label: "All uploads",
      href: moved(tabPages.catalog),
      previous: newer && links.thread(newer),
      next: older && links.thread(older),
    },
    ...pools.map((pool) => ({
      ...pool,
      href: moved(pool.href),
      previous: moved(pool.previous),
      next: moved(pool.next),
    })),
  ];
};

/** A thread's folder, and what the board's lists and the search need to show it. */
export const exportThread = Effect.fnUntraced(function* (
  site: StaticSite,
  request: ExportRequest,
  thread: FullThread,
  around?: Around,
) {
  const { view } = request;
  const far = yield* exportedQuotes(view, thread, (id) => site.boards.has(id));
  const quotedBy = site.backlinks(thread);
  const linked = [...far.values(), ...quotedBy.map(({ from }) => from)];
  const superseded = yield* supersededAmong(
    [
      thread,
      around?.newer ?? thread,
      around?.older ?? thread,
      ...linked.map((ref) => ref.thread),
    ],
    view.includeDeleted,
  );
  const folderOf = (ref: ThreadRef) =>
    `${site.boards.get(ref.board)?.folder}${threadFolder(ref, superseded(ref))}/`;
  const { files, thumbnails } = yield* placeFiles(site, request, thread);

  const up = rootFrom(site, thread.board);
  const settingFor = (root: string, folder: string) =>
    settingAt(site, root, {
      thread: (ref) => `${root}${folderOf(ref)}index.html`,
      file: (file) => ({
        ...folderLinks(folder, thumbnails, file),
        ...(files.has(animationName(file)) && {
          animation: folder + animationName(file),
        }),
      }),
    });
  const folder = folderOf(thread);
  const { kind } = view.board;
  const { layout } = request;
  const original =
    layout && !superseded(thread)
      ? originalAddress(layout, thread, false)
      : undefined;
  const own = settingFor(threadToRoot + up, "");
  const steps = around && stepsOf(around, own);
  const text = threadPage(own, {
    kind,
    thread,
    far,
    quotedBy,
    original,
    steps,
  });
  const record: ThreadRecord = {
    thread: withoutPurged(thread),
    folder,
    thumbnails,
    far: placedQuotes(thread, far, folderOf),
  };
  return {
    record,
    far,
    /** As seen from the board's folder. */
    setting: settingFor(up, `${threadFolder(thread, superseded(thread))}/`),
    entries: [...files.set("index.html", { text })].map(([path, content]) => ({
      path: folder + path,
      ...content,
    })),
  };
});
