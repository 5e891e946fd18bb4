import type { Adapter } from "../../../core/index.ts";
import { bundleFlags, imageboardFormat } from "../../kit/imageboard/format.ts";
import { locatePath } from "../../kit/imageboard/locate.ts";
import { jsonOrPages } from "../../kit/pages/fallback.ts";
import { pages } from "./pages.ts";

/** The staff's view and the archive name their board in the query. */
const locate = ({ origin, pathname, searchParams }: URL) => {
  const board = searchParams.get("boardUri") || searchParams.get("boards");
  const thread = searchParams.get("threadId");
  const path = board
    ? pathname.replace(
        /(?<=\/)(?:mod|archives)\.js$/,
        () => `${encodeURIComponent(board)}/${thread ? `res/${thread}` : ""}`,
      )
    : pathname;
  return locatePath(origin, path, /^(?:res|last)$/);
};

export const lynxchan: Adapter = {
  name: "lynxchan",
  aliases: ["endchan", "kohlchan"],
  // Its authenticationLimit is 120 requests a minute.
  manners: { staffRate: 1.9 },
  importer: jsonOrPages(
    locate,
    () => import("./importer.ts"),
    () => import("./description.ts"),
  ),
  pages,
  formats: [
    imageboardFormat(
      "lynxchan",
      "LynxChan's read API, as a static tree",
      () => import("./exporter.ts"),
    ),
    imageboardFormat(
      "lynxchan-mongo",
      "MongoDB documents and media to load into a LynxChan site",
      () => import("./bundle.ts"),
      bundleFlags,
    ),
  ],
  poster: async () => (await import("./poster.ts")).poster,
};
