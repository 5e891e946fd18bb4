import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import { type BumpError, failure } from "../base/error.ts";
import { printable } from "../base/printable.ts";
import { didYouMean } from "../base/suggest.ts";
import {
  type Field,
  fields,
  plainTerm,
  readOrder,
  type Value,
} from "./fields.ts";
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

// SQLite's parsers have a fixed stack, and a public viewer takes any query.
const maxDepth = 6;
const maxValues = 200;
const maxLength = 8000;

const quoted = /["“„]((?:\\.|[^"“”\\])*)["”“](\*?)/sy;
const moreNumbers = /,(?=[<>=.]|[+-]?\d|(?:none|any|c\d+)(?![^\s,~)]))/iy;
const moreNames = /,(?![\s(,-]|[a-z]+:|$)/iy;

class Parser {
  #at = 0;
  #depth = 0;
  #values = 0;
  #order: Order | undefined;

  constructor(
    readonly text: string,
    readonly now: number,
  ) {}

  #take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.text);
    if (found) this.#at = pattern.lastIndex;
    return found;
  }

  #refuse(message: string, start = this.#at, end = start + 1): never {
    throw new Mistake(message, start, end);
  }

  /** Brackets that open within a word belong to it, as in `mercury_(planet)`. */
  #bare(): string {
    const start = this.#at;
    for (let open = 0; this.#at < this.text.length; this.#at++) {
      const sign = this.text.charAt(this.#at);
      if (/\s/.test(sign) || (open === 0 && ",~)".includes(sign))) break;
      if (sign === "(") open += 1;
      if (sign === ")") open -= 1;
    }
    return this.text.slice(start, this.#at);
  }

  #value(): Value {
    const start = this.#at;
    const inQuotes = this.#take(quoted);
    if (!inQuotes && this.#take(/["“„]/y))
      this.#refuse('This quotation is never closed. End it with ".', start);
    const text = inQuotes?.[1]?.replace(/\\(["“”\\])/g, "$1") ?? this.#bare();
    const end = Math.max(this.#at, start + 1);
    const refuse = (message: string) => this.#refuse(message, start, end);
    if (text === "") refuse("A word or value is missing here.");
    if (++this.#values > maxValues)
      refuse(`A query may have up to ${maxValues} terms. Use fewer.`);
    const parts = inQuotes
      ? [text, ...(inQuotes[2] ? [""] : [])]
      : text.split(/\*+/);
    return { parts, text, now: this.now, refuse };
  }

  /** Within brackets a comma means "and", unless another number follows it. */
  #listGoesOn({ list }: Field): boolean {
    if (list === "numbers") return this.#take(moreNumbers) !== null;
    return list === "names" && this.#depth === 0 && !!this.#take(moreNames);
  }

  #term(): Condition {
    const start = this.#at;
    const name = this.#take(/([a-z]+):(?!\/\/)/iy)?.[1]?.toLowerCase();
    const field = fields.get(name ?? "");
    const end = this.#at;
    if (name === "order")
      this.#refuse(
        "order: must stand alone, outside ( ), - and ~.",
        start,
        end,
      );
    if (field === undefined) {
      if (name !== undefined && this.#bare() !== "") {
        this.#refuse(
          `There is no field "${name}".${didYouMean(name, [...fields.keys(), "order"])} Put text in "quotes", and tag: before a tag.`,
          start,
          end,
        );
      }
      this.#at = start;
      return plainTerm(this.#value());
    }
    const choices = [field.read(this.#value())];
    while (this.#listGoesOn(field)) choices.push(field.read(this.#value()));
    return any(choices);
  }

  #group(): Condition {
    const start = this.#at - 1;
    if (++this.#depth > maxDepth)
      this.#refuse(`Brackets may be up to ${maxDepth} deep.`, start);
    const conditions = this.#sequence();
    if (!this.#take(/\)/y))
      this.#refuse("This bracket is never closed. End it with ).", start);
    if (conditions.length === 0)
      this.#refuse("These brackets are empty.", start, this.#at);
    this.#depth -= 1;
    return all(conditions);
  }

  #signed(): Condition {
    const negated = this.#take(/-/y);
    const condition = this.#take(/\(/y) ? this.#group() : this.#term();
    return negated ? not(condition) : condition;
  }

  #choice(): Condition {
    const choices = [this.#signed()];
    while (this.#take(/\s*~\s*/y)) choices.push(this.#signed());
    return any(choices);
  }

  #sequence(): Condition[] {
    const conditions: Condition[] = [];
    while (this.#take(/[\s,]*(?=[^\s,)])/y)) {
      if (this.#depth === 0 && this.#take(/order:/iy)) {
        const value = this.#value();
        if (this.#order) value.refuse("A query has one order. Keep one.");
        this.#order = readOrder(value);
      } else conditions.push(this.#choice());
    }
    this.#take(/[\s,]*/y);
    return conditions;
  }

  query(): Query {
    if (this.text.length > maxLength)
      this.#refuse(`A query may be ${maxLength} characters long.`, maxLength);
    const condition = all(this.#sequence());
    if (this.#at < this.text.length)
      this.#refuse("This bracket was never opened. Take it out.");
    return { condition, order: this.#order ?? newestFirst };
  }
}

/** Ages count back from `now`. An empty query matches everything. */
export const parseQuery = (text: string, now: number): Query | Mistake => {
  try {
    return new Parser(text, now).query();
  } catch (thrown) {
    if (thrown instanceof Mistake) return thrown;
    throw thrown;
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

/** Like `parseQuery` at this moment, with a mistake as a usage error. */
export const readQuery = (text: string): Effect.Effect<Query, BumpError> =>
  Effect.flatMap(Clock.currentTimeMillis, (now) => {
    const query = parseQuery(text, now);
    return query instanceof Mistake
      ? failure("usage", describeMistake(text, query))
      : Effect.succeed(query);
  });

/** A value as it is written after `tag:` or another field, to mean just itself. */
export const quoteValue = (value: string): string =>
  /^[\p{L}\p{N}_.!:-]+$/u.test(value)
    ? value
    : `"${value.replace(/["“”\\]/g, "\\$&")}"`;
