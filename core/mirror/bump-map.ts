import type { Validators } from "../adapter/client.ts";
import type { CatalogEntry } from "../adapter/importer.ts";
import { table } from "../archive/table.ts";
import { numberKey } from "../archive/tables.ts";
import type { BoardRef } from "../model/board.ts";

/** What a thread's state becomes if it answers 404. */
export type Verdict = "deleted" | "gone";

/** What was true of a thread when it was last fetched. */
export interface Bump {
  readonly id: string;
  /** Null if it was not fetched on a catalog's word. */
  readonly fingerprint: string | null;
  readonly checkedAt: number;
  /** When it last changed, as far as is known. */
  readonly activeAt?: number;
  readonly validators?: Validators;
  /** Where a thread of many pages goes on, and when it was last read whole. */
  readonly resume?: { readonly from: string; readonly wholeAt: number };
  readonly cyclic?: boolean;
  /** Fetches in a row that disagreed with the catalog's reply count. */
  readonly doubts?: number;
  /** How much it lacked by the site's counts, and in how many fetches in a row. */
  readonly short?: { readonly by: number; readonly fetches: number };
  /** The catalog lists it, and it answers 404. */
  readonly absent?: boolean;
  /** The `where` query under which it was judged. */
  readonly where?: string;
  /** It is off the catalog, and is owed one last fetch. */
  readonly departed?: Verdict;
  /** Its last entry in the catalog was never acted on, and had so many replies. */
  readonly unread?: number;
}

export interface HeldCatalog {
  readonly entries: ReadonlyArray<CatalogEntry>;
  readonly validators?: Validators;
  /** When the list of archived threads was last read. */
  readonly archiveListedAt?: number;
}

/** By `numberKey`. */
export const bumps = table<Bump>("bump");
/** By `boardKey`: the last catalog that was read. */
export const catalogs = table<HeldCatalog>("catalog");

/** By `numberKey`: when a thread was last read whole. */
export const wholeReads = table<number>("whole");

/** Whether the thread has not been fetched since the catalog showed this. */
export const isUnread = (entry: CatalogEntry, bump: Bump | undefined) =>
  bump?.fingerprint === null
    ? bump.checkedAt === 0
    : bump?.fingerprint !== entry.fingerprint;

export const departure = (id: string, departed: Verdict = "gone"): Bump => ({
  id,
  fingerprint: null,
  checkedAt: 0,
  departed,
});

/** Has the next pass over the board read a thread whole, listed or not. */
export const fetchAgain = (ref: BoardRef, id: string) =>
  bumps.put(numberKey(ref, id), departure(id));

/** A thread cannot have expired while one that stood below it lives on. */
export const verdicts = (
  catalog: ReadonlyArray<CatalogEntry>,
  livesOn: (id: string) => boolean,
) => {
  const lowest = catalog.findLastIndex((entry) => livesOn(entry.id));
  const removed = new Set(
    catalog.flatMap((entry, place) =>
      place < lowest && !entry.mayExpireEarly ? entry.id : [],
    ),
  );
  return (id: string): Verdict => (removed.has(id) ? "deleted" : "gone");
};

/** A thread that lay so far behind the board's last bump may have expired by age. */
const oldAge = 7 * 86_400_000;

/** The bottom thread, if it alone has left and nothing came to push it off. */
const pulledFromBottom = (
  before: ReadonlyArray<CatalogEntry>,
  after: ReadonlyArray<CatalogEntry>,
): string | undefined => {
  const bottom = before.at(-1);
  const above = new Set(before.slice(0, -1).map(({ id }) => id));
  const isAlone =
    after.length > 0 &&
    after.length === above.size &&
    after.every(({ id }) => above.has(id));
  if (!bottom || !isAlone || bottom.mayExpireEarly) return undefined;
  const expiry = (bottom.bumped ?? Number.POSITIVE_INFINITY) + oldAge;
  const isOld = after.some(({ bumped = 0 }) => bumped > expiry);
  return isOld ? undefined : bottom.id;
};

/** The threads that have newly left the catalog. */
export const departures = (
  before: ReadonlyArray<CatalogEntry>,
  after: ReadonlyArray<CatalogEntry>,
  map: ReadonlyMap<string, Bump>,
): Bump[] => {
  const listed = new Set(after.map((entry) => entry.id));
  const was = new Map(before.map((entry) => [entry.id, entry]));
  const verdict = verdicts(before, (id) => listed.has(id));
  const pulled = pulledFromBottom(before, after);
  return [...new Set([...was.keys(), ...map.keys()])]
    .filter((id) => !listed.has(id) && (was.has(id) || !map.get(id)?.departed))
    .map((id) => {
      const entry = was.get(id);
      const missed = entry && isUnread(entry, map.get(id));
      return {
        ...departure(id, id === pulled ? "deleted" : verdict(id)),
        unread: missed ? (entry.replies ?? 0) : undefined,
      };
    });
};

/** One request for a thread. */
export interface PlannedFetch {
  readonly id: string;
  readonly entry?: CatalogEntry;
  readonly bump?: Bump;
  /** Makes the request conditional. */
  readonly since?: Validators;
}

export interface Policy {
  readonly force: boolean;
  readonly where: string | undefined;
  /** Whether a thread that the catalog shows unchanged is rechecked now. */
  readonly isDue: (bump: Bump) => boolean;
}

/** A cache may serve an old thread with a new catalog, but not for ever. */
const maxDoubts = 3;

/** What a pass must fetch, nearest to expiry first. */
export const planFetches = (
  catalog: ReadonlyArray<CatalogEntry>,
  map: ReadonlyMap<string, Bump>,
  policy: Policy,
): PlannedFetch[] => {
  const listed = new Set(catalog.map((entry) => entry.id));
  const leaving = [...map.values()].filter(
    (bump) => bump.departed && !listed.has(bump.id),
  );
  const changed: PlannedFetch[] = [];
  const rechecks: PlannedFetch[] = [];
  for (const entry of catalog.toReversed()) {
    const bump = map.get(entry.id);
    const planned = { id: entry.id, entry, bump };
    const doubted = bump?.doubts && bump.doubts <= maxDoubts;
    if (
      policy.force ||
      bump?.fingerprint !== entry.fingerprint ||
      bump.where !== policy.where ||
      doubted
    ) {
      changed.push(planned);
    } else if (bump.cyclic || policy.isDue(bump)) {
      (bump.cyclic ? changed : rechecks).push({
        ...planned,
        since: bump.validators,
      });
    }
  }
  return [
    ...leaving.map((bump) => ({ id: bump.id, bump })),
    ...changed,
    ...rechecks,
  ];
};

/** A bump-map entry that makes the next pass fetch its thread whole. */
export const outdated = ({ id, checkedAt, departed }: Bump): Bump => ({
  id,
  fingerprint: null,
  checkedAt,
  departed,
});
