import { type Board, boardName } from "../../../../core/model/board.ts";
import type { StoredFile } from "../../../../core/model/file.ts";
import { identity } from "../../../../core/model/post.ts";
import type { ThreadRef } from "../../../../core/model/thread.ts";
import { quoteValue } from "../../../../core/query/parse.ts";
import { firstTab } from "../board-heading.ts";
import { blobName } from "../paths.ts";
import type { BoardTab, FileLinks, Links } from "../setting.ts";
import type { ThreadRecord } from "./record.ts";

export interface PlacedBoard {
  readonly board: Board;
  /** From the top of the site, where a board that is the whole site lies. */
  readonly folder: string;
}

export const tabPages: Record<BoardTab, string> = {
  catalog: "index.html",
  index: "board.html",
  tags: "tags.html",
  pools: "pools.html",
  status: "status.html",
};

export const searchPath = "search.html";

/** The links of a page from which `root` leads to the top of the site, with its `own`. */
export const siteLinks = (
  boards: ReadonlyMap<string, PlacedBoard>,
  root: string,
  own: Partial<Links>,
): Links => {
  const page = (board: string, tab?: BoardTab) => {
    const placed = boards.get(board);
    return (
      placed && root + placed.folder + tabPages[tab ?? firstTab(placed.board)]
    );
  };
  return {
    home: `${root}index.html`,
    search: root + searchPath,
    board: ({ board }) => page(board),
    tab: ({ board }, tab) => page(board, tab),
    having: (ref, field, value) =>
      `${root}${searchPath}#${new URLSearchParams({
        q: `${field}:${quoteValue(value)}`,
        board: boardName(ref),
      })}`,
    thread: () => undefined,
    file: () => ({}),
    // The script then takes the post from the page that a quote leads to.
    preview: () => "",
    ...own,
  };
};

/** A file in a thread's folder, whose thumbnails are named by their files' hashes. */
export const folderLinks = (
  folder: string,
  thumbnails: Readonly<Record<string, string | undefined>> | undefined,
  file: StoredFile,
): FileLinks => {
  const thumbnail = thumbnails?.[file.sha256];
  return {
    bytes: folder + blobName(file),
    thumbnail: thumbnail && folder + thumbnail,
  };
};

const keyOf = (ref: ThreadRef): string => `${identity(ref)} ${ref.board}`;

/** The links to these threads, to their files and to the threads that they quote. */
export const recordLinks = (
  records: Iterable<ThreadRecord>,
  root: string,
): Pick<Links, "thread" | "file"> => {
  const places = new Map<string, Omit<ThreadRecord, "thread">>();
  for (const record of records) {
    places.set(keyOf(record.thread), record);
    for (const [, { thread }, folder] of record.far ?? [])
      if (!places.has(keyOf(thread))) places.set(keyOf(thread), { folder });
  }
  return {
    thread: (ref) => `${root}${places.get(keyOf(ref))?.folder}index.html`,
    file: (file, _, ref) => {
      const { folder, thumbnails } = places.get(keyOf(ref)) ?? {};
      return folderLinks(root + folder, thumbnails, file);
    },
  };
};
