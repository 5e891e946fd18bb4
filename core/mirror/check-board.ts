import * as Effect from "effect/Effect";
import { holdsBoard } from "../archive/boards.ts";
import { newestThread } from "../archive/read.ts";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { didYouMean } from "../base/suggest.ts";
import { type Link, openLink } from "../net/link.ts";
import { type Target, targetRef } from "./target.ts";

/** Says that a site lacks a board, with those that it lists. */
export const noSuchBoard = Effect.fnUntraced(function* (
  { adapter, client }: Link,
  board: string,
) {
  const listed = yield* Effect.orElseSucceed(
    adapter.importer.boards?.(client) ?? Effect.succeed([]),
    () => [],
  );
  const ids = listed.map(({ id }) => id);
  const remedy =
    ids.length > 0
      ? ` Its boards are ${excerpt(ids.join(", "), 300)}.`
      : " Check its spelling.";
  return yield* failure(
    "not-found",
    `${client.root()} has no board "${excerpt(board)}".${didYouMean(board, ids)}${remedy}`,
  );
});

/** Asks the site for a board or thread that is not held. It fails as `not-found` if there is none. */
export const checkTarget = Effect.fnUntraced(function* (target: Target) {
  const { site, board, thread } = target;
  const ref = targetRef(target);
  const link = yield* openLink(site, board);
  const { client } = link;
  const { importer } = link.adapter;
  const isKnown =
    (yield* holdsBoard(ref)) ||
    importer.feed?.board.id === board ||
    // It costs less than a catalog, but of a booru it tells only the engine.
    (!importer.feed &&
      (yield* importer.recognize(client, { root: client.root(), board })));
  if (!isKnown && importer.catalog) {
    const { kind } = yield* importer.catalog(client, board);
    if (kind === "absent") return yield* noSuchBoard(link, board);
  }
  if (thread === undefined || (yield* newestThread(ref, thread))) return;
  if ((yield* importer.thread(client, board, thread)).kind !== "absent") return;
  return yield* failure(
    "not-found",
    `${site.name}/${board} has no thread ${excerpt(thread)}. Check its address.`,
  );
});
