import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { digest } from "../base/digest.ts";
import type { BoardRef } from "../model/board.ts";
import type { Gap, GapPlace, HeldGap } from "../model/gap.ts";
import type { Write } from "./keeper.ts";
import {
  commit,
  type Key,
  type Reading,
  type Scanning,
  table,
} from "./table.ts";
import { boardKey, sortable } from "./tables.ts";

/** By `gapKey`: what the last reading of a place left lacking. */
export const gaps = table<ReadonlyArray<HeldGap>>("gap");

export const gapKey = (ref: BoardRef, place: GapPlace): Key => {
  const { thread, search, source } = place;
  const within = (...parts: Key) => [...boardKey(ref), ...parts];
  if (thread !== undefined) return within("thread", sortable(thread));
  if (search !== undefined) return within("search", digest(search));
  if (source !== undefined) return within("source", digest(source));
  return within("catalog");
};

export const gapsAt = (ref: BoardRef, place: GapPlace) =>
  Effect.map(gaps.get(gapKey(ref, place)), (held) => held ?? []);

/**
 * The writes that make `found` the gaps of a place, beside the held ones that
 * still `stand`. Commit them with the marker that calls the reading done.
 */
export const gapWrites = (
  ref: BoardRef,
  place: GapPlace,
  found: ReadonlyArray<Gap>,
  stands: (held: HeldGap) => boolean = () => false,
): Reading<Write[]> =>
  Effect.map(gapsAt(ref, place), (held) => {
    const all = [
      ...held.filter(stands),
      ...found.map((gap) => ({ ...place, ...gap })),
    ];
    const next = [
      ...new Map(all.map((gap) => [JSON.stringify(gap), gap])).values(),
    ];
    if (JSON.stringify(next) === JSON.stringify(held)) return [];
    const key = gapKey(ref, place);
    return [next.length > 0 ? gaps.put(key, next) : gaps.del(key)];
  });

/** Closes some of a thread's gaps. */
export const dropGaps = (
  ref: BoardRef,
  thread: string,
  goes: (held: HeldGap) => boolean,
) =>
  Effect.flatMap(
    gapWrites(ref, { thread }, [], (held) => !goes(held)),
    commit,
  );

export const boardGaps = (ref: BoardRef): Scanning<HeldGap> =>
  Stream.flattenIterables(gaps.values(boardKey(ref)));
