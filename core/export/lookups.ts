// What an exporter asks of the archive beside a view's threads. Each answer is
// only a place to look: the content still comes through the view.

import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { BoardView } from "../adapter/exporter.ts";
import { Blobs } from "../archive/blobs.ts";
import { Keeper } from "../archive/keeper.ts";
import { lastSequence } from "../archive/read.ts";
import {
  boardKey,
  boards,
  numberKey,
  numbers,
  threads,
  uses,
} from "../archive/tables.ts";
import type { BumpError } from "../base/error.ts";
import { boardRef } from "../model/board.ts";
import { identity } from "../model/post.ts";
import type { Thread } from "../model/thread.ts";
import { loweredBumps } from "../search/activity.ts";
import { type Numbering, numberBoard } from "./numbering.ts";

/** A scan that took less than this is cheap enough to repeat at any change. */
const cheap = 500;
/** A dearer one rests this many times as long as it took. */
const rest = 20;

/**
 * Keeps the results of scans of a whole board, by key, for a server that is
 * asked again and again. A result may be stale, so it must hold no content.
 */
const reusedScans = <A>() => {
  type Held = { value: A; sequence: number; until: number };
  const byArchive = new WeakMap<object, Map<string, Held>>();
  return Effect.fnUntraced(function* <R>(
    key: string,
    scan: Effect.Effect<A, BumpError, R>,
  ) {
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

/** The boards of the view's site, its own included. */
export const boardsOf = (view: BoardView) => boards.list([view.site.name]);

const numberings = reusedScans<Numbering>();

/** Of the view's board, or of another that its site has. */
export const numberingOf = (view: BoardView, board = view.board.id) =>
  numberings(
    JSON.stringify([view.site.name, board, view.includeDeleted]),
    numberBoard({ site: view.site.name, board }, view.includeDeleted),
  );

export type Ranked = Pick<Thread, "id" | "time" | "sticky" | "bumped">;

/** A catalog's order, for `sort`. */
export const byBump = (a: Ranked, b: Ranked): number =>
  Number(b.sticky) - Number(a.sticky) || b.bumped - a.bumped || b.time - a.time;

const rankThreads = Effect.fnUntraced(function* (view: BoardView) {
  const ref = boardRef(view.board);
  const lowered = view.includeDeleted ? undefined : yield* loweredBumps(ref);
  const all = yield* threads.values(boardKey(ref)).pipe(
    Stream.filter((one) => view.includeDeleted || one.state !== "deleted"),
    Stream.map(
      ({ id, time, sticky, bumped }): Ranked => ({
        id,
        time,
        sticky,
        bumped: lowered?.get(identity({ id, time })) ?? bumped,
      }),
    ),
    Stream.runCollect,
  );
  return [...all].sort(byBump);
});

const orders = reusedScans<ReadonlyArray<Ranked>>();

/** The board's threads in a catalog's order, without reading their posts. */
export const bumpOrder = (view: BoardView) =>
  orders(
    JSON.stringify([view.site.name, view.board.id, view.includeDeleted]),
    rankThreads(view),
  );

/** The board's threads that have the file with this SHA-256. */
export const threadsWithFile = (view: BoardView, sha256: string) =>
  Stream.map(
    uses.values([sha256, ...boardKey(boardRef(view.board))]),
    (use) => use.thread,
  );

/** Each post id that is a number: upwards from `start`, or downwards from below it. */
export const postNumbers = (
  view: BoardView,
  start: number,
  rising: boolean,
) => {
  const board = boardRef(view.board);
  const after = start < 0 ? undefined : numberKey(board, String(start));
  return numbers.values(boardKey(board), { after, reverse: !rising }).pipe(
    // In the index, the ids that are digits come first.
    Stream.takeWhile(({ id }) => /^\d/.test(id)),
    Stream.map(({ id }) => Number(id)),
    Stream.filter(Number.isSafeInteger),
    Stream.changes,
  );
};

/** A stored file's bytes. */
export const readBlob = (sha256: string) =>
  Effect.flatMap(Blobs, (blobs) => blobs.read(sha256));
