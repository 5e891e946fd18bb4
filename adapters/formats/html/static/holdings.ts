import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { ExportRequest } from "../../../../core/adapter/exporter.ts";
import { boardGaps } from "../../../../core/archive/gaps.ts";
import { newestThread } from "../../../../core/archive/read.ts";
import { owedText } from "../../../../core/mirror/lacks.ts";
import { boardRef } from "../../../../core/model/board.ts";
import { fileStates, isInDoubt } from "../../../../core/model/file.ts";
import type { HeldGap } from "../../../../core/model/gap.ts";
import { type FullThread, filesIn } from "../../../../core/model/thread.ts";
import type { Holdings } from "../status-page.ts";

const gapsListed = 50;

/** The gaps that the archive knows of, except in what the view hides. */
const shownGaps = Effect.fnUntraced(function* ({ view }: ExportRequest) {
  const ref = boardRef(view.board);
  const isShown = Effect.fnUntraced(function* ({ thread, post }: HeldGap) {
    if (post !== undefined && !(yield* view.locate({ id: post }))) return false;
    if (thread === undefined || !(yield* newestThread(ref, thread)))
      return true;
    return (yield* view.thread(thread)) !== undefined;
  });
  const all = Stream.concat(
    boardGaps(ref),
    Stream.fromIterable(yield* owedText(ref)),
  );
  return Stream.filterEffect(all, isShown);
});

/** Counts what an export holds of a board, thread by thread. */
export const countHoldings = (request: ExportRequest) => {
  const held = { threads: 0, posts: 0, files: 0 };
  const absent = new Map<string, number>();
  const add = (thread: FullThread): void => {
    held.threads += 1;
    held.posts += thread.posts.length;
    for (const file of filesIn(thread)) {
      if (file.state === "stored" && !isInDoubt(file)) held.files += 1;
      else absent.set(file.state, (absent.get(file.state) ?? 0) + 1);
    }
  };
  const finish = Effect.gen(function* () {
    const isCounted = request.lacks !== undefined;
    const listed = { ...held };
    const gaps: Array<Holdings["gaps"][number]> = [];
    let moreGaps = 0;
    const take = ({ thread, post, kind, amount }: HeldGap) => {
      if (kind !== "pages" && kind !== "details") listed[kind] += amount ?? 1;
      if (gaps.length < gapsListed) gaps.push({ thread, post, kind, amount });
      else moreGaps += 1;
    };
    if (isCounted) {
      yield* Stream.runForEach(yield* shownGaps(request), (gap) =>
        Effect.sync(() => take(gap)),
      );
    }
    const missingFiles = fileStates.flatMap((state) => {
      const amount = absent.get(state) ?? 0;
      listed.files += amount;
      return amount > 0 ? { state, amount } : [];
    });
    const isOpen = gaps.length > 0 || absent.has("pending");
    const verdict = isOpen ? "incomplete" : isCounted ? undefined : "uncounted";
    return {
      verdict,
      held,
      listed,
      gaps,
      moreGaps,
      missingFiles,
    } satisfies Holdings;
  });
  return { held, add, finish };
};
