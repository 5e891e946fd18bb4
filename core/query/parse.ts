import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import { type BumpError, failure } from "../base/error.ts";
import { printable } from "../base/printable.ts";
import { readOrder } from "./fields.ts";
import { type Known, nothingKnown } from "./known.ts";
import {
  all,
  any,
  type Condition,
  Mistake,
  newestFirst,
  not,
  type Order,
  type Query,
} from "./query.ts";
import { Scanner } from "./scanner.ts";
import { type Context, readTerm, seesTripcode, tagNamed } from "./terms.ts";

export { quoteValue } from "./scanner.ts";

// SQLite's parsers have a fixed stack, and a public viewer takes any query.
const maxDepth = 6;
const maxLength = 8000;

const orOperator = /OR(?![^\s(])|\|\|?/y;
const andOperator = /(?:AND|&&?)(?![^\s(])|and(?=\s+[^\s,)])/y;
const notOperator = /(?:NOT(?![^\s(])\s*|!)(?=[^\s,)])/y;
/** `~` with a space before it and none after is Danbooru's, and marks a term. */
const infixTilde = /~\s*|\s+~\s+/y;

/** How the query is written, from what stands outside its quotes and lists. */
const styleOf = (text: string) => {
  const signs = text
    .replace(/["“„](?:\\.|[^"“”\\])*["”“]?/gs, "_")
    .replace(/:[^\s()]*[^\s(),]/g, "_");
  const hasOperators = /(?<![^\s(,)])(?:(?:AND|OR|NOT)(?![^\s(])|!)/.test(
    signs,
  );
  let outside = signs;
  for (let depth = 0; depth <= maxDepth; depth++)
    outside = outside.replace(/\([^()]*\)/g, "_");
  const isTagList =
    /&&|\|\|/.test(signs) ||
    (hasOperators ? signs : outside).replace(/\d,\d/g, "").includes(",");
  return { hasOperators, isTagList };
};

class Parser {
  readonly #scanner: Scanner;
  readonly #context: Omit<Context, "inBrackets">;
  #depth = 0;
  #order: Order | undefined;

  constructor(text: string, now: number, known: Known) {
    const scanner = new Scanner(text);
    this.#scanner = scanner;
    this.#context = { scanner, now, known, ...styleOf(scanner.text) };
  }

  #group(): Condition {
    const scanner = this.#scanner;
    const start = scanner.at - 1;
    if (++this.#depth > maxDepth)
      scanner.refuse(`Brackets may be up to ${maxDepth} deep.`, start);
    const condition = this.#alternatives();
    if (!scanner.take(/\)/y))
      scanner.refuse("This bracket is never closed. End it with ).", start);
    this.#depth -= 1;
    return (
      condition ??
      scanner.refuse("These brackets are empty.", start, scanner.at)
    );
  }

  /** A tag such as `:d` or `>_<`, which as words would be another or none. */
  #emoticon(): Condition | undefined {
    const scanner = this.#scanner;
    const [word = ""] = scanner.sees(/\S+/y) ?? [];
    const trimmed = word.replace(/(?<!^|[,)])[,)]+$/, "");
    const name = [word, word.slice(0, -1), trimmed].find(
      (one) =>
        one.length >= trimmed.length &&
        /^(?:[:;=^>+@<\\.]|[^\p{L}\p{N}]+$)/u.test(one) &&
        !/^(?:>>|[-!~(]*[("“]|[-*]$|-[^_])/.test(one) &&
        this.#context.known.isTag(one),
    );
    if (name === undefined) return undefined;
    scanner.count(1, scanner.at);
    scanner.at += name.length;
    return tagNamed(name);
  }

  #signed(): Condition {
    const scanner = this.#scanner;
    let [negated, afterNot] = [false, false];
    for (let minus = false; ; negated = !negated) {
      const tag = this.#emoticon();
      if (tag) return negated ? not(tag) : tag;
      if (!minus && scanner.take(/-/y)) minus = true;
      else if (!afterNot && !seesTripcode(scanner) && scanner.take(notOperator))
        afterNot = true;
      else break;
    }
    const [operator] = scanner.sees(/(?:AND|OR|NOT)(?![^\s,)])/y) ?? [];
    if (operator && operator !== scanner.text.trim()) this.#lacksTerm(operator);
    const condition = scanner.take(/\(/y)
      ? this.#group()
      : readTerm({ ...this.#context, inBrackets: this.#depth > 0 }, afterNot);
    return negated ? not(condition) : condition;
  }

  #lacksTerm(operator: string, start = this.#scanner.at): never {
    return this.#scanner.refuse(
      `${operator} lacks a term beside it. For the word, put it in "quotes".`,
      start,
      start + operator.length,
    );
  }

  #choice(): Condition {
    const choices = [this.#signed()];
    while (this.#scanner.take(infixTilde)) choices.push(this.#signed());
    return any(choices);
  }

  #takeOrder(): boolean {
    const scanner = this.#scanner;
    const [, name] =
      (this.#depth === 0 && scanner.take(/(order|sort):/iy)) || [];
    if (name === undefined) return false;
    const value = scanner.value();
    if (this.#order) value.refuse("A query has one order. Keep one.");
    this.#order = readOrder(value, name.toLowerCase() === "sort");
    return true;
  }

  /** Lower-case `or` is an operator on Danbooru, and a word anywhere else. */
  #refuseDoubtfulWord(): void {
    const scanner = this.#scanner;
    const [word] = scanner.sees(/(?:or|and not)(?=\s+[^\s,)]|\()/y) ?? [];
    if (word)
      scanner.refuse(
        `Write ${word.toUpperCase()} for the operator, or "${word}" in quotes for text.`,
        scanner.at,
        scanner.at + word.length,
      );
  }

  /** Terms that must all hold. `spaced` if only a space stands between two. */
  #sequence() {
    const scanner = this.#scanner;
    const conditions: Condition[] = [];
    const marked: Condition[] = [];
    let [spaced, firstMark] = [false, 0];
    for (;;) {
      let parted = scanner.take(/[\s,]*/y)?.[0].includes(",");
      const begun = conditions.length + marked.length > 0;
      if (scanner.sees(/\)|$/y) || (begun && scanner.sees(orOperator))) break;
      if (begun) this.#refuseDoubtfulWord();
      const start = scanner.at;
      const [operator] = (begun && scanner.take(andOperator)) || [];
      if (operator) {
        parted = true;
        if (!scanner.take(/\s*(?=[^\s,)])/y)) this.#lacksTerm(operator, start);
      }
      if (this.#takeOrder()) continue;
      spaced ||= begun && !parted;
      if (marked.length === 0) firstMark = scanner.at;
      (scanner.take(/~/y) ? marked : conditions).push(this.#choice());
    }
    if (marked.length === 1 && conditions.length > 0)
      scanner.refuse("For either, write cat~dog or ~cat ~dog.", firstMark);
    if (marked.length > 0) conditions.push(any(marked));
    return { conditions, spaced };
  }

  #alternatives(): Condition | undefined {
    const scanner = this.#scanner;
    let side = this.#sequence();
    if (side.conditions.length === 0) return undefined;
    const sides = [all(side.conditions)];
    while (scanner.sees(orOperator)) {
      const start = scanner.at;
      const [operator = ""] = scanner.take(orOperator) ?? [];
      const before = side;
      side = this.#sequence();
      if (side.conditions.length === 0) this.#lacksTerm(operator, start);
      // Web searches bind it before a space, and boorus after.
      if (before.spaced || side.spaced)
        scanner.refuse(
          `Say with brackets how far ${operator} reaches: a (b ${operator} c), or (a b) ${operator} c.`,
          start,
          start + operator.length,
        );
      sides.push(all(side.conditions));
    }
    return any(sides);
  }

  query(): Query {
    const condition = this.#alternatives() ?? all([]);
    if (this.#scanner.sees(/\)/y))
      this.#scanner.refuse("This bracket was never opened. Take it out.");
    return { condition, order: this.#order ?? newestFirst };
  }
}

/** Ages count back from `now`. An empty query matches everything. */
export const parseQuery = (
  text: string,
  now: number,
  known = nothingKnown,
): Query | Mistake => {
  if (text.length > maxLength) {
    const message = `A query may be ${maxLength} characters long.`;
    return new Mistake(message, maxLength, maxLength + 1);
  }
  try {
    return new Parser(text, now, known).query();
  } catch (thrown) {
    if (!(thrown instanceof Mistake)) throw thrown;
    // A tag may hold any sign at all.
    return known.isTag(text.trim())
      ? { condition: tagNamed(text.trim()), order: newestFirst }
      : thrown;
  }
};

const wide =
  /[\p{sc=Han}\p{sc=Hangul}\p{Emoji_Presentation}\u3000-\u30ff\uff01-\uff60]/gu;

const columnsOf = (text: string): number =>
  [...text.replace(wide, "  ").replace(/\p{M}/gu, "")].length;

/** The mistake in words, and under it the query with the place marked. */
export const describeMistake = (text: string, mistake: Mistake): string => {
  const { start, end, message } = mistake;
  const line = printable(text).replace(/[\n\t]/g, " ");
  const from = Math.max(0, start - 60);
  const marked = line.slice(start, Math.min(end, start + 60));
  return [
    `The query has a mistake at position ${[...text.slice(0, start)].length + 1}. ${message}`,
    `  ${line.slice(from, start + 60).toWellFormed()}`,
    `  ${" ".repeat(columnsOf(line.slice(from, start)))}${"^".repeat(columnsOf(marked) || 1)}`,
  ].join("\n");
};

/** A mistake as a usage error. */
export const orUsageError = (
  text: string,
  query: Query | Mistake,
): Effect.Effect<Query, BumpError> =>
  query instanceof Mistake
    ? failure("usage", describeMistake(text, query))
    : Effect.succeed(query);

/** Like `parseQuery` at this moment, with no archive to ask. */
export const readQuery = (text: string): Effect.Effect<Query, BumpError> =>
  Effect.flatMap(Clock.currentTimeMillis, (now) =>
    orUsageError(text, parseQuery(text, now)),
  );
