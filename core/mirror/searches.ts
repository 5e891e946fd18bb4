import { type Key, table } from "../archive/table.ts";
import { boardKey, sortable } from "../archive/tables.ts";
import { digest } from "../base/digest.ts";
import type { BoardRef } from "../model/board.ts";
import type { Gap } from "../model/gap.ts";

/** A pass over every page of a search, which finds what no trail shows. */
export interface FullPass {
  readonly began: number;
  /** The number that its next page begins after. */
  readonly after: number | null;
  readonly pages: number;
  readonly threads: number;
  /** It is a routine check, and is spread over many passes. */
  readonly slow: boolean;
  /** Its next page has ended too early once. */
  readonly doubted?: boolean;
}

/** The site's total, as it was last held against the members. */
export interface Counted {
  readonly total: number;
  readonly lacking?: number;
  /** They are to be looked for once more. */
  readonly pending?: boolean;
}

/** How far a search's pools or galleries have been read. */
export interface Collecting {
  /** When the latest sweep over all of them began. */
  readonly began: number;
  /** Those of the threads up to this number are read. */
  readonly after: number | null;
  readonly swept: boolean;
  /** The sweep is a routine check, and may be spread over passes. */
  readonly slow: boolean;
  /** Their changes up to this time are read. */
  readonly checked?: number;
  readonly gaps?: ReadonlyArray<Gap>;
  /** The last look failed, and the next pass is to try again. */
  readonly pending?: boolean;
}

/** How far a search has been mirrored. */
export interface SavedSearch {
  readonly search: string;
  /** A digest of what decides which threads it shows. */
  readonly scope: string;
  /** By trail. */
  readonly cursors: Readonly<Record<string, unknown>>;
  readonly underWay?: FullPass;
  readonly finished?: Pick<FullPass, "began" | "pages"> & {
    /** What it ended without. */
    readonly gaps?: ReadonlyArray<Gap>;
  };
  readonly counted?: Counted;
  readonly collecting?: Collecting;
  /** When it last asked for what is only occasional. */
  readonly occasion?: number;
}

/** A thread that a search has shown. */
export interface Member {
  readonly id: string;
  /** The scope in which it was shown. */
  readonly scope: string;
  /** Full passes in a row that have left it out. */
  readonly skips?: number;
}

/** By `searchKey`. */
export const searches = table<SavedSearch>("feed");
/** By `searchKey` and a thread's number. */
export const members = table<Member>("member");

export const searchKey = (ref: BoardRef, search: string): Key => [
  ...boardKey(ref),
  digest(search),
];

export const memberKey = (search: Key, id: string | number): Key => [
  ...search,
  sortable(String(id)),
];

/** A time in the future is as good as long ago: the clock was set back. */
export const isFullPassDue = (
  saved: SavedSearch,
  period: number,
  now: number,
): boolean => {
  const began = saved.finished?.began ?? 0;
  return saved.underWay === undefined && (began > now || now - began >= period);
};

const hour = 3_600_000;

/** Whether to ask for the changes that are too rare to be worth a request in every pass. */
export const isOccasion = ({ occasion = 0 }: SavedSearch, now: number) =>
  Math.abs(now - occasion) >= hour;

const leastSlowPages = 200;

/** How many pages a full pass may have read by the end of this pass. */
export const pagesAllowed = (
  saved: SavedSearch,
  full: FullPass,
  period: number,
  now: number,
): number => {
  if (!full.slow || period === 0) return Number.POSITIVE_INFINITY;
  const onSchedule =
    ((saved.finished?.pages ?? 0) * (now - full.began)) / period;
  return Math.max(full.pages + leastSlowPages, onSchedule);
};
