import * as Effect from "effect/Effect";
import { boards, sites } from "../archive/tables.ts";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { didYouMean } from "../base/suggest.ts";
import { addressesOf, isUnder, pastedUrls } from "../config/addresses.ts";
import { Configuration } from "../config/configuration.ts";
import { type BoardRef, boardRef } from "../model/board.ts";
import { findBoard } from "./find-board.ts";

/** The values of `--rename` and `--leave-out`. */
export interface BoardChoices {
  readonly rename?: ReadonlyArray<string>;
  readonly leaveOut?: ReadonlyArray<string>;
}

export interface ChosenBoard extends BoardRef {
  /** The name that it is to have, if the user gave one. */
  readonly renamed?: string;
}

export interface ChosenBoards {
  readonly site: string;
  /** A site was named, and not one board of it. */
  readonly whole: boolean;
  /** At least one, by name. */
  readonly boards: ReadonlyArray<ChosenBoard>;
}

/** The held site that a name, or the address of its home page, means. */
const findSite = Effect.fnUntraced(function* (given: string) {
  const config = yield* Configuration;
  const held = yield* sites.list([]);
  const [url] = pastedUrls(given);
  const isHome = (root: string) =>
    url !== undefined &&
    isUnder(url, root) &&
    /^(?:index\.\w+)?$/.test(url.pathname.slice(new URL(root).pathname.length));
  return (
    held.find(({ name }) => name === given.replace(/\/+$/, "")) ??
    held.find((site) => addressesOf(config, site.name, site.url).some(isHome))
  );
});

const choose = Effect.fnUntraced(function* (
  held: ReadonlyArray<BoardRef>,
  { rename = [], leaveOut = [] }: BoardChoices,
) {
  const ids = held.map(({ board }) => board);
  const unknown = (flag: string, id: string) =>
    failure(
      "usage",
      `--${flag}: "${excerpt(id)}" is none of these boards: ${excerpt(ids.join(", "), 500)}.${didYouMean(id, ids)}`,
    );
  for (const id of leaveOut) {
    if (!ids.includes(id)) return yield* unknown("leave-out", id);
  }
  const names = new Map<string, string>();
  for (const pair of rename) {
    const [, id, name] = /^(.+)=([^=]+)$/s.exec(pair) ?? [];
    if (id === undefined || name === undefined || names.has(id)) {
      return yield* failure(
        "usage",
        `--rename names each board once, as "b=random", not "${excerpt(pair)}".`,
      );
    }
    if (!ids.includes(id)) return yield* unknown("rename", id);
    names.set(id, name);
  }
  const chosen: ChosenBoard[] = held
    .filter(({ board }) => !leaveOut.includes(board))
    .map((ref) => ({ ...ref, renamed: names.get(ref.board) }));
  if (chosen.length === 0) {
    return yield* failure("usage", "--leave-out leaves no board. Keep one.");
  }
  const taken = chosen.map(({ board, renamed }) => renamed ?? board);
  const twice = taken.find((name, at) => taken.indexOf(name) < at);
  if (twice === undefined) return chosen;
  return yield* failure(
    "usage",
    `--rename gives two boards the name "${excerpt(twice)}". Give each its own.`,
  );
});

/** The held boards that a board or a whole site names. Nothing is sent. */
export const findBoards = Effect.fnUntraced(function* (
  given: string,
  choices: BoardChoices = {},
) {
  const ofSite = Effect.fnUntraced(function* () {
    const site = yield* findSite(given);
    return site ? (yield* boards.list([site.name])).map(boardRef) : [];
  });
  const found = yield* findBoard(given).pipe(
    Effect.map((ref) => ({ whole: false, held: [ref] })),
    Effect.catchAll((error) =>
      Effect.flatMap(ofSite(), (held) =>
        held.length > 0 ? Effect.succeed({ whole: true, held }) : error,
      ),
    ),
  );
  const chosen: ChosenBoards = {
    site: found.held[0]?.site ?? given,
    whole: found.whole,
    boards: yield* choose(found.held, choices),
  };
  return chosen;
});
