import type { Board } from "../../../core/model/board.ts";
import type { StoredFile } from "../../../core/model/file.ts";
import type { Post } from "../../../core/model/post.ts";
import type { FullThread } from "../../../core/model/thread.ts";
import { inlineAssets } from "./assets.ts";
import { hasInertName, kindOf } from "./file-kind.ts";
import type { FileLinks } from "./setting.ts";
import { threadPage } from "./thread-page.ts";

const linksTo = (file: StoredFile, path: string | undefined): FileLinks => {
  // In a folder, it is the name that decides what a browser does with a file.
  if (path === undefined || !hasInertName(path)) return {};
  const parts = path.toWellFormed().split("/");
  const bytes = parts.map(encodeURIComponent).join("/");
  return { bytes, thumbnail: kindOf(file) === "picture" ? bytes : undefined };
};

/**
 * One thread as a page that needs nothing but its files. `pathOf` gives a
 * file's path from the page's folder. A file that could run script is listed
 * but not linked.
 */
export const standalonePage = (
  board: Pick<Board, "kind">,
  thread: FullThread,
  pathOf: (file: StoredFile, post: Post) => string | undefined,
): string =>
  threadPage(
    {
      head: inlineAssets(),
      isOwner: false,
      links: {
        board: () => undefined,
        thread: () => undefined,
        file: (file, post) => linksTo(file, pathOf(file, post)),
      },
    },
    { kind: board.kind, thread },
  );
