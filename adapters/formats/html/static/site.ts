import type { Backlink, ThreadRef } from "../../../../core/model/thread.ts";
import { folderPolicy, linkedAssets } from "../assets.ts";
import { poolPath } from "../paths.ts";
import type { Links, Setting } from "../setting.ts";
import { type PlacedBoard, siteLinks } from "./links.ts";

/** What all the boards of one static site share. */
export interface StaticSite {
  readonly boards: ReadonlyMap<string, PlacedBoard>;
  readonly makeThumbnails: boolean;
  readonly backlinks: (thread: ThreadRef) => ReadonlyArray<Backlink>;
}

/** The setting of a page from which `root` leads to the top of the site. */
export const settingAt = (
  { boards }: StaticSite,
  root: string,
  links: Partial<Links> = {},
): Setting => ({
  isOwner: false,
  head: [folderPolicy(), linkedAssets((name) => `${root}assets/${name}`)],
  boards: [...boards.values()].map(({ board }) => board),
  links: siteLinks(boards, root, {
    collection: ({ board }, id) =>
      `${root}${boards.get(board)?.folder}${poolPath(id)}`,
    ...links,
  }),
});

/** From a board's folder to the top of the site. */
export const rootFrom = (site: StaticSite, board: string): string =>
  site.boards.get(board)?.folder ? "../" : "";
