import type { Field, Value } from "./fields.ts";

export interface Filter {
  readonly example: string;
  readonly summary: string;
  readonly takes: ReadonlyArray<"number" | "text">;
  /** The kind of field that it needs, if any. */
  readonly needs?: Field["kind"];
  readonly apply: (value: NonNullable<Value>, a: string, b: string) => Value;
}

/** In UTC, so that a folder is named alike on every machine. */
const formatDate = (date: Date, format: string): string => {
  const [YYYY, MM, DD, hh, mm, ss] = date.toISOString().split(/\D/);
  const parts: Record<string, string | undefined> = {
    YYYY,
    YY: YYYY?.slice(2),
    MM,
    DD,
    HH: hh,
    hh,
    mm,
    ss,
    X: String(Math.floor(date.getTime() / 1000)),
  };
  return format.replace(/YYYY|YY|MM|DD|HH|hh|mm|ss|X/g, (of) => `${parts[of]}`);
};

export const textOf = (value: Value): string => {
  if (value instanceof Date) return formatDate(value, "YYYY-MM-DD");
  return typeof value === "string" ? value : (value?.join(", ") ?? "");
};

export const filters: Readonly<Record<string, Filter>> = {
  pad: {
    example: "{thread:pad(8)}",
    summary: "zeros in front, up to this length",
    takes: ["number"],
    apply: (value, width) => textOf(value).padStart(Number(width), "0"),
  },
  max: {
    example: "{text:max(40)}",
    summary: "at most this many characters",
    takes: ["number"],
    apply: (value, most) =>
      [...textOf(value).slice(0, Number(most) * 2)]
        .slice(0, Number(most))
        .join("")
        .trimEnd(),
  },
  first: {
    example: "{tags:first(3)}",
    summary: "at most this many items of a list",
    takes: ["number"],
    needs: "list",
    apply: (value, most) =>
      Array.isArray(value) ? value.slice(0, Number(most)) : value,
  },
  join: {
    example: '{tags:join(" ")}',
    summary: "a list with this between its items, in place of a comma",
    takes: ["text"],
    needs: "list",
    apply: (value, between) =>
      Array.isArray(value) ? value.join(between) : value,
  },
  format: {
    example: '{date:format("YYYY/MM")}',
    summary: "a date in UTC, from YYYY YY MM DD HH mm ss, or X for Unix time",
    takes: ["text"],
    needs: "date",
    apply: (value, format) =>
      value instanceof Date ? formatDate(value, format) : value,
  },
  replace: {
    example: '{subject:replace(" ", "_")}',
    summary: "every one of the first text replaced by the second",
    takes: ["text", "text"],
    apply: (value, from, to) => textOf(value).split(from).join(to),
  },
  lower: {
    example: "{subject:lower}",
    summary: "in lower case",
    takes: [],
    apply: (value) => textOf(value).toLowerCase(),
  },
  upper: {
    example: "{board:upper}",
    summary: "in upper case",
    takes: [],
    apply: (value) => textOf(value).toUpperCase(),
  },
};
