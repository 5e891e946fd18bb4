import * as Effect from "effect/Effect";
import {
  type BoardCard,
  boardsPage,
} from "../../../adapters/formats/html/boards-page.ts";
import { boardStatus } from "../../../core/archive/status.ts";
import { boards } from "../../../core/archive/tables.ts";
import type { Board } from "../../../core/model/board.ts";
import type { Audience, PageRoute } from "../route.ts";
import { listOf, named, objectOf } from "../schemas.ts";

export const cardOf = (board: Board, audience: Audience) =>
  Effect.map(boardStatus(board), (status): BoardCard => {
    const hidden = audience.includeDeleted ? 0 : status.deletedThreads;
    return {
      // The other totals count what moderators removed.
      ...(audience.isOwner && status),
      site: status.site,
      board: status.board,
      title: status.title,
      description: board.description ?? null,
      kind: board.kind ?? "imageboard",
      engine: status.engine,
      threads: status.threads - hidden,
      lastSuccess: status.lastSuccess,
      failing: status.lastError !== null,
    };
  });

export const boardsRoute: PageRoute = {
  path: "/",
  summary: "The boards, with their health",
  schema: objectOf({ boards: listOf(named("Board")) }),
  page: Effect.fnUntraced(function* (visit) {
    const cards = yield* Effect.forEach(yield* boards.list([]), (board) =>
      cardOf(board, visit),
    );
    return {
      html: (setting) => boardsPage(setting, cards),
      json: () => ({ boards: cards }),
    };
  }),
};
