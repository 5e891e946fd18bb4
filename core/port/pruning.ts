import type { CatalogEntry } from "../adapter/importer.ts";
import type { Limits } from "../adapter/poster.ts";

/** What is about to go to the top of a board. */
export interface Arrivals {
  readonly newThreads: number;
  /** Threads of the catalog that will be bumped or made sticky. */
  readonly risen: ReadonlySet<string>;
}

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
  const staying = catalog.filter(({ id }) => !risen.has(id));
  const above = newThreads + catalog.length - staying.length;
  return staying
    .filter(
      ({ flags, replies = 0 }, place) =>
        !flags?.sticky && isPruned(above + place, replies, limits),
    )
    .map(({ id }) => id);
};

/** How many of the new threads are pruned in turn, given their replies, top first. */
export const prunedOnArrival = (
  stickies: number,
  replies: ReadonlyArray<number>,
  limits: Limits,
): number =>
  replies.filter((amount, place) => isPruned(stickies + place, amount, limits))
    .length;
