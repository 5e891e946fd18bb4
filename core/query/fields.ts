import { fileStates } from "../model/file.ts";
import { typeOfName } from "../model/media-type.ts";
import { PostState } from "../model/post.ts";
import { threadStates } from "../model/thread.ts";
import * as amounts from "./amounts.ts";
import { agesAsDates, readRange } from "./amounts.ts";
import { type Known, namedIn } from "./known.ts";
import { synonyms } from "./other-sites.ts";
import {
  all,
  any,
  type Condition,
  type Label,
  label,
  type NumberField,
  not,
  type Order,
  type Words,
} from "./query.ts";
import type { Written } from "./scanner.ts";
import { foldLabel, readHash, wordsOf } from "./words.ts";

export interface Value extends Written {
  readonly now: number;
  readonly known: Known;
}

export interface Field {
  /** Whether commas part several values, of which any may match. */
  readonly list?: "numbers" | "names";
  /** Matches at the spaces and commas that belong to a value. */
  readonly glue?: RegExp;
  readonly hasUnit?: boolean;
  readonly hasFractions?: boolean;
  /** A name, an address or a link of the archive's may be its value. */
  readonly takesAddress?: boolean;
  readonly read: (value: Value) => Condition;
}

const pattern = (field: Label["field"], parts: ReadonlyArray<string>) =>
  label(field, ...parts.map(foldLabel));

const phrase = (field: Words["field"], value: Value): Condition => {
  const [text = "", ...rest] = value.parts;
  const words = wordsOf(text);
  if (rest.length > 1 || rest[0])
    return value.refuse("Here a * can stand only at the end of a word.");
  if (words.length === 0)
    return value.refuse(
      "This has no letter or digit to search for. Put tag: before a tag.",
    );
  return { type: "words", field, words, prefix: rest.length > 0 };
};

/** A word or phrase with no field. Wildcards make it a pattern of tags too. */
export const plainTerm = (value: Value): Condition => {
  const [text = "", ...rest] = value.parts;
  if (rest.length === 0) return phrase("text", value);
  const tags = pattern("tag", value.parts);
  const isPrefix = rest.length === 1 && !rest[0] && wordsOf(text).length > 0;
  return isPrefix ? any([phrase("text", value), tags]) : tags;
};

const named = (field: Label["field"]): Field => ({
  read: ({ parts }) => pattern(field, parts),
});

const marks = (
  name: string,
  ofPost: ReadonlyArray<string>,
  ofFile: ReadonlyArray<string>,
): Field => ({
  list: "names",
  read: ({ text, refuse }) => {
    const word = text.toLowerCase();
    if (ofPost.includes(word)) return label("mark", word);
    if (ofFile.includes(word)) return label("fileMark", word);
    const words = new Set([...ofPost, ...ofFile]);
    return refuse(`${name}: takes one of ${[...words].join(", ")}.`);
  },
});

const numbers: Readonly<
  Record<string, readonly [NumberField, amounts.ReadAmount]>
> = {
  id: ["id", amounts.plainNumber],
  width: ["width", amounts.plainNumber],
  height: ["height", amounts.plainNumber],
  mpixels: ["mpixels", amounts.megapixels],
  ratio: ["ratio", amounts.ratio],
  filesize: ["filesize", amounts.fileSize],
  score: ["score", amounts.plainNumber],
  date: ["date", amounts.date],
  age: ["date", amounts.age],
  bumped: ["bumped", amounts.date],
  replies: ["replies", amounts.plainNumber],
  tagcount: ["tagcount", amounts.plainNumber],
};

const isUrl = (text: string): boolean => /^https?:\/\/|^\/b\/./i.test(text);

/** `>>4`, `No. 4` and `#4` as `4`. */
const withoutMark = (text: string): string =>
  text.replace(/^(>>|no\.\s?|#)(?=c?\d+$)/i, "");

const readId = (value: Value): Condition | undefined => {
  const { text } = value;
  if (/.\/./.test(text) && /[.:]|\/.*\//.test(text))
    return namedIn("id", value);
  if (/^[\d<>=.+-]+$|^(any|none)$/i.test(text)) return undefined;
  // A booru's comments are c1, c2 and so on; boards show a poster's as "ID".
  const id = foldLabel(text);
  return /^[a-z]/.test(id) || /^[\w+/]{6,}$/.test(id)
    ? any([label("id", id), label("poster", id)])
    : undefined;
};

const numeric = Object.entries(numbers).map(
  ([name, [field, readAmount]]): [string, Field] => {
    const read = (value: Value): Condition => {
      const { now, refuse } = value;
      const text = name === "id" ? withoutMark(value.text) : value.text;
      const written = text.toLowerCase();
      const known = { type: "number", field, range: {} } as const;
      if (written === "any") return known;
      if (written === "none") return not(known);
      const named = name === "id" && readId({ ...value, text });
      if (named) return named;
      const range = readRange(written, readAmount, refuse, now);
      return {
        ...known,
        range: name === "age" ? agesAsDates(range, now) : range,
      };
    };
    const hasUnit = name === "filesize" || name === "age";
    const glue = readAmount === amounts.date ? amounts.withinDate : undefined;
    return [
      name,
      {
        list: "numbers",
        glue: hasUnit ? amounts.beforeUnit : glue,
        hasUnit,
        hasFractions: hasUnit || name === "ratio" || name === "mpixels",
        takesAddress: name === "id",
        read,
      },
    ];
  },
);

const readSite = (value: Value): Condition =>
  (value.parts.length === 1 &&
    /[.:/]/.test(value.text) &&
    namedIn("site", value, !value.text.includes("/"))) ||
  pattern("site", value.parts);

const readBoard = (value: Value): Condition => {
  const { parts } = value;
  const text = value.text.replace(/^>>>(?=\/)/, "");
  const names = text.replace(/^\/|\/$/g, "").split("/");
  const site = names.slice(0, -1).join("/");
  const held =
    site && parts.length === 1 && namedIn("board", value, !isUrl(text));
  if (held) return held;
  const split = (name = "") => (parts.length > 1 ? name.split(/\*+/) : [name]);
  const board = pattern("board", split(names.at(-1)));
  return site ? all([pattern("site", split(site)), board]) : board;
};

const literal = ({ refuse }: Value, text: string): string =>
  text.includes("*") ? refuse("This field takes no wildcard.") : text;

const exact = (field: Label["field"]): Field => ({
  list: "names",
  read: (value) => pattern(field, [literal(value, value.text)]),
});

const readThread = (value: Value): Condition =>
  (value.text.includes("/") && namedIn("thread", value)) ||
  pattern("thread", [literal(value, withoutMark(value.text))]);

const readFileHash = (value: Value): Condition => {
  const hash = readHash(value.text);
  if (hash) return label("hash", hash);
  return (
    (/[./\\]/.test(value.text) && namedIn("hash", value)) ||
    value.refuse("Expected a whole MD5, SHA-256 or SHA-512.")
  );
};

const readType = (value: Value): Condition => {
  const written = value.text.replace(/^\*?\.|\/\*$/g, "");
  const word = foldLabel(literal(value, written));
  const mime = word.includes("/") ? null : typeOfName(`.${word}`);
  return any([word, ...(mime ? [mime] : [])].map((one) => label("type", one)));
};

const others: Readonly<Record<string, Field>> = {
  site: { list: "names", takesAddress: true, read: readSite },
  board: { list: "names", takesAddress: true, read: readBoard },
  thread: { list: "names", takesAddress: true, read: readThread },
  poster: exact("poster"),
  capcode: exact("capcode"),
  flag: exact("flag"),
  name: named("name"),
  trip: {
    read: ({ parts: [first = "", ...rest] }) =>
      pattern("trip", [first.replace(/^!+/, ""), ...rest]),
  },
  subject: { read: (value) => phrase("subject", value) },
  tag: named("tag"),
  rating: {
    list: "names",
    // Danbooru's users write rating:e.
    read: ({ parts, text }) =>
      pattern("rating", text.length === 1 ? [...parts, ""] : parts),
  },
  state: marks(
    "state",
    [...PostState.literals, ...threadStates],
    [...fileStates, "removed"],
  ),
  type: { list: "names", read: readType },
  filename: {
    read: (value) =>
      value.parts.length > 1
        ? pattern("filename", value.parts)
        : phrase("filename", value),
  },
  hash: { list: "names", takesAddress: true, read: readFileHash },
  has: marks("has", ["subject", "trip", "tag"], ["file"]),
  is: marks("is", ["op", "reply", "sticky", "locked"], ["spoiler"]),
};

export const fields: ReadonlyMap<string, Field> = new Map([
  ...Object.entries(others),
  ...numeric,
]);

/**
 * As on Danbooru, `id` rises and every other field falls unless told. After
 * Gelbooru's `sort:`, all fall.
 */
export const readOrder = ({ text, refuse }: Written, falls: boolean): Order => {
  const [, written = "", way] =
    /^(.*?)(?:[_:](asc|desc))?$/s.exec(text.toLowerCase()) ?? [];
  const name = synonyms.get(written) ?? written;
  const field = Object.hasOwn(numbers, name) ? numbers[name]?.[0] : undefined;
  if (field === undefined) {
    return refuse(
      `order: takes one of ${Object.keys(numbers).join(", ")}, with _asc or _desc if you wish.`,
    );
  }
  const descending = way ? way === "desc" : falls || name !== "id";
  return { field, descending: name === "age" ? !descending : descending };
};
