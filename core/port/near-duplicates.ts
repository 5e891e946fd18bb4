import * as Effect from "effect/Effect";
import type { DraftFile } from "../adapter/poster.ts";
import { boardKey, postKey, uses } from "../archive/tables.ts";
import { intensitiesOf } from "../media/measure-blobs.ts";
import { similarTo } from "../media/similar.ts";
import type { BoardRef } from "../model/board.ts";
import type { PostRef } from "../model/thread.ts";
import type { Job } from "./job.ts";

/** Flat pictures and pages of text match by the thousand. */
const mostMatches = 20;

const firstUse = (sha256: string, board: BoardRef) =>
  Effect.map(
    uses.list([sha256, ...boardKey(board)], { limit: 1 }),
    ([use]) => use,
  );

/** In the order of the survey, which has measured what came before. */
const precedes = (one: PostRef, other: PostRef): boolean =>
  postKey(one).join("\0") <= postKey(other).join("\0");

/** The posts whose pictures look like this one but are other bytes: a hint, no more. */
export const nearDuplicates = Effect.fnUntraced(function* (
  { view, port }: Job,
  post: PostRef,
  { sha256, mime }: DraftFile,
) {
  if (!mime.startsWith("image/") || !(yield* intensitiesOf(sha256))) return [];
  let earlier: string | undefined;
  let onTarget: string | undefined;
  for (const match of yield* similarTo(sha256, { limit: mostMatches })) {
    onTarget ??= (yield* firstUse(match.sha256, port.target))?.id;
    const use = earlier
      ? undefined
      : yield* firstUse(match.sha256, port.source);
    if (use && precedes(use, post) && (yield* view.locate(use, use.time)))
      earlier = use.id;
  }
  return Object.entries({
    "a picture looks like an earlier one": earlier,
    "a picture looks like one on the target, as last mirrored": onTarget,
  }).flatMap(([what, like]) => (like === undefined ? [] : { what, like }));
});
