import type { everything, Location } from "../../../core/index.ts";
import { decodedSegment } from "../imageboard/locate.ts";
import { imagesBoard } from "./boards.ts";

export type Place = Omit<Location, "root">;

/** A pattern for a whole path below the site's root, and what such a page is. */
export type Route = readonly [
  path: RegExp,
  place: (parts: string[], query: URLSearchParams) => Place,
];

// It is spelt out, since every command loads this file and would load the entry too.
export const wholeSite: { search: typeof everything } = { search: "*" };

export const searchPlace = (search: string | null | undefined): Place => ({
  board: imagesBoard.id,
  search: search?.trim() || wholeSite.search,
});

export const imagePlace = ([id]: string[]): Place => ({
  board: imagesBoard.id,
  thread: String(Number(id)),
});

/** Boorus rarely live in a folder, so each folder is tried only after the one above. */
export const locateBy =
  (routes: ReadonlyArray<Route>) =>
  (url: URL): Location[] => {
    const parts = url.pathname.split("/").filter(Boolean);
    const all: Route[] = [...routes, [/^$/, () => wholeSite]];
    return [0, 1, 2].slice(0, parts.length + 1).flatMap((depth) => {
      const root = `${[url.origin, ...parts.slice(0, depth)].join("/")}/`;
      const path = parts
        .slice(depth)
        .join("/")
        .replace(/\.json$/, "");
      const [pattern, place] = all.find(([one]) => one.test(path)) ?? [];
      const found =
        pattern
          ?.exec(path)
          ?.slice(1)
          .map((part = "") => decodedSegment(part)) ?? [];
      return place ? [{ root, ...place(found, url.searchParams) }] : [];
    });
  };
