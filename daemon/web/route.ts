import type { Headers } from "@effect/platform/Headers";
import type { HttpServerResponse } from "@effect/platform/HttpServerResponse";
import * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";
import {
  numberedPager,
  type Total,
} from "../../adapters/formats/html/pager.ts";
import type { Setting } from "../../adapters/formats/html/setting.ts";
import type { Adapters } from "../../core/adapter/adapter.ts";
import type { Archive } from "../../core/adapter/exporter.ts";
import { type BumpError, failure } from "../../core/base/error.ts";
import { excerpt } from "../../core/base/printable.ts";
import type { Configuration } from "../../core/config/configuration.ts";
import { withQuery } from "./addresses.ts";

/** Who is reading. */
export interface Audience {
  /** Whether they see what moderators removed. */
  readonly includeDeleted: boolean;
  /** Whether they see this machine's errors, paths and times of observation. */
  readonly isOwner: boolean;
}

export interface Visit extends Audience {
  /** The value of a `{name}` in the route's path. */
  readonly name: (parameter: string) => string;
  /** Without `.json`. */
  readonly path: string;
  readonly query: URLSearchParams;
  readonly headers: Headers;
  /** A page's JSON form is asked for. */
  readonly json: boolean;
  /** Reads the file of a POST, which only a route that takes one is sent. */
  readonly upload?: (mostBytes: number) => Effect.Effect<Buffer, BumpError>;
}

/** What a page route finds. Only the form that was asked for is made. */
export interface Page {
  readonly status?: number;
  /** Where a browser is sent on to. */
  readonly location?: string;
  readonly links?: Setting["links"];
  readonly html: (setting: Setting) => string;
  readonly json: (links: Setting["links"]) => unknown;
}

export type Serving<A> = Effect.Effect<
  A,
  BumpError,
  Archive | Adapters | Configuration | Scope.Scope
>;

interface Described {
  /** As OpenAPI writes it. A last `{path}` takes all that is left. */
  readonly path: string;
  readonly summary: string;
  /** The query's parameters, and what each means. */
  readonly query?: Readonly<Record<string, string>>;
}

export interface PageRoute extends Described {
  /** The JSON Schema of its JSON form. */
  readonly schema: object;
  /** Describes the file that it takes by POST, if it takes one. */
  readonly upload?: string;
  readonly page: (visit: Visit) => Serving<Page>;
}

export interface BytesRoute extends Described {
  readonly bytes: (visit: Visit) => Serving<HttpServerResponse>;
}

export type Route = PageRoute | BytesRoute;

/** One answer for what is hidden and what was never held, so neither shows. */
export const absent = (what: string): BumpError =>
  failure("not-found", `This archive has no ${what}.`);

/** A whole number in the query, if it is given. */
export const numberIn = (
  visit: Visit,
  name: string,
  least: number,
  most: number,
): Effect.Effect<number | undefined, BumpError> => {
  const text = visit.query.get(name);
  if (!text) return Effect.succeed(undefined);
  const value = /^\d+$/.test(text) ? Number(text) : Number.NaN;
  return value >= least && value <= most
    ? Effect.succeed(value)
    : failure(
        "usage",
        `"${name}" must be a whole number from ${least} to ${most}, not "${excerpt(text, 40)}".`,
      );
};

/** The `order` that a visit asks for, which must be one of `orders`. */
export const orderIn = <Order extends string>(
  visit: Visit,
  orders: ReadonlyArray<Order>,
  usual: Order,
): Effect.Effect<Order, BumpError> => {
  const asked = visit.query.get("order") || usual;
  const order = orders.find((name) => name === asked);
  return order
    ? Effect.succeed(order)
    : failure(
        "usage",
        `"order" must be ${orders.slice(0, -1).join(", ")} or ${orders.at(-1)}, not "${excerpt(asked, 40)}".`,
      );
};

export const pagingQuery = {
  page: "Which page, from 1.",
  limit: "How many on a page, up to 200.",
};

/** A list's length in its JSON form, beside `page` and `more`. */
export const totalJson = (total: Total) => ({
  total: total.count,
  totalCapped: total.capped ?? false,
});

/** The page of a list that a visit asks for. */
export const pagingOf = Effect.fnUntraced(function* (
  visit: Visit,
  usualLimit: number,
) {
  const page = (yield* numberIn(visit, "page", 1, 10_000_000)) ?? 1;
  const limit = (yield* numberIn(visit, "limit", 1, 200)) ?? usualLimit;
  const at = (number: number) =>
    withQuery(visit.path, {
      ...Object.fromEntries(visit.query),
      page: number > 1 ? String(number) : undefined,
    });
  return {
    page,
    limit,
    offset: (page - 1) * limit,
    pager: (more: boolean, total?: Total) =>
      numberedPager({ page, limit, more, total, address: at }),
  };
});
