import type { Adapter } from "../../../core/index.ts";
import { booruFormat } from "../../kit/booru/format.ts";
import { lazyBooru } from "../../kit/booru/lazy.ts";
import { locate } from "./locate.ts";
import { pages } from "./pages.ts";

export const danbooru: Adapter = {
  name: "danbooru",
  // It allows bursts of 10 reads a second, and its clients keep to about one.
  defaults: () => ({ rate: 4, recheck: "7d" }),
  manners: {
    limits: [{ path: /\.json$/, rate: 1 }],
    backOff: (status) => (status === 429 ? 10_000 : undefined),
  },
  importer: lazyBooru(locate, () => import("./importer.ts")),
  pages,
  formats: [booruFormat("Danbooru", () => import("./exporter.ts"))],
  poster: async () => (await import("./poster.ts")).poster,
};
