import type { RichText, Settings } from "../../../core/index.ts";
import type { Order } from "./dates.ts";

/** What sites.json can say of a fork. Its schema explains each key. */
export type Layout = NonNullable<Settings["pageLayout"]>;

/** The keys that are selectors. */
export type Part = Exclude<
  keyof Layout,
  "signature" | "index" | "thread" | "missing"
>;

export interface Description {
  /** The engine's name. */
  readonly name: string;
  readonly layout: Layout;
  readonly parseBody: (html: string) => RichText;
  /** Takes out what is slow to parse and says nothing. Any other engine's page must pass unchanged. */
  readonly shorten?: (html: string) => string;
  /** The stock order of a date's fields, if the year is not first. */
  readonly dateOrder?: Order;
  /** The engine prints UTC, whatever its server's zone. */
  readonly printsUtc?: boolean;
  /** For engines that print a tripcode within the name: its marks and its code. */
  readonly tripInName?: RegExp;
  /** A post without text has no element for it. */
  readonly omitsEmptyText?: boolean;
  /** Posts count from 1 in each thread, which is named by its Unix time. */
  readonly numbersPerThread?: boolean;
  /** The oldest thread can expire first, wherever it stands. */
  readonly expiresByAge?: boolean;
}

export const withLayout = (
  description: Description,
  layout: Layout | undefined,
): Description => ({
  ...description,
  layout: { ...description.layout, ...layout },
});
