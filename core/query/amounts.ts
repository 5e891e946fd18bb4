import type { Bound, Range, Refuse } from "./query.ts";

/** One written value. */
export interface Amount {
  /** What `<`, `>` and `..` measure from: a point, or all of a date. */
  readonly extent: Required<Range>;
  /** What the value means by itself. */
  readonly alone: Range;
}

export type ReadAmount = (text: string, refuse: Refuse, now: number) => Amount;

const span = (from: number, to: number): Required<Range> => ({
  from: { value: from, inclusive: true },
  to: { value: to, inclusive: from === to },
});

const point = (value: number, alone: Range = span(value, value)): Amount => ({
  extent: span(value, value),
  alone,
});

/** Nobody knows a size to the byte, so Danbooru allows 5% either way. */
const about = (value: number): Amount =>
  point(value, span(value * 0.95, value * 1.05));

const withUnit = (written: string): readonly [number, string] => {
  // Only within quotes does a comma come this far.
  const text = written.replace(/(?<=\d),(?=\d{3}(?!\d))/g, "");
  const [, digits, unit = ""] =
    /^([+-]?(?:\d{1,18}(?:\.\d+)?|\.\d+))\s?([a-z]*)$/.exec(text) ?? [];
  return [Number(digits), unit];
};

const bare = (text: string): number => {
  const [value, unit] = withUnit(text);
  return unit === "" ? value : Number.NaN;
};

const numberIn = (text: string, refuse: Refuse): number =>
  Number.isNaN(bare(text))
    ? refuse("Expected a number or a range, such as 5, <5, >=5 or 5..9.")
    : bare(text);

export const plainNumber: ReadAmount = (text, refuse) =>
  point(numberIn(text, refuse));

export const megapixels: ReadAmount = (text, refuse) =>
  about(numberIn(text, refuse));

export const roundRatio = (width: number, height: number): number =>
  Math.round((width * 100) / height) / 100;

export const ratio: ReadAmount = (text, refuse) => {
  const [, width = text, height = "1"] = /^(.*)[:/](.*)$/.exec(text) ?? [];
  const value = roundRatio(bare(width), bare(height));
  return Number.isFinite(value)
    ? point(value)
    : refuse("Expected a ratio, such as 16/9, 16:9 or 1.78.");
};

export const fileSize: ReadAmount = (text, refuse) => {
  const [value, unit] = withUnit(text);
  if (Number.isNaN(value) || !/^(b?|bytes?|[kmgt](i?b)?)$/.test(unit))
    return refuse("Expected a size in b, kb, mb or gb, such as 10kb.");
  const power = "bkmgt".indexOf(unit[0] ?? "b");
  return power === 0 ? point(value) : about(value * 1024 ** power);
};

const day = 86_400_000;
const timeUnits: ReadonlyArray<readonly [RegExp, number]> = [
  [/^s(ec(ond)?s?)?$/, 1000],
  [/^mi(n(ute)?s?)?$/, 60_000],
  [/^h(ours?)?$/, 3_600_000],
  [/^d(ays?)?$/, day],
  [/^w(eeks?)?$/, 7 * day],
  [/^mo(nths?)?$/, 30 * day],
  [/^y(ears?)?$/, 365 * day],
];

/** The space in `1.5 MB` and in `2 weeks`. */
export const beforeUnit =
  /(?<=\d)\s(?=(?:[kmgt]i?b|[bkmgshdwy]|mi|mo|(?:byte|sec|second|min|minute|hour|day|week|month|year)s?)(?![^\s,~).]))/iy;

/** In milliseconds. A post is `2d` old until it is `3d` old. */
export const age: ReadAmount = (text, refuse) => {
  const [value, unit] = withUnit(text);
  if (unit === "m")
    return refuse(
      '"m" could be either: write mi for minutes or mo for months.',
    );
  const length = timeUnits.find(([name]) => name.test(unit))?.[1];
  return length === undefined
    ? refuse("Expected an age in s, mi, h, d, w, mo or y, such as 2weeks.")
    : point(value * length, span(value * length, (value + 1) * length));
};

const datePattern =
  /^(\d{4})(?:[-/](\d\d?)(?:[-/](\d\d?)(?:[t ](\d\d?)(?::(\d\d)(?::(\d\d)(?:\.(\d{3}))?)?)?)?)?)?(z|[+-]\d\d:\d\d)?$/;

const months = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const month = `(?:${months.join("|")})`;

/** The spaces in `2019-10-19 08:15`, `19 Oct 2019, 08:15` and `3 days ago`. */
export const withinDate = new RegExp(
  [
    String.raw`(?<=-\d\d?|\s\d{4},?),?\s(?=\d\d?:\d\d)`,
    String.raw`(?<=\d:\d\d)\s(?=(?:utc|gmt|[ap]m)(?![^\s,~)]))`,
    String.raw`(?<=\D\d\d?)\s(?=${month}\s\d{4})`,
    String.raw`(?<=\d\s${month})\s(?=\d{4})`,
    String.raw`(?<=\d)\s(?=[a-z]+\sago\b)`,
    String.raw`(?<=\d\s?[a-z]{1,7})\s(?=ago\b)`,
  ].join("|"),
  "iy",
);

/** A date as the pages show it, in numbers. */
const inNumbers = (text: string): string =>
  text
    .replace(/\s/g, " ")
    .replace(/ (?:utc|gmt)$/, "z")
    .replace(
      /^(\d\d?) ([a-z]{3}) (\d{4}),?/,
      (_, date, name, year) => `${year}-${months.indexOf(name) + 1}-${date}`,
    );

const utc = ([year = 0, month = 1, date = 1, ...time]: number[]): number =>
  Date.UTC(year, month - 1, date, ...time);

/** A year, month, day, minute or second: all of it. */
export const date: ReadAmount = (text, refuse, now) => {
  if (/\sago$/.test(text)) {
    const { from, to } = age(text.slice(0, -4), refuse, now).alone;
    const extent = span(now - (to?.value ?? 0), now - (from?.value ?? 0));
    return { extent, alone: extent };
  }
  const found = datePattern.exec(inNumbers(text)) ?? [];
  const parts = found.slice(1, 8).filter(Boolean).map(Number);
  const start = new Date(utc(parts));
  // The calendar would turn 30 February into a day in March.
  const kept = start.toISOString().split(/\D/).map(Number);
  if (parts.length === 0 || parts.some((part, at) => part !== kept[at])) {
    return refuse(
      "Expected a date, such as 2020, 2020-03, 2020-03-15 or 2020-03-15T18:30.",
    );
  }
  const zone = found[8]?.toUpperCase() ?? "Z";
  const shift = Date.parse(`1970-01-01T00:00${zone}`);
  if (Number.isNaN(shift)) return refuse(`${zone} is no time zone.`);
  const next = parts.with(-1, (parts.at(-1) ?? 0) + 1);
  const extent = span(start.getTime() + shift, utc(next) + shift);
  return { extent, alone: extent };
};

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
  now: number,
): Range => {
  const extent = (written: string) => read(written, refuse, now).extent;
  const [, sign, compared = ""] = /^([<>]=?)(.*)$/.exec(text) ?? [];
  if (sign === "<") return { to: beyond(extent(compared).from) };
  if (sign === "<=") return { to: extent(compared).to };
  if (sign === ">") return { from: beyond(extent(compared).to) };
  if (sign === ">=") return { from: extent(compared).from };
  const [, first, dots, second = ""] = /^(.*?)(\.\.\.?)(.*)$/.exec(text) ?? [];
  if (dots === undefined)
    return read(text.replace(/^=/, ""), refuse, now).alone;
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
