import { InvalidArgumentError } from "@commander-js/extra-typings";
import { durationPattern, sizePattern } from "../core/base/units.ts";

const parser =
  <A>(expected: string, read: (text: string) => A | undefined) =>
  (text: string): A => {
    const value = read(text.trim());
    if (value !== undefined) return value;
    throw new InvalidArgumentError(`It must be ${expected}.`);
  };

const numberIn = (text: string): number | undefined =>
  /^(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) : undefined;

export const amount = parser("a number, 0 or more", numberIn);

export const rate = parser("a number, 0 or more, or auto", (text) =>
  text.toLowerCase() === "auto" ? ("auto" as const) : numberIn(text),
);

export const wholeNumber = (least: number, most = Number.MAX_SAFE_INTEGER) =>
  parser(
    `a whole number from ${least}${most === Number.MAX_SAFE_INTEGER ? " up" : ` to ${most}`}`,
    (text) => {
      // bump prints 2,000.
      const isWhole = /^(?:\d+|[1-9]\d{0,2}(?:,\d{3})+)$/.test(text);
      const value = isWhole ? Number(text.replaceAll(",", "")) : Number.NaN;
      return value >= least && value <= most ? value : undefined;
    },
  );

export const duration = parser("a time such as 30s, 10m, 2h or 1d", (text) =>
  durationPattern.test(text) ? text : numberIn(text),
);

/** Whoever writes `--every 5` is unlikely to mean seconds. */
export const interval = (text: string): string | number => {
  const value = duration(text);
  if (typeof value === "string" || value === 0 || value >= 60) return value;
  throw new InvalidArgumentError(
    `Give it a unit: ${value}m for minutes, ${value}h for hours or ${value}s for seconds.`,
  );
};

export const size = parser("a size such as 500KB, 20MB or 2GB", (text) =>
  sizePattern.test(text) ? text : undefined,
);

export const commaList = parser("a list such as png,video", (text) => {
  const words = text.split(/[\s,]+/).filter(Boolean);
  return words.length > 0 ? words : undefined;
});

/** For an option that may be given more than once. */
export const repeated = (
  text: string,
  earlier: string[] | undefined,
): string[] => [...(earlier ?? []), text];
