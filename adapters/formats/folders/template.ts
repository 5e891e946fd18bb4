import { failure } from "../../../core/base/error.ts";
import { excerpt } from "../../../core/base/printable.ts";
import { didYouMean } from "../../../core/base/suggest.ts";
import { type Field, fields } from "./fields.ts";
import { type Filter, filters } from "./filters.ts";

/** The first of `choices` that is not empty, put through `steps`. */
export interface Expression {
  readonly choices: ReadonlyArray<Field | string>;
  readonly steps: ReadonlyArray<{ filter: Filter; values: string[] }>;
}

export interface Condition {
  readonly test: Expression;
  /** Without it, the test asks for any value. */
  readonly equals?: string;
  readonly not: boolean;
  readonly yes: Piece[];
  no?: Piece[];
}

export type Piece = string | Expression | Condition;
export type Template = ReadonlyArray<Piece>;

const quoted = `"[^"]*"|'[^']*'`;
const tags = new RegExp(
  String.raw`\{\{|\}\}|\{(?:${quoted}|[^{}"'])*\}|[{}]|[^{}]+`,
  "g",
);
const tokens = new RegExp(String.raw`${quoted}|[|:(),=]|[^\s|:(),="']+`, "g");

const isQuoted = (token: string): boolean => /^["']/.test(token);
const unquote = (token: string) =>
  isQuoted(token) ? token.slice(1, -1) : token;

type Wrong = (what: string) => Error;

const named = <A>(
  all: Readonly<Record<string, A>>,
  what: string,
  name: string | undefined,
  wrong: Wrong,
): A => {
  if (name === undefined) throw wrong(`a ${what} is missing.`);
  if (Object.hasOwn(all, name)) return all[name] as A;
  const hint = didYouMean(name, Object.keys(all));
  throw wrong(`there is no ${what} "${excerpt(name)}".${hint}`);
};

/** Takes one or more of what `read` takes, with `mark` between them. */
const separated = <A>(words: string[], mark: string, read: () => A): A[] => {
  const items = [read()];
  while (words[0] === mark && words.shift()) items.push(read());
  return items;
};

const readStep = (words: string[], wrong: Wrong) => {
  const name = words.shift();
  const filter = named(filters, "filter", name, wrong);
  const open = words[0] === "(" && words.shift();
  const values = open
    ? separated(words, ",", () => unquote(words.shift() ?? ""))
    : [];
  const fits = filter.takes.every(
    (type, at) => type === "text" || /^[1-9]\d{0,2}$/.test(values[at] ?? ""),
  );
  const closed = !open || words.shift() === ")";
  if (!closed || !fits || values.length !== filter.takes.length)
    throw wrong(`${name} is written as in ${filter.example}.`);
  return { filter, values };
};

const readExpression = (words: string[], wrong: Wrong): Expression => {
  const choices = separated(words, "|", () => {
    const word = words.shift();
    return word && isQuoted(word)
      ? unquote(word)
      : named(fields, "field", word, wrong);
  });
  const steps =
    words[0] === ":" && words.shift()
      ? separated(words, ":", () => readStep(words, wrong))
      : [];
  for (const [at, { filter }] of steps.entries()) {
    const intact = steps.slice(0, at).every((step) => step.filter.needs);
    const offered = choices.some(
      (choice) => typeof choice !== "string" && choice.kind === filter.needs,
    );
    if (filter.needs && !(offered && intact))
      throw wrong(
        `that filter needs a ${filter.needs}, as in ${filter.example}.`,
      );
  }
  return { choices, steps };
};

const readCondition = (words: string[], wrong: Wrong): Condition => {
  const not = words[0] === "not" && words.shift() !== undefined;
  const test = readExpression(words, wrong);
  if (words[0] !== "=") return { test, not, yes: [] };
  const [, value] = words.splice(0, 2);
  if (value === undefined) throw wrong("a value is missing after =.");
  return { test, not, equals: unquote(value), yes: [] };
};

/** Throws a usage error that names the place. */
export const parseTemplate = (text: string): Template => {
  const wrongAt =
    (place: string): Wrong =>
    (what) =>
      failure(
        "usage",
        `In the template "${excerpt(text)}", at ${excerpt(place)}: ${what} "bump fields" lists what a template can hold.`,
      );
  if (/^([/\\]|[a-z]:)|(^|[/\\])\.\.($|[/\\])/i.test(text) || !text.trim())
    throw wrongAt("its path")("it must name a place within the --out folder.");
  const top: Piece[] = [];
  const open: Condition[] = [];
  for (const tag of text.match(tags) ?? []) {
    const wrong = wrongAt(tag);
    const inner = open.at(-1);
    const pieces = inner ? (inner.no ?? inner.yes) : top;
    if (tag === "{" || tag === "}")
      throw wrong(
        `a brace or quote has no partner. Write ${tag + tag} for the brace itself.`,
      );
    if (!tag.startsWith("{") || tag === "{{") {
      pieces.push(
        /^[{}]/.test(tag) ? tag.charAt(0) : tag.replaceAll("\\", "/"),
      );
      continue;
    }
    const words: string[] = tag.slice(1, -1).match(tokens) ?? [];
    const keyword = /^(if|else|end)$/.test(words[0] ?? "") && words.shift();
    if (keyword === "if") {
      const condition = readCondition(words, wrong);
      pieces.push(condition);
      open.push(condition);
    } else if (!keyword) pieces.push(readExpression(words, wrong));
    else if (!inner || (keyword === "else" && inner.no))
      throw wrong("it has no {if}.");
    else if (keyword === "else") inner.no = [];
    else open.pop();
    if (words.length > 0)
      throw wrong(`${excerpt(words.join(" "))} is too much.`);
  }
  if (open.length > 0) throw wrongAt("its end")("an {if} has no {end}.");
  return top;
};

export const fieldsIn = (template: Template): Field[] =>
  template.flatMap((piece) => {
    if (typeof piece === "string") return [];
    return "test" in piece
      ? fieldsIn([piece.test, ...piece.yes, ...(piece.no ?? [])])
      : piece.choices.filter((choice) => typeof choice !== "string");
  });

/** The template cut at each slash that stands outside a field or a condition. */
export const partsOf = (template: Template): Template[] => {
  const parts: Piece[][] = [[]];
  for (const piece of template) {
    const [first = "", ...rest] =
      typeof piece === "string" ? piece.split("/") : [piece];
    parts.at(-1)?.push(first);
    parts.push(...rest.map((text) => [text]));
  }
  return parts;
};
