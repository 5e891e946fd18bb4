import type { Adapter, PagesOf } from "../../../core/index.ts";
import { pageImporter } from "../../kit/pages/fallback.ts";
import { locatePage, rootBoard } from "../../kit/pages/links.ts";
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
