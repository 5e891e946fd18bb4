import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { BoardView } from "../adapter/exporter.ts";
import type { Losses } from "../adapter/losses.ts";
import { collections } from "../archive/collections.ts";
import { newestThread } from "../archive/read.ts";
import { boardKey } from "../archive/tables.ts";
import { boardRef } from "../model/board.ts";
import type { Collection } from "../model/collection.ts";
import { publicCollection } from "../model/visibility.ts";

/**
 * A board's pools and galleries, each with only the threads that the view
 * shows. One that has none of them is left out.
 */
export const shownCollections = (view: BoardView) =>
  collections.values(boardKey(boardRef(view.board))).pipe(
    Stream.mapConcatEffect(
      Effect.fnUntraced(function* (held) {
        const shown = view.includeDeleted ? held : publicCollection(held);
        const threads = yield* Effect.filter(shown?.threads ?? [], (id) =>
          Effect.map(view.locate({ id }), Boolean),
        );
        const all: Collection[] = shown ? [{ ...shown, threads }] : [];
        return threads.length > 0 ? all : [];
      }),
    ),
  );

/** Them whole, for a backup. Only one whose held threads were all left out of the view is left out. */
export const backedUpCollections = (view: BoardView) => {
  const ref = boardRef(view.board);
  return Stream.filterEffect(
    collections.values(boardKey(ref)),
    Effect.fnUntraced(function* ({ threads }) {
      let leftOut = false;
      for (const id of threads) {
        if (yield* view.locate({ id })) return true;
        leftOut ||= (yield* newestThread(ref, id)) !== undefined;
      }
      return !leftOut;
    }),
  );
};

/** For a target that cannot hold them. */
export const loseCollections = (view: BoardView, losses: Losses) =>
  Stream.runForEach(shownCollections(view), ({ kind, id }) =>
    Effect.sync(() =>
      losses.add(`a ${kind}, with its title and order`, `${kind} ${id}`),
    ),
  );
