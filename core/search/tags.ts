import type { BoardRef } from "../model/board.ts";
import type { Post, Tag } from "../model/post.ts";
import { placeOf } from "../query/facts.ts";
import { foldLabel } from "../query/words.ts";
import type { Index } from "./database.ts";

/** A tag of a board, with how many of its posts have it. */
export interface CountedTag extends Tag {
  readonly uses: number;
}

/** One post's use of a tag. */
type Use = readonly [name: string, category: string, isPublic: boolean];

export type Tagged = readonly [thread: number, place: string, uses: Use[]];

const among = "IN (SELECT value FROM json_each(?))";

/** SQLite would end a text at a NUL. */
const storable = (text: string): string =>
  text.toWellFormed().replaceAll("\0", "\ufffd");

export const tagUses = (post: Post, isPublic: boolean): Use[] =>
  post.tags.map(({ name, category }) => [
    storable(name),
    storable(category ?? ""),
    isPublic,
  ]);

/** The rows of these tags, by their JSON; new ones are added. */
const enterTags = (index: Index, tags: ReadonlySet<string>) => {
  const keys = [...tags];
  const wanted = JSON.stringify(
    keys.map((key) => {
      const [place, name, category] = JSON.parse(key);
      return [place, foldLabel(name), name, category];
    }),
  );
  const parts = "value ->> 0, value ->> 1, value ->> 2, value ->> 3";
  index.run(
    `INSERT OR IGNORE INTO tag (place, folded, name, category) SELECT ${parts} FROM json_each(?)`,
    wanted,
  );
  const rows = index.column(
    `SELECT n FROM json_each(?) CROSS JOIN tag
     ON (place, folded, name, category) = (${parts}) ORDER BY key`,
    wanted,
  );
  return new Map(keys.map((key, at) => [key, rows[at] ?? 0]));
};

/**
 * Takes the tags of the threads in `replaced` out of the counts, and puts those
 * of `added` in. A thread's row lists its tags' rows, a private use as negative.
 */
export const countTags = (
  index: Index,
  replaced: ReadonlyArray<number>,
  added: ReadonlyArray<Tagged>,
): void => {
  const changes = new Map<number, [row: number, all: number, shown: number]>();
  const change = (rows: ReadonlyArray<number>, by: number) => {
    for (const signed of rows) {
      const row = Math.abs(signed);
      const sums = changes.get(row) ?? [row, 0, 0];
      changes.set(row, [row, sums[1] + by, sums[2] + (signed > 0 ? by : 0)]);
    }
  };
  const threads = JSON.stringify(replaced);
  const held = `FROM tagged WHERE thread ${among}`;
  for (const [rows] of index.rows<[string]>(`SELECT tags ${held}`, threads))
    change(JSON.parse(rows), -1);
  index.run(`DELETE ${held}`, threads);

  const keyed = added.map(([thread, place, uses]) => {
    const keys = uses.map((use) => JSON.stringify([place, use[0], use[1]]));
    return { thread, uses, keys };
  });
  const rowOf = enterTags(index, new Set(keyed.flatMap(({ keys }) => keys)));
  const tagged = keyed.map(({ thread, uses, keys }) => {
    const rows = keys.map(
      (key, at) => (rowOf.get(key) ?? 0) * (uses[at]?.[2] ? 1 : -1),
    );
    change(rows, 1);
    return [thread, rows];
  });
  index.insert("tagged", tagged);

  const moved = [...changes.values()].filter(([, all, shown]) => all || shown);
  index.run(
    `UPDATE tag SET uses = uses + (value ->> 1), public_uses = public_uses + (value ->> 2)
     FROM json_each(?) WHERE n = value ->> 0`,
    JSON.stringify(moved),
  );
  index.run(
    `DELETE FROM tag WHERE uses = 0 AND n ${among}`,
    JSON.stringify(moved.filter(([, all]) => all < 0).map(([row]) => row)),
  );
};

interface TagScope {
  readonly board: BoardRef;
  readonly public: boolean;
}

const usesColumn = (scope: TagScope) => (scope.public ? "public_uses" : "uses");

/** How many posts a search for each of these tags finds. */
export const usesOfTags = (
  index: Index,
  scope: TagScope,
  names: ReadonlyArray<string>,
): Map<string, number> => {
  const sums = index.column(
    `SELECT (SELECT total(${usesColumn(scope)}) FROM tag INDEXED BY tag_name WHERE place = ? AND folded = value)
     FROM json_each(?) ORDER BY key`,
    placeOf(scope.board),
    JSON.stringify(names.map(foldLabel)),
  );
  return new Map(names.map((name, at) => [name, sums[at] ?? 0]));
};

export interface TagChoice extends TagScope {
  /** How their names begin. */
  readonly prefix: string;
  readonly category?: string;
  readonly order: "count" | "name";
  readonly offset: number;
  readonly limit: number;
}

/** So many are counted beyond the page, and can be sorted in a few milliseconds. */
const fewTags = 10_000;

/** A page of a board's tags, with their number, capped. */
export const findTags = (index: Index, choice: TagChoice) => {
  const { prefix, category, offset, limit } = choice;
  const uses = usesColumn(choice);
  const from = foldLabel(prefix);
  const values = [placeOf(choice.board), from, `${from}\u{10ffff}`];
  if (category !== undefined) values.push(storable(category));
  const source = (by: string) =>
    `FROM tag INDEXED BY ${by} WHERE place = ? AND folded >= ? AND folded < ?
     ${category === undefined ? "" : "AND category = ?"} AND ${uses} > 0`;
  const byName = category === undefined ? "tag_name" : "tag_category";
  const cap = (Math.floor((offset + limit) / fewTags) + 1) * fewTags;
  const [found = 0] = index.column(
    `SELECT count(*) FROM (SELECT 1 ${source(byName)} LIMIT ?)`,
    ...values,
    cap + 1,
  );
  const byCount = choice.order === "count";
  // Where many match, the most used of all tags soon fill the page.
  const rows = index.rows<[string, string, number]>(
    `SELECT name, category, ${uses} ${source(byCount && found > cap ? `tag_${uses}` : byName)}
     ORDER BY ${byCount ? `${uses} DESC,` : ""} folded, name, category LIMIT ? OFFSET ?`,
    ...values,
    limit,
    offset,
  );
  const tags = rows.map(
    ([name, kind, uses]): CountedTag => ({
      name,
      category: kind || null,
      uses,
    }),
  );
  const total = { count: Math.min(found, cap), capped: found > cap };
  return { tags, total, more: found > offset + limit };
};

const mostCategories = 30;

/** The categories that a board's tags have, by name. */
export const tagCategories = (index: Index, scope: TagScope): string[] => {
  const found: string[] = [];
  while (found.length < mostCategories) {
    const [next] = index.rows<[string]>(
      `SELECT category FROM tag INDEXED BY tag_category
       WHERE place = ? AND category > ? AND ${usesColumn(scope)} > 0 ORDER BY category LIMIT 1`,
      placeOf(scope.board),
      found.at(-1) ?? "",
    );
    if (next === undefined) break;
    found.push(next[0]);
  }
  return found;
};
