import * as Effect from "effect/Effect";
import {
  type Archive,
  type BoardView,
  type BumpError,
  type ExportRequest,
  excerpt,
  failure,
  type SiteRequest,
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
  /** The exported boards and those of --link-board, by their names in the archive. */
  readonly named: ReadonlySet<string>;
  /** By the archive's name for a board; nothing if the target may lack it. */
  readonly of: (
    board: string,
  ) => Effect.Effect<Placement | undefined, BumpError, Archive>;
}

export interface PlacedBoard extends ExportRequest {
  readonly placements: Placements;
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

/** The values of --offset: for the boards of a name, and under "" for the rest. */
const offsetsIn = Effect.fnUntraced(function* (
  { offset = [] }: Options,
  names: ReadonlyArray<string>,
) {
  const offsets = new Map<string, number>();
  for (const value of offset) {
    const [, name = "", digits] = /^(?:(.+)=)?(\d+)$/.exec(value) ?? [];
    if (digits === undefined || (name !== "" && !names.includes(name))) {
      return yield* failure(
        "usage",
        `--offset takes a whole number, 0 or more, alone or for one board as "${names[0]}=1000", not "${excerpt(value)}".`,
      );
    }
    if (offsets.has(name)) {
      return yield* failure(
        "usage",
        "--offset is given more than once. Keep one.",
      );
    }
    offsets.set(name, Number(digits));
  }
  return offsets;
});

/**
 * Reads --board, --offset and --link-board, and places each exported board. With
 * `guess`, every other board of the site is taken to be exported as it is.
 */
export const placeSite = Effect.fnUntraced(function* (
  { boards, options }: Pick<SiteRequest, "boards" | "options">,
  rule: UriRule,
  guess = false,
) {
  const placed = new Map<string, Placement>();
  const place = Effect.fnUntraced(function* (
    view: BoardView,
    board: string,
    uri = defaultUri(board, rule),
    offset = 0,
  ) {
    const numbering = yield* numberingOf(view, board);
    const { highest } = numbering;
    if (highest + offset >= maxNumber) {
      return yield* failure(
        "usage",
        `The numbers of ${view.site.name}/${board} reach ${highest}, and the target's end at ${maxNumber}. Give an offset below ${maxNumber - highest}.`,
      );
    }
    const placement: Placement = { uri, offset, numbering };
    placed.set(board, placement);
    return placement;
  });

  const named = yield* Effect.forEach(
    boards,
    Effect.fnUntraced(function* (request) {
      const given = yield* soleValue(request.options, "board");
      const flag = options.board ? "board" : "rename";
      if (given !== undefined) yield* checkUri(flag, given, rule);
      return { request, uri: given ?? defaultUri(request.view.board.id, rule) };
    }),
  );
  const uris = named.map(({ uri }) => uri);
  // Neither vichan's tables nor every file system tells the cases apart.
  const folded = uris.map((uri) => uri.toLowerCase());
  const twice = folded.find((uri, at) => folded.indexOf(uri) < at);
  if (twice !== undefined) {
    return yield* failure(
      "usage",
      `Two boards would be /${twice}/ on the target. Give one another name with --rename.`,
    );
  }
  const ids = boards.map(({ view }) => view.board.id);
  const offsets = yield* offsetsIn(options, [...uris, ...ids]);
  const exported = yield* Effect.forEach(named, ({ request, uri }) => {
    const { id } = request.view.board;
    const byOldName = uris.includes(id) ? undefined : offsets.get(id);
    const offset = offsets.get(uri) ?? byOldName ?? offsets.get("");
    return Effect.map(place(request.view, id, uri, offset), (own) => ({
      request,
      own,
    }));
  });

  const view = boards[0]?.view;
  if (view === undefined) return [];
  const held = new Set((yield* boardsOf(view)).map(({ id }) => id));
  for (const value of options["link-board"] ?? []) {
    const [, board, to, by = "0"] =
      /^([^=+]+)(?:=([^=+]+))?(?:\+(\d+))?$/.exec(value) ?? [];
    // So that one list of boards serves the export of each of them.
    if (ids.includes(value)) continue;
    if (board === undefined || placed.has(board)) {
      return yield* failure(
        "usage",
        `--link-board names each other board once, as "b", "b=random" or "b=random+1000", not "${excerpt(value)}".`,
      );
    }
    if (to !== undefined) yield* checkUri("link-board", to, rule);
    if (!held.has(board)) {
      return yield* failure(
        "usage",
        `--link-board: the archive has no board ${view.site.name}/${excerpt(board)}. "bump status" lists what it holds.`,
      );
    }
    yield* place(view, board, to, Number(by));
  }
  const shared: Omit<Placements, "own"> = {
    named: new Set(placed.keys()),
    of: (board) =>
      guess && held.has(board) && !placed.has(board)
        ? place(view, board)
        : Effect.succeed(placed.get(board)),
  };
  return exported.map(
    ({ request, own }): PlacedBoard => ({
      ...request,
      placements: { ...shared, own },
    }),
  );
});
