import * as Effect from "effect/Effect";
import { sameJson } from "../base/digest.ts";
import type { Reason } from "../base/error.ts";
import type { BoardInfo, BoardRef, SiteRecord } from "../model/board.ts";
import { boardBlock, isBlocked } from "./blocks.ts";
import { commit, type Reading, table } from "./table.ts";
import { boards, sites } from "./tables.ts";

/** How the last passes over a board went. */
export interface Health {
  readonly lastAttempt: number;
  readonly lastSuccess: number | null;
  readonly lastError: { readonly reason: Reason; readonly text: string } | null;
}

/** By `boardKey`. */
export const health = table<Health>("health");

export const rememberSite = Effect.fnUntraced(function* (site: SiteRecord) {
  const held = yield* sites.get([site.name]);
  if (!sameJson(held, site)) yield* commit([sites.put([site.name], site)]);
});

/** Adds the board, or what is newly known of it. Nothing known is forgotten. */
export const rememberBoard = Effect.fnUntraced(function* (
  site: string,
  info: BoardInfo,
) {
  // A pass that outlasts a purge must not bring the board's record back.
  if (yield* isBlocked([boardBlock({ site, board: info.id })])) return;
  const held = yield* boards.get([site, info.id]);
  const board = {
    site,
    id: info.id,
    title: info.title || held?.title,
    description: info.description || held?.description,
    kind: info.kind ?? held?.kind,
  };
  if (!sameJson(held, board))
    yield* commit([boards.put([site, info.id], board)]);
});

export const holdsBoard = (ref: BoardRef): Reading<boolean> =>
  Effect.map(boards.get([ref.site, ref.board]), (held) => held !== undefined);
