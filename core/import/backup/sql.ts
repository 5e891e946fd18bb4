import { textOfBytes, unquoted } from "./mysql-text.ts";
import {
  type Condition,
  maxRowBytes,
  noteUnreadable,
  type Parser,
  type Row,
  tooLarge,
} from "./rows.ts";
import { Tokens } from "./sql-tokens.ts";

interface Table {
  readonly columns: ReadonlyArray<string>;
  readonly isLatin1: boolean;
}

type Target = Table & Omit<Row, "fields">;

/** MySQL's own limit. */
const maxColumns = 4096;
/** Of a longer statement only the end is looked for. */
const tokensKept = 16 * maxColumns;

/** The copy frees the text that a name was cut from. */
const nameOf = (token = ""): string =>
  Buffer.from(/^[`"]/.test(token) ? unquoted(token) : token, "latin1").toString(
    "utf8",
    0,
    256,
  );

const parseValue = (token: string, isLatin1: boolean): unknown => {
  if (token[0] === "'" || token[0] === '"')
    return textOfBytes(unquoted(token), isLatin1);
  // phpMyAdmin writes text of a binary collation in hex.
  if (token.startsWith("0x"))
    return textOfBytes(Buffer.from(token.slice(2), "hex").toString("latin1"));
  const number = Number(token || Number.NaN);
  return Number.isNaN(number) ? null : number;
};

const notColumn =
  /^(?:primary|unique|key|index|fulltext|spatial|constraint|foreign|check|period)$/i;

/** The names that open the items of the bracket at `start`. */
const columnsAt = (words: ReadonlyArray<string>, start: number): string[] => {
  const columns: string[] = [];
  for (let at = start + 1, depth = 1; depth > 0 && at < words.length; at++) {
    const word = words[at] ?? "";
    const opens = at === start + 1 || (depth === 1 && words[at - 1] === ",");
    if (opens && !notColumn.test(word)) columns.push(nameOf(word));
    depth += Number(word === "(") - Number(word === ")");
  }
  return columns;
};

/** The last token of each value, so that `_binary '…'` is its string. */
const tupleIn = (tokens: Tokens): string[] | undefined => {
  const values: string[] = [];
  let last = "";
  for (let depth = 1; depth > 0; ) {
    const token = tokens.next();
    if (token === undefined) return undefined;
    if (token === "(") depth++;
    else if (token === ")") depth--;
    else if (token !== ",")
      last = last === "X" || last === "x" ? `0x${token.slice(1, -1)}` : token;
    else if (depth === 1) {
      if (values.push(last) > maxColumns)
        throw tooLarge(`it holds a row of over ${maxColumns} columns`);
      last = "";
    }
  }
  values.push(last);
  return values;
};

/** A dump's clock names no zone, and none is further ahead of UTC than this. */
const earliestZone = 14 * 3_600_000;

const statedTime = (comment: string): number => {
  const [, stated = ""] =
    /^-- (?:Dump completed on|Generation Time:) (.+)/.exec(comment) ?? [];
  if (!/\b\d{4}\b/.test(stated)) return 0;
  return Date.parse(`${stated.replace(" at ", " ")} UTC`) - earliestZone || 0;
};

/** Reads the rows of `INSERT` statements. No statement is carried out. */
export const sqlParser = (condition: Condition): Parser => {
  const tables = new Map<string, Table>();
  let definitionBytes = 0;
  let database = "";
  let delimiter = ";";
  let inserting: Target | undefined;
  /** mysqldump's last comment, or phpMyAdmin's `COMMIT`, has yet to come. */
  const awaited = { comment: false, commit: false };

  const onComment = (line: string) => {
    if (/^-- (?:MySQL|MariaDB) dump/.test(line)) awaited.comment = true;
    if (line.startsWith("-- Dump completed")) awaited.comment = false;
    condition.made = Math.max(condition.made, statedTime(line));
  };

  /** The table whose name ends before `end`. */
  const placeAt = (words: ReadonlyArray<string>, end: number) => ({
    database: words[end - 2] === "." ? nameOf(words[end - 3]) : database,
    table: nameOf(words[end - 1]),
  });

  const define = (words: ReadonlyArray<string>) => {
    const start = words.indexOf("(");
    if (start < 0) return;
    const key = JSON.stringify(placeAt(words, start));
    const columns = columnsAt(words, start);
    definitionBytes += key.length + columns.join(", ").length;
    if (definitionBytes > maxRowBytes / 2)
      throw tooLarge("it defines over 8 MB of tables");
    tables.set(key, { columns, isLatin1: words.includes("latin1") });
  };

  const targetOf = (words: ReadonlyArray<string>): Target => {
    const start = words.indexOf("(");
    const place = placeAt(words, start < 0 ? words.length : start);
    const { columns = [], isLatin1 = false } =
      tables.get(JSON.stringify(place)) ?? {};
    const named = start < 0 ? columns : columnsAt(words, start);
    return { ...place, columns: named, isLatin1 };
  };

  const note = (words: ReadonlyArray<string>) => {
    const opening = words.slice(0, 4).join(" ");
    if (/^use /i.test(opening)) database = nameOf(words[1]);
    else if (/^create (?:or replace )?table /i.test(opening)) define(words);
    else if (/^start transaction/i.test(opening)) awaited.commit = true;
    else if (/^commit/i.test(opening)) awaited.commit = false;
  };

  /** Reads to a statement's end or its first row. False if the text ends first. */
  const statement = (tokens: Tokens): boolean => {
    const words: string[] = [];
    while (tokens.skip()) {
      if (tokens.takes(delimiter)) {
        note(words);
        return true;
      }
      const word = tokens.next();
      if (word === undefined) return false;
      // Stored procedures have statements of their own inside, which hold no rows.
      if (words.length === 0 && /^delimiter$/i.test(word)) {
        const line = tokens.restOfLine();
        if (line !== undefined) delimiter = line.trim().slice(0, 8) || ";";
        return line !== undefined;
      }
      if (
        /^values?$/i.test(word) &&
        /^(?:insert|replace)$/i.test(words[0] ?? "")
      ) {
        inserting = targetOf(words);
        return true;
      }
      if (words.length < tokensKept) words.push(word);
    }
    return false;
  };

  /** With a value too few or too many, a private one could stand in a public column. */
  const rowOf = (target: Target, values: ReadonlyArray<string>) => {
    const { database, table, columns, isLatin1 } = target;
    if (values.length !== columns.length)
      return noteUnreadable(condition, table);
    const fields: Record<string, unknown> = Object.create(null);
    columns.forEach((column, at) => {
      fields[column] = parseValue(values[at] ?? "", isLatin1);
    });
    return { database, table, fields };
  };

  let isFirst = true;
  return function* (bytes, last) {
    const text = bytes.toString("latin1") + (last ? "\n\n" : "");
    const tokens = new Tokens(text, onComment);
    if (isFirst) tokens.takes("\xef\xbb\xbf");
    let used: number;
    for (;;) {
      const goesOn = tokens.skip();
      used = tokens.at;
      // The last character may be half of a comment's opening.
      if (!goesOn || used === text.length - 1) break;
      if (inserting === undefined) {
        if (!statement(tokens)) break;
      } else if (tokens.takes("(")) {
        const values = tupleIn(tokens);
        if (values === undefined) break;
        const row = rowOf(inserting, values);
        if (row) yield row;
      } else if (!tokens.takes(",")) inserting = undefined;
    }
    isFirst &&= used === 0;
    const isOpen = inserting !== undefined || awaited.comment || awaited.commit;
    if (last && (isOpen || used < text.length)) condition.cut = true;
    return used;
  };
};
