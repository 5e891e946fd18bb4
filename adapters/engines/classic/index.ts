import * as Effect from "effect/Effect";
import type { Adapter, PagesOf } from "../../../core/index.ts";
import { pageImporter } from "../../kit/pages/fallback.ts";
import {
  folderOf,
  knownTemplate,
  locatePage,
  rootBoard,
} from "../../kit/pages/links.ts";
import type { family } from "./descriptions.ts";

/** For redirects, which cannot match the engines that name a thread in a query. */
const pagesAt =
  (index: string, thread: string): PagesOf =>
  (board) => {
    const folder = board === rootBoard ? "" : "{board}/";
    return { board: [folder + index, folder], thread: [folder + thread] };
  };

export const classicEngine = (
  name: keyof typeof family,
  pages?: readonly [index: string, thread: string],
): Adapter => ({
  name,
  importer: pageImporter(locatePage, async () => {
    const { family } = await import("./descriptions.ts");
    return [family[name], Object.values(family)];
  }),
  pages: pages && pagesAt(...pages),
  threadPage: (site, board) =>
    Effect.map(knownTemplate(site, board), (known = "") => {
      // What follows may be a session's key, or the title of the thread that it was learnt from.
      const [path] = /^.*?\{thread\}(?:\.\w+|\/)?/.exec(known) ?? [];
      return path && `./${folderOf(board)}${path}`;
    }),
});

export const classicEngines: ReadonlyArray<Adapter> = [
  classicEngine("wakaba", ["wakaba.html", "res/{thread}.html"]),
  {
    ...classicEngine("kusabax", ["board.html", "res/{thread}{slug}.html"]),
    aliases: ["kusaba"],
  },
  classicEngine("kareha", ["index.html", "kareha.pl/{thread}{slug}"]),
  classicEngine("futaba"),
  classicEngine("futallaby"),
  classicEngine("pixmicat"),
  classicEngine("kokonotsuba"),
];
