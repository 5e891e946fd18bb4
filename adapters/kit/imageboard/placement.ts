import * as Effect from "effect/Effect";
import {
  type Archive,
  type BoardView,
  type BumpError,
  type ExportRequest,
  excerpt,
  failure,
} from "../../../core/index.ts";
import {
  boardsOf,
  type Numbering,
  numberingOf,
} from "../../../core/writing.ts";

/** Which names a target allows a board. */
export interface UriRule {
  /** Matches each character that is not allowed. */
  readonly banned: RegExp;
  readonly length: number;
  /** What is allowed, in words. */
  readonly allowed: string;
  /** Names of the engine's own folders and pages. */
  readonly reserved?: ReadonlyArray<string>;
}

/** Where a board of the archive stands on the target. */
export interface Placement {
  readonly uri: string;
  readonly offset: number;
  readonly numbering: Numbering;
}

export interface Placements {
  readonly own: Placement;
  /** This board and those of --link-board, by their names in the archive. */
  readonly named: ReadonlySet<string>;
  /** By the archive's name for a board; nothing if the target may lack it. */
  readonly of: (
    board: string,
  ) => Effect.Effect<Placement | undefined, BumpError, Archive>;
}

type Options = ExportRequest["options"];

/** All three engines keep numbers in signed 32-bit fields. */
export const maxNumber = 2 ** 31 - 1;

/** The board's own name, without what the target does not allow. */
export const defaultUri = (id: string, rule: UriRule): string => {
  const uri =
    [id, id.toLowerCase()].find((name) => name.search(rule.banned) < 0) ??
    id.toLowerCase().replace(rule.banned, "");
  const usable = uri !== "" && !rule.reserved?.includes(uri.toLowerCase());
  return (usable ? uri : `${uri}board`).slice(0, rule.length);
};

/** The value of a flag that may be given once. */
export const soleValue = (options: Options, name: string) =>
  (options[name]?.length ?? 0) > 1
    ? failure("usage", `--${name} is given more than once. Keep one.`)
    : Effect.succeed(options[name]?.[0]);

const checkUri = (flag: string, uri: string, rule: UriRule) =>
  uri === defaultUri(uri, rule)
    ? Effect.succeed(uri)
    : failure(
        "usage",
        `--${flag}: the target cannot have a board "${excerpt(uri)}". Use up to ${rule.length} ${rule.allowed}, and none of the engine's own paths; "${defaultUri(uri, rule)}" would do.`,
      );

/**
 * Reads --board, --offset and --link-board. With `together`, and without the
 * first two, every other board of the site is taken to be exported as it is.
 */
export const placeBoards = Effect.fnUntraced(function* (
  view: BoardView,
  options: Options,
  rule: UriRule,
  together: boolean,
) {
  const site = view.site.name;
  const held = new Set((yield* boardsOf(view)).map(({ id }) => id));
  const place = Effect.fnUntraced(function* (
    board: string,
    uri = defaultUri(board, rule),
    offset = 0,
  ) {
    if (!held.has(board)) return undefined;
    return { uri, offset, numbering: yield* numberingOf(view, board) };
  });
  const placed = new Map<string, Placement | undefined>();
  const placeAsTold = Effect.fnUntraced(function* (
    flag: string,
    board: string,
    uri: string | undefined,
    offset = "0",
  ) {
    if (uri !== undefined) yield* checkUri(flag, uri, rule);
    const placement = yield* place(board, uri, Number(offset));
    if (placement === undefined) {
      return yield* failure(
        "usage",
        `--${flag}: the archive has no board ${site}/${excerpt(board)}. "bump status" lists what it holds.`,
      );
    }
    const { highest } = placement.numbering;
    if (highest + placement.offset >= maxNumber) {
      return yield* failure(
        "usage",
        `The numbers of ${site}/${board} reach ${highest}, and the target's end at ${maxNumber}. Give an offset below ${maxNumber - highest}.`,
      );
    }
    placed.set(board, placement);
    return placement;
  });

  const uri = yield* soleValue(options, "board");
  const offset = yield* soleValue(options, "offset");
  if (offset !== undefined && !/^\d+$/.test(offset)) {
    return yield* failure(
      "usage",
      `--offset takes a whole number, 0 or more, not "${excerpt(offset)}".`,
    );
  }
  const own = yield* placeAsTold("board", view.board.id, uri, offset);
  for (const value of options["link-board"] ?? []) {
    const [, board, to, by] =
      /^([^=+]+)(?:=([^=+]+))?(?:\+(\d+))?$/.exec(value) ?? [];
    // So that one list of boards serves the export of each of them.
    if (value === view.board.id) continue;
    if (board === undefined || placed.has(board)) {
      return yield* failure(
        "usage",
        `--link-board names each other board once, as "b", "b=random" or "b=random+1000", not "${excerpt(value)}".`,
      );
    }
    yield* placeAsTold("link-board", board, to, by);
  }
  const guess = together && uri === undefined && offset === undefined;
  const placements: Placements = {
    own,
    named: new Set(placed.keys()),
    of: Effect.fnUntraced(function* (board) {
      if (!guess || placed.has(board)) return placed.get(board);
      const placement = yield* place(board);
      if (placement) placed.set(board, placement);
      return placement;
    }),
  };
  return placements;
});
