import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import { boardKey } from "../archive/tables.ts";
import { warn } from "../base/reporter.ts";
import { bumpCommand } from "../base/shell.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import { amend, publications } from "./publications.ts";

/**
 * Takes what a purge removed from these boards off every node that they were
 * published to. False if a node is still to be told: `status` then shows it.
 */
export const withdrawPurged = Effect.fnUntraced(function* (
  boards: ReadonlyArray<BoardRef>,
) {
  const lists = yield* Effect.forEach(boards, (ref) =>
    publications.list(boardKey(ref)),
  );
  const places = lists.flat();
  if (places.length === 0) return true;
  const purged = yield* Clock.currentTimeMillis;
  yield* Effect.forEach(places, (place) => amend(place, () => ({ purged })));
  const { catchUp } = yield* Effect.promise(() => import("./publish.ts"));
  const [waiting] = yield* Effect.partition(places, (place) =>
    Effect.tapError(catchUp(place), ({ message }) =>
      warn(
        `What was purged from ${boardName(place)} is still on IPFS. ${message} Then run "${bumpCommand("publish", boardName(place), "--api", place.api)}".`,
      ),
    ),
  );
  return waiting.length === 0;
});
