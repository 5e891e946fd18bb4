import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { Archive, BumpError, Content } from "../../../core/index.ts";
import type { ThumbnailShape } from "../../../core/writing.ts";
import type { Size } from "./appearance.ts";
import type { Conversion, ConvertedThread, Destination } from "./converted.ts";
import { fileCount, type NumberedPost, type ServedFile } from "./numbered.ts";

export const threadsPerPage = 10;

/** Where a file and its thumbnail lie on the target. */
export interface MediaPaths {
  readonly file: string;
  readonly thumbnail: string;
  readonly shape: ThumbnailShape;
  /** The thumbnail must not show the picture. */
  readonly hidden?: boolean;
}

export interface ListedBoard {
  readonly uri: string;
  readonly title: string;
  readonly description: string;
  readonly highest: number;
}

/** What the catalog, the index pages and the board list are made from. */
export interface Lists {
  readonly board: ListedBoard;
  readonly boards: Effect.Effect<
    ReadonlyArray<ListedBoard>,
    BumpError,
    Archive
  >;
  readonly to: Destination;
  readonly pageCount: number;
  /** Threads in bump order. The first page is 0. */
  readonly page: (index: number) => Effect.Effect<Threads, BumpError, Archive>;
}

type Threads = ReadonlyArray<ConvertedThread>;
type Making = (lists: Lists) => Effect.Effect<Content, BumpError, Archive>;

/** The paths and records of one engine's read API. */
export interface ApiDialect {
  /** What thumbnails fit into. */
  readonly box: Size;
  readonly embeds?: Conversion["embeds"];
  readonly threadPath: (uri: string, number: number) => string;
  readonly thread: (
    thread: ConvertedThread,
    to: Destination,
    board: ListedBoard,
  ) => unknown;
  readonly pagePath: (uri: string, index: number) => string;
  readonly page: (threads: Threads, lists: Lists) => unknown;
  /** The catalog and all else that has one path. */
  readonly fixed: (uri: string) => Record<string, Making>;
  readonly media: (
    uri: string,
    post: NumberedPost,
    file: ServedFile,
  ) => MediaPaths;
  /** The post's number, or the file's SHA-256, that a media path holds. */
  readonly clueIn: (path: string) => number | string | undefined;
}

export const json = (value: unknown): Content => ({
  text: JSON.stringify(value),
});

/** One JSON array of what every page gives, a page in memory at a time. */
export const catalogOf =
  (
    items: (threads: Threads, to: Destination, index: number) => unknown[],
  ): Making =>
  (lists) => {
    const inside = Stream.range(0, lists.pageCount - 1).pipe(
      Stream.mapEffect((index) =>
        Effect.map(lists.page(index), (threads) =>
          JSON.stringify(items(threads, lists.to, index)).slice(1, -1),
        ),
      ),
      Stream.filter((text) => text !== ""),
    );
    const affixes = { start: "[", middle: ",", end: "]" };
    return Effect.succeed({
      chunks: Stream.intersperseAffixes(inside, affixes),
    });
  };

export const boardListOf =
  (list: (boards: ReadonlyArray<ListedBoard>) => unknown): Making =>
  ({ boards }) =>
    Effect.map(boards, (all) => json(list(all)));

/** The last replies, which an index page shows, and how much it leaves out. */
export const previewOf = (thread: ConvertedThread) => {
  const shown = thread.replies.slice(thread.sticky ? -1 : -5);
  return {
    shown,
    omittedPosts: thread.replies.length - shown.length,
    omittedFiles: fileCount(thread.replies) - fileCount(shown),
  };
};

export const hashIn = (path: string) => /[0-9a-f]{64}/.exec(path)?.[0];
