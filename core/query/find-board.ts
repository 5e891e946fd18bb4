import * as Effect from "effect/Effect";
import { Adapters } from "../adapter/adapter.ts";
import { boards, sites } from "../archive/tables.ts";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { didYouMean } from "../base/suggest.ts";
import { addressesOf, isUnder, pastedUrls } from "../config/addresses.ts";
import { Configuration } from "../config/configuration.ts";
import { type BoardRef, boardName, boardRef } from "../model/board.ts";

/** The held board that `site/board`, or any URL of it, names. Nothing is sent. */
export const findBoard = Effect.fnUntraced(function* (given: string) {
  const held = (yield* boards.list([])).map(boardRef);
  const named = held.find(
    (ref) => boardName(ref) === given.replace(/\/+$/, ""),
  );
  if (named) return named;
  const config = yield* Configuration;
  const { engines } = yield* Adapters;
  const [url] = pastedUrls(given);
  const meant: BoardRef[] = [];
  for (const site of url ? yield* sites.list([]) : []) {
    const importer = engines.find(({ name }) => name === site.engine)?.importer;
    for (const root of addressesOf(config, site.name, site.url)) {
      if (!url || !isUnder(url, root)) continue;
      const located = (importer?.locate(url) ?? []).filter((at) =>
        isUnder(new URL(root), at.root),
      );
      const first = url.pathname
        .slice(new URL(root).pathname.length)
        .split("/")[0];
      for (const board of [...located.map((at) => at.board), first]) {
        meant.push(
          ...held.filter(
            (ref) => ref.site === site.name && ref.board === board,
          ),
        );
      }
    }
  }
  if (meant[0]) return meant[0];
  return yield* failure(
    "not-found",
    `The archive has no board "${excerpt(given)}".${didYouMean(given, held.map(boardName))} "bump status" lists what it holds.`,
  );
});
