import type { Adapter } from "../../../core/index.ts";
import { lazyImporter } from "../../kit/imageboard/lazy.ts";
import { orPages } from "../../kit/pages/fallback.ts";
import { classicEngine } from "../classic/index.ts";

const byPages = classicEngine("tinyib", ["index.html", "res/{thread}.html"]);
const { importer: pages } = byPages;

export const tinyib: Adapter = {
  ...byPages,
  importer: orPages(
    lazyImporter(pages.locate, async () => ({
      reader: (await import("./importer.ts")).readerBeside(pages),
    })),
    pages,
  ),
};
