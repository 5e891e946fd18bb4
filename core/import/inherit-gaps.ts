import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { boardCounts } from "../archive/counts.ts";
import { boardGaps, dropGaps, gapWrites } from "../archive/gaps.ts";
import { newestThread } from "../archive/read.ts";
import { commit } from "../archive/table.ts";
import type { BoardRef } from "../model/board.ts";
import type { HeldGap } from "../model/gap.ts";

/** Before a copy is merged: takes on its gaps, but for those in what the archive has its own reading of. */
export const inheritGaps = Effect.fnUntraced(function* (
  ref: BoardRef,
  gaps: ReadonlyArray<HeldGap> = [],
) {
  const isNew = (yield* boardCounts(ref)).threads === 0;
  for (const gap of gaps) {
    const { thread } = gap;
    if (thread === undefined ? isNew : !(yield* newestThread(ref, thread)))
      yield* commit(yield* gapWrites(ref, gap, [gap], () => true));
  }
});

/** After it is merged: a thread that was lacking, and that the copy has, is no gap. */
export const closeGaps = (ref: BoardRef, gaps: ReadonlyArray<HeldGap> = []) =>
  Stream.runForEach(
    boardGaps(ref),
    Effect.fnUntraced(function* ({ kind, thread }) {
      if (kind !== "threads" || thread === undefined) return;
      if (gaps.some((gap) => gap.thread === thread && gap.kind === kind))
        return;
      if (!(yield* newestThread(ref, thread))) return;
      yield* dropGaps(ref, thread, (gap) => gap.kind === kind);
    }),
  );
