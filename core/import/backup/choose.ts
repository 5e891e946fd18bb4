import * as Effect from "effect/Effect";
import { failure } from "../../base/error.ts";
import { excerpt } from "../../base/printable.ts";
import { warn } from "../../base/reporter.ts";
import type { Gathered, GatheredSite } from "./gather.ts";

const listOf = (names: Iterable<string>) => excerpt([...names].join(", "), 300);

/** Two sites' numbers would clash, so one import takes one site. */
export const chooseSite = (
  { sites, condition }: Gathered,
  database: string | undefined,
) => {
  const named = sites.filter(({ name }) => (database ?? name) === name);
  if (named[0] && named.length === 1) return Effect.succeed(named[0]);
  if (sites.length > 0) {
    const names = listOf(sites.map(({ name }) => `"${name}"`));
    return failure(
      "usage",
      `it holds posts in these databases or table prefixes: ${names}. Name one with --database.`,
    );
  }
  const cause = condition.cut
    ? "It is cut short or corrupt; get another copy."
    : condition.unreadable.size > 0
      ? "Its rows do not say what their columns are; dump it with CREATE TABLE or with column names."
      : "Check that it is of the site's own database, with the data.";
  return failure(
    "not-found",
    `it holds no post of vichan, Tinyboard, infinity, LynxChan, jschan or Asagi. ${cause}`,
  );
};

/** The boards that the site showed, or the one that `--board` picks or renames. */
export const chooseBoards = Effect.fnUntraced(function* (
  site: GatheredSite,
  wanted: string | undefined,
) {
  const all = [...site.boards.values()];
  const used = all.filter(({ posts }) => posts > 0);
  if (wanted !== undefined) {
    const picked = used.filter(({ id }) => id === wanted || used.length === 1);
    if (picked.length > 0) return picked;
    return yield* failure(
      "usage",
      `it holds no board "${excerpt(wanted)}". Its boards are ${listOf(used.map(({ id }) => id))}.`,
    );
  }
  const hasList = all.some(({ listing }) => listing);
  const hidden = new Set(
    used.filter(({ listing }) => (listing ? listing.unlisted : hasList)),
  );
  const shown = used.filter((board) => !hidden.has(board));
  const left = `The site did not list ${listOf([...hidden].map(({ id }) => id))}. Such a board is imported only if --board names it.`;
  if (shown.length === 0) return yield* failure("usage", left);
  if (hidden.size > 0) yield* warn(left);
  return shown;
});
