import type { Settings } from "../config/schema.ts";

/**
 * The addresses under which people know a board and its threads, as paths
 * below the site's root. Links lead to the first of each list. `{board}` and
 * `{thread}` stand for their ids, and `{slug}` for nothing, or for an ending
 * such as `-title`, `+50` or `/title`.
 */
export interface Pages {
  readonly board: ReadonlyArray<string>;
  readonly thread: ReadonlyArray<string>;
}

/** An engine's pages for one board, under the site's `paths` setting. */
export type PagesOf = (board: string, paths?: Settings["paths"]) => Pages;

/** Where one site has its pages and files. */
export interface SiteLayout {
  /** Ends in a slash. A path alone, if the host is not known. */
  readonly root: string;
  /** What a file's relative address starts from, if not the root. */
  readonly mediaRoot?: string;
  /** Left out if the engine's adapter does not say. */
  readonly pages?: (board: string) => Pages;
  /** In one board's layout: the path that its threads were found at. It may have a query. */
  readonly threadPage?: string;
}
