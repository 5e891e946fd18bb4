import type { ReadAmount } from "./amounts.ts";
import type { Bound, Range, Refuse } from "./query.ts";

/** The same edge, seen from its other side. */
const beyond = ({ value, inclusive }: Bound): Bound => ({
  value,
  inclusive: !inclusive,
});

/** One item of a list in Danbooru's syntax: `5`, `<5`, `5..9`, `5...9`, `5..`. */
export const readRange = (
  text: string,
  read: ReadAmount,
  refuse: Refuse,
): Range => {
  const extent = (written: string) => read(written, refuse).extent;
  const [, sign, compared = ""] = /^([<>]=?)(.*)$/.exec(text) ?? [];
  if (sign === "<") return { to: beyond(extent(compared).from) };
  if (sign === "<=") return { to: extent(compared).to };
  if (sign === ">") return { from: beyond(extent(compared).to) };
  if (sign === ">=") return { from: extent(compared).from };
  const [, first, dots, second = ""] = /^(.*?)(\.\.\.?)(.*)$/.exec(text) ?? [];
  if (dots === undefined) return read(text.replace(/^=/, ""), refuse).alone;
  const start = first ? extent(first) : undefined;
  if (start && second === "") return { from: start.from };
  const end = extent(second);
  const without = dots === "...";
  return start && start.from.value > end.from.value
    ? { from: without ? beyond(end.to) : end.from, to: start.to }
    : { from: start?.from, to: without ? beyond(end.from) : end.to };
};

/** The times at which a post of these ages was made. */
export const agesAsDates = ({ from, to }: Range, now: number): Range => ({
  from: to && { ...to, value: now - to.value },
  to: from && { ...from, value: now - from.value },
});

export const inRange = ({ from, to }: Range, value: number | null): boolean =>
  value !== null &&
  (!from || (from.inclusive ? value >= from.value : value > from.value)) &&
  (!to || (to.inclusive ? value <= to.value : value < to.value));
