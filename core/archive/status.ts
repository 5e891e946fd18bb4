import * as Effect from "effect/Effect";
import { type Board, boardRef } from "../model/board.ts";
import { health } from "./boards.ts";
import { boardCounts } from "./counts.ts";
import { boardKey, sites } from "./tables.ts";

export const isoTime = (time: number | null | undefined): string | null =>
  time ? new Date(time).toISOString() : null;

/** What is held of a board, and how its last pass went. It reads no post. */
export const boardStatus = Effect.fnUntraced(function* (board: Board) {
  const ref = boardRef(board);
  const site = yield* sites.get([ref.site]);
  const passes = yield* health.get(boardKey(ref));
  const { inDoubt: _, bytes, ...counted } = yield* boardCounts(ref);
  const { stored, pending, missing, skipped, blocked, ...totals } = counted;
  return {
    ...ref,
    title: board.title ?? null,
    engine: site?.engine ?? null,
    url: site?.url ?? null,
    ...totals,
    files: { stored, pending, missing, skipped, blocked },
    bytes,
    lastAttempt: isoTime(passes?.lastAttempt),
    lastSuccess: isoTime(passes?.lastSuccess),
    lastError: passes?.lastError ?? null,
  };
});
