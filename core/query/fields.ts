import { fileStates } from "../model/file.ts";
import { typeOfName } from "../model/media-type.ts";
import { PostState } from "../model/post.ts";
import { threadStates } from "../model/thread.ts";
import * as amounts from "./amounts.ts";
import { agesAsDates, readRange } from "./amounts.ts";
import {
  all,
  any,
  type Condition,
  type Label,
  label,
  type NumberField,
  not,
  type Order,
  type Refuse,
  type Words,
} from "./query.ts";
import { foldLabel, readHash, wordsOf } from "./words.ts";

/** One value of a field, as it was written. */
export interface Value {
  /** Split at each wildcard. */
  readonly parts: ReadonlyArray<string>;
  readonly text: string;
  readonly now: number;
  readonly refuse: Refuse;
}

export interface Field {
  /** Whether commas part several values, of which any may match. */
  readonly list?: "numbers" | "names";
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
    return value.refuse("This has no letter or digit to search for.");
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

const named = (field: Label["field"], list?: "names"): Field => ({
  list,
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

const numeric = Object.entries(numbers).map(
  ([name, [field, readAmount]]): [string, Field] => {
    const read = ({ text, now, refuse }: Value): Condition => {
      const written = text.toLowerCase();
      const known = { type: "number", field, range: {} } as const;
      if (written === "any") return known;
      if (written === "none") return not(known);
      // A booru's comments are c1, c2 and so on.
      if (name === "id" && /^[a-z]+\d+$/.test(written))
        return label("id", written);
      const range = readRange(written, readAmount, refuse);
      return {
        ...known,
        range: name === "age" ? agesAsDates(range, now) : range,
      };
    };
    return [name, { list: "numbers", read }];
  },
);

const readBoard = ({ parts, text }: Value): Condition => {
  if (parts.length > 1) return pattern("board", parts);
  const names = text.replace(/^\/|\/$/g, "").split("/");
  const board = pattern("board", names.slice(-1));
  const site = names.slice(0, -1).join("/");
  return site ? all([pattern("site", [site]), board]) : board;
};

const literal = ({ refuse }: Value, text: string): string =>
  text.includes("*") ? refuse("This field takes no wildcard.") : text;

const exact = (field: Label["field"]): Field => ({
  list: "names",
  read: (value) => pattern(field, [literal(value, value.text)]),
});

const readType = (value: Value): Condition => {
  const written = value.text.replace(/^\*?\.|\/\*$/g, "");
  const word = foldLabel(literal(value, written));
  const mime = word.includes("/") ? null : typeOfName(`.${word}`);
  return any([word, ...(mime ? [mime] : [])].map((one) => label("type", one)));
};

const others: Readonly<Record<string, Field>> = {
  site: named("site", "names"),
  board: { list: "names", read: readBoard },
  thread: exact("thread"),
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
  hash: {
    list: "names",
    read: ({ text, refuse }) =>
      label(
        "hash",
        readHash(text) ?? refuse("Expected a whole MD5, SHA-256 or SHA-512."),
      ),
  },
  has: marks("has", ["subject", "trip"], ["file"]),
  is: marks("is", ["op", "reply", "sticky", "locked"], ["spoiler"]),
};

export const fields: ReadonlyMap<string, Field> = new Map([
  ...Object.entries(others),
  ...numeric,
]);

/** As on Danbooru, `id` rises and every other field falls unless told. */
export const readOrder = ({ text, refuse }: Value): Order => {
  const [, name = "", way] =
    /^(.*?)(?:_(asc|desc))?$/s.exec(text.toLowerCase()) ?? [];
  const field = Object.hasOwn(numbers, name) ? numbers[name]?.[0] : undefined;
  if (field === undefined) {
    return refuse(
      `order: takes one of ${Object.keys(numbers).join(", ")}, with _asc or _desc if you wish.`,
    );
  }
  const descending = way ? way === "desc" : name !== "id";
  return { field, descending: name === "age" ? !descending : descending };
};
