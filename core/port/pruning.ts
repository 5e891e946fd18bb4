import type { CatalogEntry } from "../adapter/importer.ts";
import type { KnownLimits, Limits } from "../adapter/poster.ts";

/** What is about to go to the top of a board. */
export interface Arrivals {
  readonly newThreads: number;
  /** Threads of the catalog that will be bumped or made sticky. */
  readonly risen: ReadonlySet<string>;
}

/** The limits as they act on a board of `size` threads. */
const actingOn = (size: number, limits: Limits): Limits =>
  typeof limits.earlyPruning === "object" &&
  limits.earlyPruning.whenFull &&
  size <= (limits.threads ?? size)
    ? { ...limits, earlyPruning: false }
    : limits;

/** How many threads a board holds before the first can be pruned. */
export const safeSize = (limits: Limits): number => {
  const { threads = Number.POSITIVE_INFINITY, earlyPruning } = actingOn(
    0,
    limits,
  );
  return earlyPruning ? Math.min(threads, earlyPruning.after) : threads;
};

/** Whether the engine deletes a thread that stands at `place`, counted from 0. */
const isPruned = (
  place: number,
  replies: number,
  { threads = Number.POSITIVE_INFINITY, earlyPruning }: Limits,
): boolean =>
  place >= threads ||
  (typeof earlyPruning === "object" &&
    place >= earlyPruning.after &&
    replies < earlyPruning.replies);

/** The threads of the catalog that the arrivals would push off the board. */
export const pushedOff = (
  catalog: ReadonlyArray<CatalogEntry>,
  { newThreads, risen }: Arrivals,
  limits: Limits,
): string[] => {
  // Engines prune only when a thread is made.
  if (newThreads === 0) return [];
  const acting = actingOn(catalog.length + newThreads, limits);
  const staying = catalog.filter(({ id }) => !risen.has(id));
  const above = newThreads + catalog.length - staying.length;
  return staying
    .filter(
      ({ flags, replies = 0 }, place) =>
        !flags?.sticky && isPruned(above + place, replies, acting),
    )
    .map(({ id }) => id);
};

/** How many of the new threads are pruned in turn, given their replies, top first. */
export const prunedOnArrival = (
  board: { readonly present: number; readonly above: number },
  replies: ReadonlyArray<number>,
  limits: Limits,
): number => {
  const acting = actingOn(board.present + replies.length, limits);
  return replies.filter((amount, place) =>
    isPruned(board.above + place, amount, acting),
  ).length;
};

/**
 * A board that has lost its first thread and holds a round number of them has
 * most likely reached its limit, whatever its engine's default is.
 */
export const looksFull = (catalog: ReadonlyArray<CatalogEntry>): boolean =>
  catalog.length >= 10 &&
  catalog.length % 5 === 0 &&
  !catalog.some(({ id, flags }) => id === "1" && !flags?.sticky);

/** Whether the board may prune sooner than its limits say. */
export const isUnsure = ({ assumed }: KnownLimits): boolean =>
  assumed.includes("threads") || assumed.includes("earlyPruning");
