// Finds the dates in a page's text, as far as the text alone can tell them.

export const orders = ["ymd", "dmy", "mdy"] as const;
export type Order = (typeof orders)[number];

export interface Reading {
  /** What the clock on the wall showed, in milliseconds as if it were UTC. */
  readonly wall: number;
  /** Left out if the text can have no other. */
  readonly order?: Order;
  /** It falls on the weekday that the text names. */
  readonly fitsWeekday?: boolean;
}

export interface ShownDate {
  readonly readings: ReadonlyArray<Reading>;
  /** The smallest unit shown, in milliseconds. */
  readonly precision: number;
  /** Milliseconds east of UTC, if the text states them. */
  readonly offset?: number;
  /** It ends in `Z`, which the vichan family puts on local time too. */
  readonly claimsUtc?: boolean;
  /** Where it begins in the text. */
  readonly at: number;
}

const day = 86_400_000;
const locales = "ja zh ko ru uk pl de nl fr es pt it fi sv tr".split(" ");

const plain = (word: string) =>
  word.toLowerCase().replace(/\.|^[周週]|^星期/g, "");

/** By name, whole or cut to three letters: the numbers that it stands for. */
const namesIn = (
  languages: ReadonlyArray<string>,
  unit: "month" | "weekday",
) => {
  const names = new Map<string, Set<number>>();
  for (const language of languages) {
    for (const length of ["short", "long"] as const) {
      const format = new Intl.DateTimeFormat(language, {
        timeZone: "UTC",
        [unit]: length,
        // Beside a day, Slavic months take the form that dates use.
        ...(unit === "month" && { day: "numeric" }),
      });
      for (let month = 0; month < 12; month++) {
        const date = new Date(Date.UTC(2001, month, 1));
        const number = unit === "month" ? month + 1 : date.getUTCDay();
        const parts = format.formatToParts(date);
        const name = plain(
          parts.find(({ type }) => type === unit)?.value ?? "",
        );
        for (const form of [name, name.slice(0, 3)])
          names.set(form, (names.get(form) ?? new Set()).add(number));
      }
    }
  }
  return names;
};

/** Other languages are loaded when English fails. A name that they dispute means nothing. */
const lookUp = (unit: "month" | "weekday") => {
  let english: ReturnType<typeof namesIn> | undefined;
  let others: typeof english;
  return (word: string | undefined): number | undefined => {
    if (word === undefined) return undefined;
    const name = plain(word);
    english ??= namesIn(["en"], unit);
    if (!english.has(name)) others ??= namesIn(locales, unit);
    const found = english.get(name) ?? others?.get(name);
    return found?.size === 1 ? [...found][0] : undefined;
  };
};

const monthNamed = lookUp("month");
const usualWeekday = lookUp("weekday");

/** Russian boards have short forms of their own. */
const russianDays = "вск пнд втр срд чтв птн суб".split(" ");

const weekdayNamed = (word: string | undefined) => {
  const number = russianDays.indexOf(word?.toLowerCase() ?? "");
  return number < 0 ? usualWeekday(word) : number;
};

const dayOf = (year: string, month: number, date: number) => {
  const short = Number(year) + (Number(year) < 90 ? 2000 : 1900);
  const full = year.length === 4 ? Number(year) : short;
  const time = Date.UTC(full, month - 1, date);
  const isValid =
    year.length % 2 === 0 &&
    full > 1970 &&
    date < 32 &&
    new Date(time).getUTCMonth() === month - 1;
  return isValid ? time : undefined;
};

/** TinyIB prints the year of the ISO week, which is another around New Year. */
const onWeekday = (time: number, weekday: number | undefined): Reading => {
  const date = new Date(time);
  if (weekday === undefined) return { wall: time };
  if (date.getUTCDay() === weekday) return { wall: time, fitsWeekday: true };
  const place = date.getUTCMonth() * 100 + date.getUTCDate();
  const shift = Number(place <= 3) - Number(place >= 1129);
  const moved = date.setUTCFullYear(date.getUTCFullYear() + shift);
  return date.getUTCDay() === weekday
    ? { wall: moved, fitsWeekday: true }
    : { wall: time };
};

const numeric = String.raw`(?<!\d)(?<a>\d{1,4}) ?[-/.年년] ?(?<b>\d\d?) ?[-/.月월] ?(?<c>\d{1,4})(?!\d)[日일]?`;
const month = String.raw`(?<!\p{L})(?<month>\p{L}{3,12})\.?`;
const dayFirst = String.raw`(?<!\d)(?<date>\d\d?)\.?[ -](?:de )?${month},?[ -](?:de )?(?<year>\d{4})`;
const monthFirst = String.raw`${month} (?<date>\d\d?)(?:st|nd|rd|th)?`;
const styles = [numeric, dayFirst, String.raw`${monthFirst},? (?<year>\d{4})`];

const beforeClock = [
  ...styles.map((style) => String.raw`${style}(?<rest>\D{0,20})$`),
  // C's own style has the year after the clock.
  `${monthFirst} $`,
].map((pattern) => new RegExp(pattern, "u"));
const afterClock = styles.map(
  (style) => new RegExp(String.raw`^\D{1,20}?${style}(?<rest>\D{0,20})`, "u"),
);

const daysIn = (before: string, after: string): Reading[] => {
  for (const [text, patterns] of [
    [before, beforeClock],
    [after, afterClock],
  ] as const) {
    for (const pattern of patterns) {
      const {
        a,
        b = "",
        c = "",
        rest = "",
        ...named
      } = pattern.exec(text)?.groups ?? {};
      const year = named.year ?? /^ (?:[A-Z]+ )?(\d{4})/.exec(after)?.[1];
      const month = monthNamed(named.month);
      if (a === undefined) {
        const time = month && year && dayOf(year, month, Number(named.date));
        if (time) return [{ wall: time }];
        continue;
      }
      const weekday = weekdayNamed(/\p{L}+/u.exec(rest)?.[0]);
      const times = {
        ymd: dayOf(a, Number(b), Number(c)),
        dmy: dayOf(c, Number(b), Number(a)),
        mdy: dayOf(c, Number(a), Number(b)),
      };
      return orders.flatMap((order) => {
        const time = times[order];
        if (time === undefined) return [];
        return { ...onWeekday(time, weekday), ...(a.length < 4 && { order }) };
      });
    }
  }
  return [];
};

/** `+09:00` or `+0900` in milliseconds. */
export const offsetOf = (text: string): number | undefined => {
  const [, sign, hours, minutes] = /^([+-])(\d\d):?(\d\d)/.exec(text) ?? [];
  return sign
    ? Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000
    : undefined;
};

const clock =
  /(?<!\d)([01]?\d|2[0-3])[:時时]([0-5]\d)(?:[:分]([0-5]\d)(?:\.\d{1,3})?|分)?(?!\d) ?([ap]m\b)?(?: ?(GMT|UTC)\b)?( ?[+-][01]\d:?[03]0\b)?/gi;

/** Digits and marks of full width become plain ones, and each run of spaces one. */
export const plainDigits = (text: string): string =>
  text
    .replace(/[\uff01-\uff5e]/g, (wide) =>
      String.fromCharCode(wide.charCodeAt(0) - 0xfee0),
    )
    .replace(/\s+/g, " ");

/** Every date that has a time of day, in a text that `plainDigits` has seen. */
export const datesIn = (text: string): ShownDate[] =>
  [...text.matchAll(clock)].flatMap((match) => {
    const [whole, hours, minutes, seconds, half, utc, zone] = match;
    const hour = half
      ? (Number(hours) % 12) + (/^p/i.test(half) ? 12 : 0)
      : Number(hours);
    const time =
      ((hour * 60 + Number(minutes)) * 60 + Number(seconds ?? 0)) * 1000;
    const before = text.slice(Math.max(0, match.index - 48), match.index);
    const end = match.index + whole.trimEnd().length;
    const days = daysIn(before, text.slice(end, end + 48));
    if (days.length === 0) return [];
    return {
      readings: days.map((one) => ({ ...one, wall: one.wall + time })),
      precision: seconds ? 1000 : 60_000,
      offset: offsetOf(zone?.trim() ?? "") ?? (utc ? 0 : undefined),
      at:
        match.index - before.length + Math.max(0, before.search(/\d+[-/.年]/)),
    };
  });

/** A `datetime` attribute. vichan 5.2 ends it in its zone's offset in seconds. */
export const machineDate = (value = ""): ShownDate | undefined => {
  const [, clock, fraction = "", zone = ""] =
    /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(\.\d{3})?(.{0,6})$/.exec(value) ?? [];
  const wall = Date.parse(`${clock}${fraction}Z`);
  if (!(wall > day)) return undefined;
  const isSeconds = /^(?:0|-?[1-9]\d{2,4})$/.test(zone);
  return {
    readings: [{ wall }],
    precision: fraction ? 1 : 1000,
    offset: isSeconds ? Number(zone) * 1000 : offsetOf(zone),
    claimsUtc: zone === "Z",
    at: 0,
  };
};

/** The same in any text, most of which has no clock. */
export const datesOf = (text: string) =>
  /[:：時时]/.test(text) ? datesIn(plainDigits(text)) : [];
