import { isDeepStrictEqual } from "node:util";
import type { PostRef } from "../model/thread.ts";
import { placeOf } from "../query/facts.ts";
import type { ListOptions, Scope } from "../query/options.ts";
import {
  all,
  type Condition,
  isFileNumber,
  label,
  type Order,
  type Query,
  type Within,
} from "../query/query.ts";
import { type Index, literal } from "./database.ts";
import { firstRowAt, labelToken, spill } from "./schema.ts";
import {
  type Context,
  columnOf,
  rangeTest,
  type Translation,
  translate,
} from "./translate.ts";

/** A post's row, and the value that it is ordered by. */
type Ranked = [row: number, value: number | null];

interface Search extends Translation {
  readonly index: Index;
  readonly scope: Scope;
  readonly context: Context;
  readonly order: Order;
  readonly conditions: ReadonlyArray<Condition>;
  readonly most: number;
}

// SQLite cannot know how many rows a word or a range has, so these decide the plan.
/** A wildcard with more values is tested post by post. */
const mostValues = 100;
/** This many rows can be read and sorted in a few milliseconds. */
const fewRows = 4000;
/** Asking FTS5 about one row costs as much as reading this many. */
const probeCost = 20;
/** Up to this many matches are sorted outright. */
const fewMatches = 1000;
/** Up to this many are gathered first, as too few of an order's leaders would be among them. */
const someMatches = 50_000;

const isOpening = label("mark", "op");

const limitOf = (most: number): string =>
  Number.isSafeInteger(most) ? `LIMIT ${most}` : "";

/** Rows follow time, so a range of dates bounds them. */
const rowBounds = (row: string, conditions: ReadonlyArray<Condition>) =>
  conditions.flatMap((one) => {
    if (one.type !== "number" || one.field !== "date") return [];
    const { from, to } = one.range;
    return [
      ...(from ? [`${row} >= ${firstRowAt(from.value)}`] : []),
      ...(to ? [`${row} < ${firstRowAt(to.value) + spill}`] : []),
    ];
  });

/** The hits in order: of all posts, or only among `candidates`. */
const select = (search: Search, candidates?: number[]): Ranked[] => {
  const { index, scope, order, match, test = "1" } = search;
  const byDate = order.field === "date";
  const key = byDate ? "0" : columnOf(order.field, scope.public);
  const way = order.descending ? "DESC" : "ASC";
  const row = match && !candidates ? "text.rowid" : "p.n";
  const uses = (table: string) => `${key} ${test}`.includes(`${table}.`);
  const files = `file f ON f.post = p.n${scope.public ? " AND NOT f.private" : ""}`;
  const source = {
    "text.rowid": "text CROSS JOIN post p ON p.n = text.rowid",
    "p.n": `post p NOT INDEXED${match ? " CROSS JOIN text ON text.rowid = p.n" : ""}`,
  }[row];
  const ofFile = key.startsWith("f.");
  const value = ofFile ? `${order.descending ? "max" : "min"}(${key})` : key;
  const tests = [
    ...(candidates ? [`p.n IN (${candidates})`] : []),
    ...(match ? [`text MATCH ${literal(match)}`] : []),
    ...(candidates ? [] : rowBounds(row, search.conditions)),
    ...(scope.public ? ["NOT p.private"] : []),
    uses("f") && !ofFile
      ? `EXISTS (SELECT 1 FROM (SELECT 1) LEFT JOIN ${files} WHERE ${test})`
      : test,
  ];
  const sql = `
    SELECT p.n, ${value} AS rank_by FROM ${source}
    ${uses("t") ? "CROSS JOIN thread t ON t.n = p.thread" : ""}
    ${ofFile ? `LEFT JOIN ${files}` : ""}
    WHERE ${tests.join(" AND ")}
    ${ofFile ? `GROUP BY ${row}` : ""}
    ORDER BY ${byDate ? "" : `rank_by ${way} NULLS LAST,`} ${row} ${way}
    ${limitOf(search.most)}`;
  if (!byDate || search.most > fewRows) return index.rows<Ranked>(sql);
  // As one value: the driver takes longer over a row than JSON does.
  const [[rows] = ["[]"]] = index.rows<[string]>(
    `SELECT json_group_array(n) FROM (${sql})`,
  );
  return (JSON.parse(rows) as number[]).map((one) => [one, 0]);
};

/** Reads a number's own index: the rows of posts, each with its value. */
const walk = ({ index, conditions }: Search, column: string, rest: string) => {
  const openings = conditions.some((one) => isDeepStrictEqual(one, isOpening));
  const source = {
    p: `p.n AS row, ${column} FROM post p`,
    f: `f.post AS row, ${column} FROM file f`,
    t: `p.n AS row, ${column} FROM thread t CROSS JOIN post p
        ON p.thread = t.n ${openings ? "AND p.reply = 0" : ""}`,
  }[column.charAt(0)];
  return index.rows<[number, number]>(`SELECT ${source} WHERE ${rest}`);
};

const isIndexed = (one: Condition): one is Within =>
  one.type === "number" && one.field !== "date";

/** Every post that can meet a condition, if an index shows that they are few. */
const admitted = (
  search: Search,
  condition: Condition,
  few: number,
): number[] | undefined => {
  const ifFew = (rows: number[]) => (rows.length < few ? rows : undefined);
  if (isIndexed(condition)) {
    const column = columnOf(condition.field, search.scope.public);
    const rest = `${rangeTest(column, condition.range)} LIMIT ${few}`;
    return ifFew(walk(search, column, rest).map(([row]) => row));
  }
  if (condition.type === "any") {
    const each = condition.of.map((one) => admitted(search, one, few));
    return each.every((rows) => rows !== undefined)
      ? ifFew(each.flat())
      : undefined;
  }
  if (condition.type === "all") return narrowest(search, condition.of, few);
  const { match } = translate(condition, search.context);
  if (match === undefined) return undefined;
  const matching = `SELECT rowid FROM text WHERE text MATCH ${literal(match)}`;
  return ifFew(search.index.column(`${matching} LIMIT ${few}`));
};

const narrowest = (
  search: Search,
  conditions: ReadonlyArray<Condition>,
  few: number,
): number[] | undefined => {
  for (const condition of conditions) {
    const rows = admitted(search, condition, few);
    if (rows) return rows;
  }
};

/** Tries the posts that lead the order, in the hope that they fill the page. */
const amongLeaders = (search: Search, among = "1"): Ranked[] | undefined => {
  const { order, most } = search;
  const column = columnOf(order.field, search.scope.public);
  const [way, sign] = order.descending ? ["DESC", 1] : ["ASC", -1];
  const budget = Math.max(fewRows, most * 2);
  for (let count = most * 2; count <= budget; count *= 4) {
    const rest = `${column} IS NOT NULL AND ${among} ORDER BY ${column} ${way}, row ${way} LIMIT ${count}`;
    const leaders = walk(search, column, rest);
    const [lastRow = 0, lastValue = 0] = leaders.at(-1) ?? [];
    // A leader may match only with a file of its that ranks lower.
    const hits = select(
      search,
      leaders.map(([row]) => row),
    ).filter(
      ([row, value]) =>
        value !== null && sign * (value - lastValue || row - lastRow) >= 0,
    );
    if (hits.length === most) return hits;
    if (leaders.length < count) return undefined;
  }
};

const byNumber = (search: Search): Ranked[] | undefined => {
  if (search.match === undefined) return amongLeaders(search);
  const matching = `SELECT rowid FROM text WHERE text MATCH ${literal(search.match)}`;
  const [[matches] = [0]] = search.index.rows<[number]>(
    `SELECT count(*) FROM (${matching} LIMIT ${someMatches})`,
  );
  if (matches < fewMatches) return undefined;
  // The plus keeps SQLite on the number's index.
  return matches < someMatches
    ? amongLeaders({ ...search, match: undefined }, `+row IN (${matching})`)
    : amongLeaders(search);
};

const rank = (search: Search): Ranked[] => {
  // FTS5 narrows by the other conditions itself.
  const beyondText = search.conditions.filter(
    (one) => translate(one, search.context).match === undefined,
  );
  const few = search.match ? fewRows / probeCost : fewRows;
  const candidates = narrowest(search, beyondText, few);
  if (candidates) return select(search, candidates);
  const sorted = search.order.field !== "date" && search.most < 100_000;
  return (sorted && byNumber(search)) || select(search);
};

/** The rows of the first `most` posts that match, in the query's order. */
export const findPosts = (
  index: Index,
  query: Query,
  scope: Scope,
  most: number,
): number[] => {
  const condition = all([
    query.condition,
    ...(scope.board ? [label("place", placeOf(scope.board))] : []),
    ...(scope.openings ? [isOpening] : []),
  ]);
  const expanded = new Map<string, Array<[string]>>();
  const expand = (field: string, glob: string) => {
    const sql = `SELECT value FROM label WHERE field = '${field}' AND value GLOB ${glob} LIMIT ${mostValues}`;
    const values = expanded.get(sql) ?? index.rows<[string]>(sql);
    expanded.set(sql, values);
    return values.length < mostValues ? values.flat() : undefined;
  };
  const context = { public: scope.public, expand };
  const conditions = condition.type === "all" ? condition.of : [condition];
  const { match, test } = translate(condition, context);
  // Most posts have no file, and FTS5 passes over them faster than SQL does.
  const needsFile = conditions.some(
    (one) => one.type === "number" && isFileNumber(one.field),
  );
  return rank({
    match:
      match && needsFile
        ? `(${match} AND ${labelToken("fileMark", "file")})`
        : match,
    test,
    context,
    conditions,
    order: query.order,
    index,
    scope,
    most,
  }).map(([row]) => row);
};

/** The rows of the opening posts of `most` threads from `offset` on. */
export const findThreads = (
  index: Index,
  { board, order, offset, public: isPublic }: ListOptions,
  most: number,
): number[] => {
  const keys = {
    bumped: ["pinned", isPublic ? "public_bumped" : "bumped", "date"],
    id: ["id", "date"],
    date: ["date", "id"],
    replies: [isPublic ? "public_replies" : "replies", "date"],
  }[order];
  const visible = isPublic ? "AND NOT private" : "";
  const [total = 0] = index.column(
    `SELECT total(${isPublic ? "public_" : ""}threads) FROM activity WHERE place = ?`,
    placeOf(board),
  );
  // Every page links to the last, so a list is read from its nearer end.
  const backwards = offset > total / 2;
  const wanted = Math.max(0, Math.min(most, total - offset));
  const rows = index.column(
    `SELECT (
       SELECT n FROM post WHERE thread = t.n ${visible} ORDER BY reply, n LIMIT 1
     ) FROM thread t
     WHERE place = ? ${visible}
     ORDER BY ${[...keys, "n"].map((key) => `${key} ${backwards ? "ASC" : "DESC"}`)}
     LIMIT ? OFFSET ?`,
    placeOf(board),
    wanted,
    backwards ? total - offset - wanted : offset,
  );
  return backwards ? rows.reverse() : rows;
};

/** The posts that rows stand for, in order, with their threads' totals. */
export const locate = (index: Index, rows: number[], isPublic: boolean) =>
  index
    .rows<[string, string, number, number, number, number]>(
      `SELECT ref, written_id, p.date, ${isPublic ? "public_replies, public_files, public_bumped" : "replies, files, bumped"}
       FROM json_each(?) one CROSS JOIN post p ON p.n = one.value
       CROSS JOIN thread t ON t.n = p.thread ORDER BY one.key`,
      JSON.stringify(rows),
    )
    .map(([thread, id, time, replies, fileCount, bumped]) => {
      const ref: PostRef = {
        thread: JSON.parse(thread),
        id: JSON.parse(id),
        time,
      };
      return { ref, replies, fileCount, bumped };
    });
