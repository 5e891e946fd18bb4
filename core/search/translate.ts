import {
  type Condition,
  isFileLabel,
  isFileNumber,
  type Label,
  type NumberField,
  type Range,
  type Words,
} from "../query/query.ts";
import { literal } from "./database.ts";
import { everyPost, labelToken } from "./schema.ts";

// SQL here speaks of a post `p`, its thread `t` and one of its files `f`.

/** A condition as an FTS5 query, where it can be one, and as SQL. */
export interface Translation {
  /** Finds at least every post that matches. */
  readonly match?: string;
  /** What remains to be tested; nothing if `match` is exact. */
  readonly test?: string;
  /** SQL that needs no `match` beside it, where `test` does. */
  readonly whole?: string;
  /** The FTS5 query of which this is the exact opposite. */
  readonly opposite?: string;
}

export interface Context {
  readonly public: boolean;
  /** The listed values of a field that fit a GLOB pattern, if they are few. */
  readonly expand: (field: string, glob: string) => string[] | undefined;
}

export const columnOf = (field: NumberField, isPublic: boolean): string => {
  if (field === "replies" || field === "bumped")
    return `t.${isPublic ? "public_" : ""}${field}`;
  return `${isFileNumber(field) ? "f" : "p"}.${field}`;
};

export const rangeTest = (column: string, { from, to }: Range): string =>
  [
    `${column} IS NOT NULL`,
    ...(from ? [`${column} >${from.inclusive ? "=" : ""} ${from.value}`] : []),
    ...(to ? [`${column} <${to.inclusive ? "=" : ""} ${to.value}`] : []),
  ].join(" AND ");

const join = (parts: ReadonlyArray<string>, operator: string) =>
  parts.length > 1 ? `(${parts.join(` ${operator} `)})` : parts[0];

const globOf = (parts: ReadonlyArray<string>): string =>
  parts.map((part) => part.replace(/[*?[]/g, "[$&]")).join("*");

/** Never NULL, so that it can be negated for a post with no file. */
const fileHas = (column: string, text: string): string =>
  `instr(' ' || coalesce(f.${column}, '') || ' ', ${literal(text)}) > 0`;

const columns = {
  text: "{subject body}",
  subject: "subject",
  filename: "filename",
};

const translateWords = ({ field, words, prefix }: Words): Translation => {
  const phrase = words.join(" ");
  const match = `${columns[field]}:"${phrase}"${prefix ? "*" : ""}`;
  return field === "filename"
    ? { match, test: fileHas("words", ` ${phrase}${prefix ? "" : " "}`) }
    : { match };
};

const translateLabel = (
  { field, parts }: Label,
  context: Context,
): Translation => {
  const [value = ""] = parts;
  const glob = literal(globOf(parts));
  if (field === "filename") return { test: `(f.filename GLOB ${glob}) IS 1` };
  if (isFileLabel(field))
    return {
      match: labelToken(field, value),
      test: fileHas(field, ` ${value} `),
    };
  const values = parts.length === 1 ? parts : context.expand(field, glob);
  if (values === undefined) {
    return {
      test: `EXISTS (SELECT 1 FROM json_each(p.labels) one WHERE one.value IN
        (SELECT n FROM label WHERE field = '${field}' AND label.value GLOB ${glob}))`,
    };
  }
  const tokens = values.map((one) => labelToken(field, one));
  return { match: join(tokens, "OR") ?? labelToken("none", "") };
};

const isExact = (one: Translation): boolean => one.test === undefined;

const wholeOf = ({ match = everyPost, test, whole }: Translation): string =>
  whole ??
  test ??
  `p.n IN (SELECT rowid FROM text WHERE text MATCH ${literal(match)})`;

const translateAll = (parts: ReadonlyArray<Translation>): Translation => {
  const wanted = parts.flatMap((one) =>
    one.opposite ? [] : (one.match ?? []),
  );
  const unwanted = join(
    parts.flatMap((one) => one.opposite ?? []),
    "OR",
  );
  const found = join(wanted, "AND");
  return {
    match: unwanted ? `(${found ?? everyPost} NOT ${unwanted})` : found,
    test: join(
      parts.flatMap((one) => one.test ?? []),
      "AND",
    ),
    whole: parts.every(isExact) ? undefined : join(parts.map(wholeOf), "AND"),
  };
};

const translateAny = (parts: ReadonlyArray<Translation>): Translation => {
  const matches = parts.flatMap((one) => one.match ?? []);
  return {
    match: matches.length === parts.length ? join(matches, "OR") : undefined,
    test: parts.every(isExact) ? undefined : join(parts.map(wholeOf), "OR"),
  };
};

export const translate = (
  condition: Condition,
  context: Context,
): Translation => {
  const each = (of: ReadonlyArray<Condition>) =>
    of.map((one) => translate(one, context));
  switch (condition.type) {
    case "all":
      return translateAll(each(condition.of));
    case "any":
      return translateAny(each(condition.of));
    case "not": {
      const inner = translate(condition.of, context);
      return isExact(inner)
        ? { match: `(${everyPost} NOT ${inner.match})`, opposite: inner.match }
        : { test: `NOT (${wholeOf(inner)})` };
    }
    case "number": {
      const column = columnOf(condition.field, context.public);
      return { test: rangeTest(column, condition.range) };
    }
    case "label":
      return translateLabel(condition, context);
    case "words":
      return translateWords(condition);
  }
};
