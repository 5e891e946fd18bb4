import * as Effect from "effect/Effect";
import { boards } from "../archive/tables.ts";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { bumpCommand } from "../base/shell.ts";
import { nearest } from "../base/suggest.ts";
import { pastedUrls } from "../config/addresses.ts";
import { numberOf, type Pointer, pointerName } from "./pointer.ts";
import {
  addressedSites,
  likeliest,
  pointersOf,
  type Scope,
  tidied,
} from "./pointers.ts";
import { isHeld, recordsAt } from "./records.ts";
import { mayBeFile } from "./site-address.ts";

/** The pointer with its site and board spelt as the archive has them. */
const respelt = Effect.fnUntraced(function* (
  pointer: Pointer,
  sites: ReadonlyArray<string>,
) {
  const { board: typed } = pointer;
  const site = nearest(pointer.site, sites);
  if (site === undefined || typed === undefined) return site && { site };
  const ids = (yield* boards.list([site])).map(({ id }) => id);
  // What it lacks may be a post's number, and the board would be far more.
  const signs = (id: string) => id.replace(/[^\d/]/g, "");
  const board = nearest(
    typed,
    ids.filter((id) => signs(id) === signs(typed)),
  );
  return board && { ...pointer, site, board };
});

/** A held thing of the same kind, whose name differs by a slip. */
const suggestion = Effect.fnUntraced(function* (
  text: string,
  scope: Scope & { readonly public?: boolean },
) {
  const sites = yield* addressedSites;
  const names = sites.map(({ name }) => name);
  const [, host = "", path = ""] =
    /^(?:\w+:\/\/)?(?:www\.)?([^/]*)(.*)/s.exec(text) ?? [];
  const near = nearest(host, names);
  // An old import does not say where it came from, so its path alone may fit.
  const homeless = sites.filter(
    ({ own, other }) => /\/./.test(path) && own.length + other.length === 0,
  );
  const others = [near ?? [], homeless.map(({ name }) => name)].flat();
  for (const spelling of [text, ...others.map((name) => name + path)]) {
    for (const pointer of (yield* pointersOf(spelling, scope)).flat()) {
      const meant = yield* respelt(pointer, names);
      if (!meant || !(yield* isHeld(meant))) continue;
      const [found] = yield* recordsAt(meant, scope.public);
      if (found && !found.partial) return found.name;
      break;
    }
  }
});

/** The failure for a text that names nothing in the archive. */
export const whyUnknown = Effect.fnUntraced(function* (
  given: string,
  scope: Scope & { readonly public?: boolean },
) {
  const text = tidied(given);
  const shown = excerpt(given, 200);
  const [url] = pastedUrls(text);
  const [held, ...others] = yield* likeliest(given, isHeld, scope);
  if (held !== undefined) {
    const board = pointerName({ site: held.site, board: held.board });
    const id = numberOf(held);
    const kind = held.post ? "post" : held.thread ? "thread" : "post or thread";
    return yield* id !== undefined && (!held.number || /^c?\d+$/.test(id))
      ? failure(
          "not-found",
          `${others.length > 0 ? "The archive" : board} holds no ${kind} ${excerpt(id)}. "bump search" finds posts.`,
        )
      : failure(
          "usage",
          `Cannot tell what ${shown} stands for${url && mayBeFile(url) ? ": no file in the archive has that address" : ""}. Give the address of its post, or write ${board}/<number>.`,
        );
  }
  if (/^(?=.*[a-f])(?=.*\d)[0-9a-f]{8,}(?:\.*|…)$/i.test(text)) {
    return yield* failure(
      "usage",
      `"${shown}" is no whole MD5, SHA-256 or SHA-512. "bump search" prints whole hashes.`,
    );
  }
  const meant = yield* suggestion(text, scope);
  const hint = meant === undefined ? "" : ` Did you mean "${meant}"?`;
  return yield* failure(
    "not-found",
    `The archive has no board, post or file "${shown}".${hint} "${bumpCommand("status")}" lists what it holds.`,
  );
});
