import * as Effect from "effect/Effect";
import {
  type BumpError,
  excerpt,
  failure,
  type SiteClient,
} from "../../../core/index.ts";

export type Params = Readonly<Record<string, string | number | undefined>>;

export const withQuery = (path: string, params: Params): string => {
  const given = Object.entries(params).flatMap(
    ([name, value]): Array<[string, string]> =>
      value === undefined ? [] : [[name, String(value)]],
  );
  return given.length === 0 ? path : `${path}?${new URLSearchParams(given)}`;
};

export const notAList = (client: SiteClient, path: string) =>
  failure(
    "malformed",
    `${client.root()}${excerpt(path)} does not answer with the list that ${client.site.engine} gives there. Nothing was changed; check the site's address and engine.`,
  );

export const searchRefused = (client: SiteClient, why: unknown) =>
  failure(
    "refused",
    `${client.root()} refuses the search ("${excerpt(String(why))}"). Try it on the site, and give that page's address.`,
  );

export const cursorIgnored = (client: SiteClient) =>
  failure(
    "malformed",
    `${client.root()} does not page by id as it was asked, so records would be missed. Check the search's brackets and quotes, and the site's engine.`,
  );

export const noSuchBoard = (boards: string) =>
  failure(
    "not-found",
    `a booru has no such board. Give the address of a search, an image or a forum; its boards are ${boards}.`,
  );

export const listEndsEarly = (client: SiteClient, path: string) =>
  failure(
    "unreachable",
    `${client.root()}${path} ends before records that the site itself lists. Run the command again.`,
  );

/** If the site times out on `work`, does `instead`. */
export const ifSlow = <A, B>(
  work: Effect.Effect<A, BumpError>,
  instead: (error: BumpError) => Effect.Effect<B, BumpError>,
) => Effect.catchIf(work, ({ timedOut }) => timedOut === true, instead);

/** Asks for some things at once, and for half as many while the site times out. */
export const inHalves = <Item, A>(
  items: ReadonlyArray<Item>,
  ask: (
    some: ReadonlyArray<Item>,
  ) => Effect.Effect<ReadonlyArray<A>, BumpError>,
): Effect.Effect<ReadonlyArray<A>, BumpError> =>
  Effect.gen(function* () {
    const all: Array<ReadonlyArray<A>> = [];
    for (let at = 0, size = items.length; at < items.length; ) {
      const got = yield* ifSlow(ask(items.slice(at, at + size)), (error) =>
        size > 1 ? Effect.succeed(undefined) : error,
      );
      if (got) at += size;
      else size = Math.ceil(size / 2);
      all.push(got ?? []);
    }
    return all.flat();
  });
