import * as Effect from "effect/Effect";
import { Keeper } from "../archive/keeper.ts";
import { lastSequence } from "../archive/read.ts";
import type { Reading } from "../archive/table.ts";

/** A scan that took less than this is cheap enough to repeat at any change. */
const cheap = 500;
/** A dearer one rests this many times as long as it took. */
const rest = 20;

/**
 * Keeps the results of scans of a whole board, by key, for a server that is
 * asked again and again. A result may be stale, so it must hold no content.
 */
export const reusedScans = <A>() => {
  type Held = { value: A; sequence: number; until: number };
  const byArchive = new WeakMap<object, Map<string, Held>>();
  return Effect.fnUntraced(function* (key: string, scan: Reading<A>) {
    const keeper = yield* Keeper;
    const results = byArchive.get(keeper) ?? new Map<string, Held>();
    byArchive.set(keeper, results);
    const held = results.get(key);
    const sequence = yield* lastSequence;
    const started = performance.now();
    if (held && (held.sequence === sequence || started < held.until)) {
      return held.value;
    }
    const value = yield* scan;
    const took = performance.now() - started;
    const until = took < cheap ? 0 : started + took * rest;
    results.set(key, { value, sequence, until });
    return value;
  });
};
