import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type {
  BoardView,
  Entries,
  ExportRequest,
  Format,
} from "../adapter/exporter.ts";
import type { Losses } from "../adapter/losses.ts";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { boardLacks, listLacks } from "../mirror/lacks.ts";
import { boardName } from "../model/board.ts";
import type { ChosenBoards } from "../query/find-boards.ts";
import { loseCollections } from "./collections.ts";
import { layoutOf } from "./site-layout.ts";

const checkChoice = (
  format: Format,
  { site, boards }: ChosenBoards,
  options: ExportRequest["options"],
) => {
  const renames = boards.some(({ renamed }) => renamed !== undefined);
  if (renames && !format.flags?.some(({ name }) => name === "board")) {
    return failure(
      "usage",
      `--rename does not apply to --to ${format.name}, which keeps the archive's names. Leave it out.`,
    );
  }
  return options.board && (renames || boards.length > 1)
    ? failure(
        "usage",
        `--board names one board. For the boards of ${site}, use --rename old=new alone.`,
      )
    : Effect.void;
};

/** In a site, a post's number alone does not say where a loss is. */
const onBoard = (losses: Losses, board: string): Losses => ({
  ...losses,
  add: (what, where) =>
    losses.add(what, where === undefined ? board : `${board}/${where}`),
});

/** Checks that the format can take these boards, and gives what then asks it to. */
export const exporterFor = Effect.fnUntraced(function* (
  format: Format,
  chosen: ChosenBoards,
  options: ExportRequest["options"],
) {
  yield* checkChoice(format, chosen, options);
  const exporter = yield* Effect.promise(format.load);
  if (!exporter.site && chosen.boards.length > 1) {
    return yield* failure(
      "usage",
      `--to ${format.name} takes one board at a time. Name one of these: ${excerpt(chosen.boards.map(boardName).join(", "), 500)}.`,
    );
  }
  const asSite = chosen.whole ? exporter.site : undefined;
  return Effect.fnUntraced(function* (
    views: ReadonlyArray<BoardView>,
    losses: Losses,
  ) {
    const layouts = yield* Effect.forEach(views, ({ site, board }) =>
      layoutOf(site, board.id),
    );
    const lacks = yield* Effect.forEach(chosen.boards, boardLacks);
    const boards = views.map((view, at): ExportRequest => {
      const renamed = chosen.boards[at]?.renamed;
      return {
        view,
        layout: layouts[at],
        lacks: lacks[at] && listLacks(lacks[at]),
        options: renamed ? { ...options, board: [renamed] } : options,
        losses: asSite ? onBoard(losses, view.board.id) : losses,
      };
    });
    for (const board of format.collections ? [] : boards)
      yield* loseCollections(board.view, board.losses);
    const entries: Entries = asSite
      ? asSite({ boards, options, losses, layout: layouts[0] })
      : Stream.flatMap(Stream.fromIterable(boards), (board) =>
          exporter.entries(board),
        );
    return entries;
  });
});
