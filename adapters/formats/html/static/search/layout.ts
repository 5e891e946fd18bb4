import type { Options } from "minisearch";
import type { Board } from "../../../../../core/model/board.ts";

// A board's threads, in order, are cut into parts, and its parts are grouped
// into volumes. A volume's terms are dealt into shards. Each shard is a
// MiniSearch index whose documents are the volume's parts. So a search loads
// one shard for each term, and then only the parts that have them all.

export interface Volume {
  readonly name: string;
  readonly parts: number;
  readonly shards: number;
}

export interface IndexedBoard {
  readonly board: Board;
  /** From the top of the site. */
  readonly folder: string;
  /** Left out if it has no threads. */
  readonly volumes?: ReadonlyArray<Volume>;
}

export const scriptPath = "assets/search.js";
export const boardsPath = "assets/search/boards.js";

export const partPath = (volume: string, part: number): string =>
  `assets/search/${volume}/posts-${part}.js`;

export const shardPath = (volume: string, shard: number): string =>
  `assets/search/${volume}/terms-${shard}.js`;

/** Each file is a script that calls this, as a page in a folder cannot fetch. */
export const receiver = "bumpSearch";

/** The document that has the terms which most of a volume's parts have. */
export const everyPart = -1;

export const shardOptions: Options<{ id: number; terms: string }> = {
  fields: ["terms"],
  tokenize: (terms) => terms.split("\n"),
  processTerm: (term) => term,
};

/**
 * A folded word or label as the index has it; the posts themselves decide the
 * rest. Tags stand apart, since a query's meaning depends on which there are.
 */
export const termOf = (folded: string, field?: string): string =>
  folded.slice(0, 12) + (field === "tag" ? "#" : "");

const isNumber = (term: string): boolean => /^\d+$/.test(term);

/** Terms that begin alike share a shard, except numbers: a volume's all do. */
export const shardOf = (term: string, shards: number): number => {
  let sum = 0;
  for (const sign of isNumber(term) ? term : term.slice(0, 4))
    sum = Math.imul(sum ^ sign.charCodeAt(0), 0x9e3779b1);
  return Math.floor(((sum >>> 0) / 2 ** 32) * shards);
};

/** Whether one shard has all the terms that begin so. */
export const leadsOneShard = (prefix: string): boolean =>
  prefix.length >= 4 && !isNumber(prefix);
