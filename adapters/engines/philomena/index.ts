import type { Adapter } from "../../../core/index.ts";
import { booruFormat } from "../../kit/booru/format.ts";
import { lazyBooru } from "../../kit/booru/lazy.ts";
import { locate } from "./locate.ts";
import { pages } from "./pages.ts";

/** Derpibooru's documented back-offs, each with a margin. */
const backOff = (
  status: number,
  _: unknown,
  text: string,
): number | undefined => {
  if (status === 501) return 6000;
  // An empty 500 is a ban of 15 minutes, which every request begins anew.
  if (status === 500 && text.trim() === "") return 16 * 60_000;
  return status === 429 ? 10_000 : undefined;
};

export const philomena: Adapter = {
  name: "philomena",
  aliases: ["derpibooru", "furbooru", "ponybooru", "tantabus"],
  // It allows 30 requests in 5 s, and 20 searches in 10 s.
  defaults: () => ({ rate: 5, recheck: "7d" }),
  manners: {
    limits: [{ path: /\/api\/v1\/json\/search/, rate: 1.8 }],
    backOff,
  },
  importer: lazyBooru(locate, () => import("./importer.ts")),
  pages,
  formats: [booruFormat("Philomena", () => import("./exporter.ts"))],
  poster: async () => (await import("./poster.ts")).poster,
};
