import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { boardGaps } from "../archive/gaps.ts";
import { owedText } from "../mirror/lacks.ts";
import type { BoardRef } from "../model/board.ts";
import type { HeldGap } from "../model/gap.ts";

/** In characters. A reader refuses a header of more than 1 MB. */
const room = 150_000;

/** What a copy of a board lacks. Gaps for which its header has no room are summed. */
export const gapsOfCopy = Effect.fnUntraced(function* (ref: BoardRef) {
  const named = yield* Stream.runCollect(boardGaps(ref));
  const listed: HeldGap[] = [];
  const rest = new Map<HeldGap["kind"], number>();
  let used = 0;
  for (const gap of [...named, ...(yield* owedText(ref))]) {
    used += JSON.stringify(gap).length;
    if (used <= room) listed.push(gap);
    else rest.set(gap.kind, (rest.get(gap.kind) ?? 0) + (gap.amount ?? 1));
  }
  const reason = "it had more gaps than it could name";
  for (const [kind, amount] of rest)
    listed.push({ source: "a pack", kind, amount, reason });
  return listed.length > 0 ? listed : undefined;
});
