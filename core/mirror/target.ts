import type { Site } from "../config/layers.ts";
import type { BoardRef } from "../model/board.ts";

/** What one pass mirrors: a board, one of its threads, or a search that feeds it. */
export interface Target {
  readonly site: Site;
  readonly board: string;
  readonly thread?: string;
  readonly search?: string;
}

/** A place on a site; with no board, the whole site. */
export type Place = Omit<Target, "board"> & { readonly board?: string };

export const targetRef = ({ site, board }: Target): BoardRef => ({
  site: site.name,
  board,
});
