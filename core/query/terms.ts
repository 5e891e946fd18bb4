import { type Field, fields, plainTerm, type Value } from "./fields.ts";
import { addressTerm, type Known, quoteTerm } from "./known.ts";
import {
  comparisons,
  hasNamespace,
  noSuchField,
  synonyms,
} from "./other-sites.ts";
import { all, any, type Condition, label, not } from "./query.ts";
import { quoteValue, type Scanner } from "./scanner.ts";
import { foldLabel, readHash, wordsOf } from "./words.ts";

/** What decides how a term is read, besides its own text. */
export interface Context {
  readonly scanner: Scanner;
  readonly now: number;
  readonly known: Known;
  /** The query is a list of tags, as Philomena has it: `long hair, -hat`. */
  readonly isTagList: boolean;
  /** It has AND, OR or NOT, between which Philomena's users write whole tags. */
  readonly hasOperators: boolean;
  readonly inBrackets: boolean;
}

const fieldName = /([a-z][a-z\d_]*)(?:\.([a-z]+))?:(?!\/\/)/iy;
const moreNumbers = /,(?=[<>=.]|[+-]?\d|(?:none|any|c\d+)(?![^\s,~)]))/iy;
const moreNames = /,(?![\s(,!-]|[a-z_.]+:(?!\/\/)|$)/iy;

const fieldNamed = (name: string): Field | undefined =>
  fields.get(synonyms.get(name.toLowerCase()) ?? name.toLowerCase());

const valueIn = (context: Context, glue?: RegExp): Value => ({
  ...context.scanner.value(glue),
  now: context.now,
  known: context.known,
});

/** An address or a site's name may hold the signs that part terms. */
const takeAddress = ({ scanner }: Context, fits: (text: string) => boolean) => {
  const start = scanner.at;
  const text = scanner.bare(undefined, ")").replace(/,$/, "");
  scanner.at = start + (fits(text) ? text.length : 0);
  if (scanner.at === start) return undefined;
  scanner.count(1, start);
  return text;
};

const spanValue = (context: Context, text: string, start: number): Value => ({
  ...context,
  text,
  parts: [text],
  refuse: (message) =>
    context.scanner.refuse(message, start, start + text.length),
});

/** `1,5mb` and `>1,000` are one number to those who write them, and no list. */
const refuseSplitNumber = (
  scanner: Scanner,
  field: Field,
  before: string,
  start: number,
): void => {
  const [whole, digits = "", unit] = scanner.sees(/,(\d+)([a-z]*)/iy) ?? [];
  if (whole === undefined || !/\d$/.test(before)) return;
  const isSplit =
    /^0\d/.test(digits) ||
    (unit !== "" && field.hasUnit) ||
    (/^[<>]/.test(before) && (field.hasFractions || digits.length === 3)) ||
    (before.startsWith(">") && Number(digits) > Number(/[\d.]+/.exec(before)));
  if (!isSplit) return;
  const meant = whole.replace(",", digits.length === 3 ? "" : ".");
  scanner.refuse(
    `A comma makes a list. For one number, write ${scanner.text.slice(start, scanner.at)}${meant}.`,
    start,
    scanner.at + whole.length,
  );
};

const readNumbers = (context: Context, field: Field, sign: string) => {
  const { scanner } = context;
  const choices: Condition[] = [];
  do {
    const start = scanner.at;
    const value = valueIn(context, field.glue);
    const text = sign + value.text;
    refuseSplitNumber(scanner, field, text, start);
    if (/^\d+$/.test(text) && scanner.sees(/~\d+(?![^\s,)])/y))
      scanner.refuse("For numbers near one, write a range, such as 600..1000.");
    choices.push(field.read({ ...value, text }));
  } while (sign === "" && scanner.take(moreNumbers));
  return any(choices);
};

const readField = (context: Context, field: Field, sign: string): Condition => {
  const { scanner, known } = context;
  const start = scanner.at;
  if (scanner.sees(/\([^()\s,~|]*[\s,~|][^()]*\)/y))
    scanner.refuse(
      "Repeat the field for each value, as in (tag:cat~tag:dog).",
      start,
    );
  const address =
    field.takesAddress &&
    takeAddress(
      context,
      (text) => /[,~]/.test(text) && Boolean(known.named(text)?.length),
    );
  if (address) return field.read(spanValue(context, address, start));
  if (field.list === "numbers") return readNumbers(context, field, sign);
  const choices = [field.read(valueIn(context))];
  // Within brackets a comma means "and", unless another number follows it.
  while (field.list && !context.inBrackets && scanner.take(moreNames))
    choices.push(field.read(valueIn(context)));
  return any(choices);
};

const fieldTerm = (context: Context): Condition | undefined => {
  const { scanner } = context;
  const start = scanner.at;
  const [compared, word = "", sign = ""] =
    scanner.sees(/([a-z_]+)\s*([<>]=?|=)\s*(?=\d)/iy) ?? [];
  if (compared && fieldNamed(word)?.list === "numbers")
    scanner.refuse(
      `Write ${word}:${sign.replace(/^=/, "")} before the number, or put text in "quotes".`,
      start,
      start + compared.length,
    );
  const [, name = "", ending] = scanner.sees(fieldName) ?? [];
  const field = fieldNamed(name);
  if (field === undefined) return undefined;
  scanner.take(fieldName);
  const comparison = ending ? comparisons.get(ending.toLowerCase()) : "";
  if (comparison === undefined || (comparison && field.list !== "numbers"))
    return scanner.refuse(
      `Write ${name}: alone. A number or a date may have <, <=, > or >= before it.`,
      start,
      scanner.at,
    );
  return readField(context, field, comparison);
};

/** Ten signs of a hash, which no word with a `!` for "not" looks like. */
const tripcode =
  /(?:!![\w./+=]{4,}|!(?=[\w./+]+?[A-Z\d./+]|\d)[a-zA-Z\d./+]{10}=?)(?![^\s,~)])/y;

export const seesTripcode = (scanner: Scanner): boolean =>
  scanner.sees(tripcode) !== null;

/** What is pasted from a page, and says by its form what it is. */
const pastedTerm = (context: Context): Condition | undefined => {
  const { scanner, known } = context;
  const start = scanner.at;
  if (seesTripcode(scanner)) return fieldNamed("trip")?.read(valueIn(context));
  const quote = scanner.sees(/>>(?:>\/([^\s/]+)\/)?(c?\d{1,15})(?![^\s,~)])/y);
  if (quote?.[2])
    return any([plainTerm(valueIn(context)), quoteTerm(quote[2], quote[1])]);
  const hash = readHash(
    scanner.sees(/[\w+/=]{24,128}(?![^\s,~)])/y)?.[0] ?? "",
  );
  if (hash) return any([plainTerm(valueIn(context)), label("hash", hash)]);
  const address = takeAddress(
    context,
    (text) =>
      (/^https?:\/\//i.test(text) && !/[,~]https?:|\*$/i.test(text)) ||
      (/^[^/"“]+\/[^/]/.test(text) && Boolean(known.named(text)?.length)),
  );
  if (address === undefined) return undefined;
  const value = spanValue(context, address, start);
  return any([plainTerm(value), ...addressTerm(value)]);
};

const wholeTag = (name: string): Condition => {
  const parts = name.split(/\*+/).map(foldLabel);
  const tag = label("tag", ...parts);
  return name.includes(":") && parts.length === 1
    ? any([tag, label("categorized", ...parts)])
    : tag;
};

/** A tag with this very name, as `artist:ann` names one. */
export const tagNamed = (name: string): Condition =>
  name.includes("*") ? label("tag", foldLabel(name)) : wholeTag(name);

/** In a list of tags, only a post that has none is judged by its words. */
const listedTag = (value: Value): Condition => {
  const words = value.text.split(/\s+/).filter((one) => wordsOf(one).length);
  if (words.length === 0 || /[*:]/.test(value.text))
    return wholeTag(value.text);
  // A post with the tag has its words too. Put so, no part is rare among the
  // posts that have the words, and the index need not read far ahead for it.
  return all([
    ...words.map((text) => plainTerm({ ...value, text, parts: [text] })),
    not(all([label("mark", "tag"), not(wholeTag(value.text))])),
  ]);
};

const tagWord = /(?:\\.|[^\s,~()"“„\\]|\([^(),~:]*\))+/y;
const beforeTagWord =
  /\s+(?![-!~"“„]|>>|https?:|(?:AND|OR|NOT|&&|\|\|?|order:\S*|sort:\S*)(?![^\s(]))/y;
const longestTag = 12;

/** The ends of the words that follow with no sign, field or operator among them. */
const wordEnds = (scanner: Scanner): number[] => {
  const start = scanner.at;
  const ends: number[] = [];
  while (
    ends.length < longestTag &&
    !fieldNamed(scanner.sees(fieldName)?.[1] ?? "") &&
    scanner.take(tagWord)
  ) {
    ends.push(scanner.at);
    if (!scanner.take(beforeTagWord)) break;
  }
  scanner.at = start;
  return ends;
};

/** A tag that may have spaces: the longest that the words from here spell. */
const tagTerm = (context: Context, afterNot: boolean) => {
  const { scanner, known, isTagList } = context;
  const start = scanner.at;
  const ends = wordEnds(scanner);
  const nameTo = (end: number) =>
    scanner.text.slice(start, end).replace(/\\(.)/g, "$1");
  const taken = (end: number) => {
    scanner.at = end;
    scanner.count(ends.indexOf(end) + 1, start);
    return listedTag(spanValue(context, nameTo(end), start));
  };
  const [first] = ends;
  const last = ends.at(-1);
  if (first === undefined || last === undefined) return undefined;
  const run = nameTo(last);
  if (isTagList && (!/:|\sor\s/i.test(run) || hasNamespace(run))) {
    if (/\w\?\w|\w\^[+-]?\d[\d.]*$/.test(run) && !known.isTag(run))
      scanner.refuse("The only wildcard is *, and ^ is no boost.", start, last);
    return /\S\*$/.test(run) && first === last && !run.includes(":")
      ? undefined
      : taken(last);
  }
  const mayBeTag = (end: number) =>
    nameTo(end).includes(":") ||
    (end === last && end !== first && (context.hasOperators || isTagList));
  const held = ends.findLast(
    (end) => mayBeTag(end) && known.isTag(nameTo(end)),
  );
  if (held !== undefined) return taken(held);
  if (afterNot && ends.length > 1)
    scanner.refuse(
      `Write -${quoteValue(run)} to leave out the phrase, or -${run} to leave out its first word.`,
      start,
      last,
    );
  return hasNamespace(nameTo(first)) ? taken(first) : undefined;
};

const wordTerm = (context: Context): Condition => {
  const { scanner } = context;
  const start = scanner.at;
  const [whole = "", name = "", ending] = scanner.sees(fieldName) ?? [];
  const value = valueIn(context);
  const word = name.toLowerCase();
  const refuse = (message: string) =>
    scanner.refuse(message, start, start + whole.length);
  if (word === "order" || word === "sort")
    refuse(`${word}: must stand alone, outside ( ), - and ~.`);
  const isField = whole && (!ending || comparisons.has(ending.toLowerCase()));
  if (isField && value.text !== whole)
    refuse(noSuchField(word, [...fields.keys(), "order"]));
  return plainTerm(value);
};

/** One term without its sign. `afterNot` is for Philomena's `NOT` and `!`. */
export const readTerm = (context: Context, afterNot: boolean): Condition => {
  const term =
    fieldTerm(context) ??
    pastedTerm(context) ??
    tagTerm(context, afterNot) ??
    wordTerm(context);
  if (context.scanner.sees(/~0?\.\d+(?![^\s,)])/y))
    context.scanner.refuse("There is no fuzzy search. End a word with *.");
  return term;
};
