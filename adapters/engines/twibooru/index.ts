import type { Adapter, ReplyHeaders } from "../../../core/index.ts";
import { lazyBooru } from "../../kit/booru/lazy.ts";
import { locateBy } from "../../kit/booru/locate.ts";
import { filteredPlace, imageRoutes } from "../philomena/locate.ts";
import { pages } from "./pages.ts";

const locate = locateBy([
  ...imageRoutes,
  [/^posts$/, (_, query) => filteredPlace(null, query)],
]);

const minute = 60_000;

/** `X-RL-Reset` is like `2024-01-02 03:04:05 UTC`, by the site's own clock. */
const untilReset = (headers: ReplyHeaders): number => {
  const reset = Date.parse(
    String(headers["x-rl-reset"]).replace(/ UTC$/, "Z").replace(" ", "T"),
  );
  const left = reset - Date.parse(String(headers.date));
  return Number.isNaN(left)
    ? minute
    : Math.min(Math.max(left, 0) + 1000, 60 * minute);
};

/** The site asks for a pause after any failure. */
const backOff = (status: number, headers: ReplyHeaders): number | undefined => {
  if (status === 429) return untilReset(headers);
  return status >= 500 ? 5000 : undefined;
};

export const twibooru: Adapter = {
  name: "twibooru",
  defaults: () => ({ recheck: "7d" }),
  manners: {
    // It allows 60 requests and 10 searches a minute.
    limits: [
      { path: /\/api\/v3\/search\//, rate: 0.16 },
      { path: /\/api\/v3\//, rate: 0.95 },
    ],
    backOff,
  },
  importer: lazyBooru(locate, () => import("./importer.ts")),
  pages,
};
