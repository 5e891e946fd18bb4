import * as Effect from "effect/Effect";
import { boards, threadKey, threads } from "../archive/tables.ts";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { bumpCommand } from "../base/shell.ts";
import { didYouMean } from "../base/suggest.ts";
import { type BoardRef, boardName, boardRef } from "../model/board.ts";
import type { ThreadRef } from "../model/thread.ts";
import { meaningsOf, type Named, resolveName } from "./resolve.ts";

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
  /** This thread, or a post of it, was named, and not its whole board. */
  readonly thread?: ThreadRef;
}

const choose = Effect.fnUntraced(function* (
  held: ReadonlyArray<BoardRef>,
  { rename = [], leaveOut = [] }: BoardChoices,
) {
  const ids = held.map(({ board }) => board);
  const idOf = Effect.fnUntraced(function* (flag: string, given: string) {
    if (ids.includes(given)) return given;
    const site = held[0]?.site;
    for (const found of yield* meaningsOf(given, { site })) {
      if (found.kind !== "board" || found.ref.site !== site) continue;
      if (ids.includes(found.ref.board)) return found.ref.board;
    }
    return yield* failure(
      "usage",
      `--${flag}: "${excerpt(given)}" is none of these boards: ${excerpt(ids.join(", "), 500)}.${didYouMean(given, ids)}`,
    );
  });
  const left = yield* Effect.forEach(leaveOut, (one) => idOf("leave-out", one));
  const names = new Map<string, string>();
  for (const pair of rename) {
    const [, old, name] = /^(.+)=\/?([^=]+?)\/?$/s.exec(pair) ?? [];
    const id = old && (yield* idOf("rename", old));
    if (id === undefined || name === undefined || names.has(id)) {
      return yield* failure(
        "usage",
        `--rename names each board once, as "b=random", not "${excerpt(pair)}".`,
      );
    }
    names.set(id, name);
  }
  const chosen: ChosenBoard[] = held
    .filter(({ board }) => !left.includes(board))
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

/** The site's boards, the board, or the board of the thread or post. */
const boardsOf = Effect.fnUntraced(function* (given: string, found: Named) {
  if (found.kind === "file") {
    return yield* failure(
      "usage",
      `${excerpt(given, 200)} is a file, and this command takes boards. "${bumpCommand("search", `hash:${found.hash}`)}" names its posts.`,
    );
  }
  if (found.kind === "board" && found.search && found.search !== "*") {
    return yield* failure(
      "usage",
      `${excerpt(given, 200)} is a search of ${found.name}. Name that board, and for a part of it give --where, if the command has it.`,
    );
  }
  if (found.kind !== "site") {
    const { site, board } =
      found.kind === "post" ? found.ref.thread : found.ref;
    return [{ site, board }];
  }
  const held = (yield* boards.list([found.site])).map(boardRef);
  if (held.length > 0) return held;
  return yield* failure(
    "not-found",
    `The archive has no board of ${found.site}. "${bumpCommand("status")}" lists what it holds.`,
  );
});

/** What a command is to work on: a whole site, a board, or one thread. */
export const findBoards = Effect.fnUntraced(function* (
  given: string,
  choices: BoardChoices = {},
) {
  const found = yield* resolveName(given, { commandLine: true });
  const held = yield* boardsOf(given, found);
  const chosen: ChosenBoards = {
    site: held[0]?.site ?? given,
    whole: found.kind === "site",
    boards: yield* choose(held, choices),
    ...(found.kind === "thread" && { thread: found.ref }),
    ...(found.kind === "post" && { thread: found.ref.thread }),
  };
  return chosen;
});

/** A named thread that would be left out must not make an empty success. */
export const checkShown = Effect.fnUntraced(function* (
  { thread }: ChosenBoards,
  includeDeleted = false,
) {
  if (thread === undefined || includeDeleted) return;
  if ((yield* threads.get(threadKey(thread)))?.state !== "deleted") return;
  return yield* failure(
    "usage",
    `Moderators removed ${boardName(thread)}/${thread.id}. To take it all the same, give --include-deleted.`,
  );
});

/** For `taker`, a command or flag that takes one board, no more and no less. */
export const findBoard = Effect.fnUntraced(function* (
  given: string,
  taker: string,
) {
  const { boards, whole, thread } = yield* findBoards(given);
  if (boards[0] && !whole && !thread) return boards[0];
  return yield* failure(
    "usage",
    `${taker} takes one whole board, and ${excerpt(given, 200)} is ${whole ? "a site. Name one of these" : "only a part of one. For all of it, name"}: ${excerpt(boards.map(boardName).join(", "), 500)}`,
  );
});
