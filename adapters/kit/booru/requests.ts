import { excerpt, failure, type SiteClient } from "../../../core/index.ts";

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
