import type { Adapter } from "../../core/adapter/adapter.ts";
import { lazyBooru } from "../booru/lazy.ts";
import { imagePlace, locateBy, searchPlace } from "../booru/locate.ts";
import { formats } from "./formats.ts";
import { forumBoard } from "./forum-board.ts";

const locate = locateBy([
  [/^posts\/(\d{1,15})$/, imagePlace],
  [/^(?:posts|images)$/, (_, query) => searchPlace(query.get("tags"))],
  [/^pools\/(\d+)$/, ([id]) => searchPlace(`pool:${id}`)],
  [/^favorite_groups\/(\d+)$/, ([id]) => searchPlace(`favgroup:${id}`)],
  // A tag's page. One that goes by number does not name the tag.
  [
    /^wiki_pages\/(?!\d+$)([^/]+)$/,
    ([tag]) => searchPlace(tag?.replaceAll(" ", "_")),
  ],
  [/^forum[_-]topics$/, () => ({ board: forumBoard.id })],
  [
    /^forum[_-]topics\/(\d{1,15})$/,
    ([thread]) => ({ board: forumBoard.id, thread }),
  ],
  [
    /^$/,
    (_, query) =>
      query.has("tags")
        ? searchPlace(query.get("tags"))
        : { search: searchPlace(null).search },
  ],
]);

export const danbooru: Adapter = {
  name: "danbooru",
  // It allows bursts of 10 reads a second, and its clients keep to about one.
  defaults: () => ({ rate: 4, recheck: "7d" }),
  manners: {
    limits: [{ path: /\.json$/, rate: 1 }],
    backOff: (status) => (status === 429 ? 10_000 : undefined),
  },
  importer: lazyBooru(locate, () => import("./importer.ts")),
  formats,
  poster: async () => (await import("./poster.ts")).poster,
};
