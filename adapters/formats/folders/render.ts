import type { Subject, Value } from "./fields.ts";
import { textOf } from "./filters.ts";
import { cutToBytes, maxNameBytes, safeText } from "./names.ts";
import type { Condition, Expression, Template } from "./template.ts";

/** A slash in a site's text must make no folder, where one in a template does. */
const fromSite = (value: Value, clean: (text: string) => string): Value => {
  if (typeof value === "string") return clean(value);
  return Array.isArray(value) ? value.map(clean) : value;
};

// It stands for the site's slash while the filters run, which may name either.
const slash = "\0";

const evaluate = ({ choices, steps }: Expression, subject: Subject): Value => {
  const hide = (text: string) =>
    text
      .replace(/[\s\0]+/g, " ")
      .trim()
      .replaceAll("/", slash);
  let value: Value = null;
  for (const choice of choices) {
    value =
      typeof choice === "string"
        ? choice
        : fromSite(choice.read(subject), hide);
    if (textOf(value) !== "") break;
  }
  if (textOf(value) === "") return null;
  return steps.reduce<Value>((current, { filter, values }) => {
    const [a = "", b = ""] = values;
    const sought = values.length === 2 ? a.replaceAll("/", slash) : a;
    return current === null ? null : filter.apply(current, sought, b);
  }, value);
};

const holds = (condition: Condition, subject: Subject): boolean => {
  const value = evaluate(condition.test, subject);
  const items: string[] = Array.isArray(value) ? value : [textOf(value)];
  const wanted = condition.equals?.replaceAll("/", slash).toLowerCase();
  const met = items.some((item) =>
    wanted === undefined ? item !== "" : item.toLowerCase() === wanted,
  );
  return met !== condition.not;
};

const spans = (template: Template, subject: Subject): string[] =>
  template.flatMap((piece) => {
    if (typeof piece === "string") return piece;
    if (!("test" in piece)) return textOf(evaluate(piece, subject));
    return spans(holds(piece, subject) ? piece.yes : (piece.no ?? []), subject);
  });

/** Shortens the longest spans, so that a number and an extension outlast a subject. */
const fit = (name: ReadonlyArray<string>): string => {
  const sizes = name.map((span) => Buffer.byteLength(span));
  const sizeAt = (most: number) =>
    sizes.reduce((sum, size) => sum + Math.min(size, most), 0);
  let most = maxNameBytes;
  while (most > 16 && sizeAt(most) > maxNameBytes) most -= 1;
  return name.map((span) => cutToBytes(span, most)).join("");
};

/** The names along a path, without the empty ones. */
export const render = (template: Template, subject: Subject): string[] => {
  const names: string[][] = [[]];
  for (const span of spans(template, subject)) {
    const [first = "", ...rest] = span.split("/").map(safeText);
    names.at(-1)?.push(first);
    names.push(...rest.map((text) => [text]));
  }
  return names.map(fit).filter((name) => name.trim() !== "");
};
