import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import {
  collected,
  collectedKey,
  collectedWrites,
  collections,
} from "../archive/collections.ts";
import { commit } from "../archive/table.ts";
import { boardKey } from "../archive/tables.ts";
import { excerpt } from "../base/printable.ts";
import { count } from "../base/units.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import type { Finding } from "./finding.ts";

/**
 * Checks that each thread of a pool or gallery leads back to it. An entry too
 * many does no harm: readers hold each against the collection itself.
 */
export const checkCollections = (ref: BoardRef) =>
  Stream.mapConcatEffect(
    collections.values(boardKey(ref)),
    Effect.fnUntraced(function* (one) {
      const found = yield* collected.getMany(
        one.threads.map((id) => collectedKey(ref, id, one.id)),
      );
      const lacking = found.filter((id) => id !== one.id).length;
      const finding: Finding = {
        kind: "index",
        where: `${boardName(ref)}: ${one.kind} ${excerpt(one.id)}`,
        what: `${count(lacking, "image")} of it cannot be traced to it`,
        repair: Effect.suspend(() => commit(collectedWrites(ref, one))),
      };
      return lacking > 0 ? [finding] : [];
    }),
  );
