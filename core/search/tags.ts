import type { BoardRef } from "../model/board.ts";
import type { Post, Tag } from "../model/post.ts";
import { placeOf } from "../query/facts.ts";
import { foldLabel } from "../query/words.ts";
import type { Index } from "./database.ts";

/** A tag of a board, with how many of its posts have it. */
export interface CountedTag extends Tag {
  readonly uses: number;
}

/** Those tags of one post that share a category. */
type Group = readonly [category: string, isPublic: 0 | 1, names: string[]];

export type Tagged = readonly [thread: number, place: string, tags: Group[]];

/** SQLite would end a text at a NUL. */
const storable = (text: string): string =>
  text.toWellFormed().replaceAll("\0", "\ufffd");

export const groupedTags = (post: Post, isPublic: boolean): Group[] => {
  const groups = new Map<string, Group>();
  for (const tag of post.tags) {
    const category = storable(tag.category ?? "");
    const group = groups.get(category) ?? [category, isPublic ? 1 : 0, []];
    group[2].push(storable(tag.name));
    groups.set(category, group);
  }
  return [...groups.values()];
};

type Change = [
  place: string,
  folded: string,
  name: string,
  category: string,
  uses: number,
  publicUses: number,
];

/** Takes the tags of the threads in `replaced` out of the counts, and puts those of `added` in. */
export const countTags = (
  index: Index,
  replaced: ReadonlyArray<number>,
  added: ReadonlyArray<Tagged>,
): void => {
  const changes = new Map<string, Change>();
  const change = (place: string, groups: ReadonlyArray<Group>, by: number) => {
    for (const [category, isPublic, names] of groups) {
      for (const name of names) {
        const key = `${place}\0${name}\0${category}`;
        const sums = changes.get(key) ?? [
          place,
          foldLabel(name),
          name,
          category,
          0,
          0,
        ];
        sums[4] += by;
        sums[5] += by * isPublic;
        changes.set(key, sums);
      }
    }
  };
  const held = "FROM tagged WHERE thread IN (SELECT value FROM json_each(?))";
  const threads = JSON.stringify(replaced);
  for (const [place, tags] of index.rows<[string, string]>(
    `SELECT place, tags ${held}`,
    threads,
  ))
    change(place, JSON.parse(tags), -1);
  for (const [, place, tags] of added) change(place, tags, 1);
  index.run(`DELETE ${held}`, threads);
  index.insert("tagged", added);

  const moved = [...changes.values()].filter((sums) => sums[4] || sums[5]);
  const tag = "value ->> 0, value ->> 1, value ->> 2, value ->> 3";
  index.run(
    `INSERT INTO tag SELECT ${tag}, value ->> 4, value ->> 5 FROM json_each(?) WHERE true
     ON CONFLICT DO UPDATE SET uses = uses + excluded.uses, public_uses = public_uses + excluded.public_uses`,
    JSON.stringify(moved),
  );
  index.run(
    `DELETE FROM tag WHERE +uses = 0 AND (place, folded, name, category) IN (SELECT ${tag} FROM json_each(?))`,
    JSON.stringify(moved.filter((sums) => sums[4] < 0)),
  );
};

interface TagScope {
  readonly board: BoardRef;
  readonly public: boolean;
}

/** The table's own order. */
const byName = "sqlite_autoindex_tag_1";

const usesColumn = (scope: TagScope) => (scope.public ? "public_uses" : "uses");

/** How many posts a search for each of these tags finds. */
export const usesOfTags = (
  index: Index,
  scope: TagScope,
  names: ReadonlyArray<string>,
): Map<string, number> => {
  const sums = index.column(
    `SELECT (SELECT total(${usesColumn(scope)}) FROM tag INDEXED BY ${byName} WHERE place = ? AND folded = value)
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
  const named = category === undefined ? byName : "tag_category";
  const cap = (Math.floor((offset + limit) / fewTags) + 1) * fewTags;
  const [found = 0] = index.column(
    `SELECT count(*) FROM (SELECT 1 ${source(named)} LIMIT ?)`,
    ...values,
    cap + 1,
  );
  const byCount = choice.order === "count";
  // Where many match, the most used of all tags soon fill the page.
  const rows = index.rows<[string, string, number]>(
    `SELECT name, category, ${uses} ${source(byCount && found > cap ? `tag_${uses}` : named)}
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
