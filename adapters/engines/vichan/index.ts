import type { Adapter } from "../../../core/index.ts";
import { bundleFlags, imageboardFormat } from "../../kit/imageboard/format.ts";
import { locatePath } from "../../kit/imageboard/locate.ts";
import { jsonOrPages } from "../../kit/pages/fallback.ts";
import { pages } from "./pages.ts";

const isFourChan = ({ hostname }: URL): boolean =>
  /^(?:(?:boards\.|www\.)?4chan(?:nel)?|a\.4cdn)\.org$/.test(hostname);

const locate = (url: URL) =>
  locatePath(
    isFourChan(url) ? "https://boards.4chan.org" : url.origin,
    // Moderators see the same pages behind `mod.php?`.
    url.pathname.endsWith("/mod.php") && url.search.startsWith("?/")
      ? url.pathname.replace(/\/mod\.php$/, () => url.search.slice(1))
      : url.pathname,
    /^(?:res|thread)$/,
  );

/** 4chan's API allows one request a second. */
const fourChan = {
  apiUrl: "https://a.4cdn.org/",
  mediaUrl: "https://i.4cdn.org/",
  paths: { thread: "{board}/thread/{thread}.json" },
  rate: 1,
  concurrency: 1,
};

const sqlFlags = [
  ...bundleFlags,
  {
    name: "site-root",
    value: "path",
    summary: "vichan-sql: the site's path, if it is not /",
  },
  {
    name: "table-prefix",
    value: "prefix",
    summary: "vichan-sql: the prefix of the site's tables",
  },
];

export const vichan: Adapter = {
  name: "vichan",
  aliases: ["tinyboard", "lainchan", "infinity", "openib", "8kun", "4chan"],
  defaults: (root) =>
    URL.canParse(root) && isFourChan(new URL(root)) ? fourChan : {},
  importer: jsonOrPages(
    locate,
    () => import("./importer.ts"),
    () => import("./description.ts"),
  ),
  pages,
  formats: [
    imageboardFormat(
      "vichan",
      "vichan's read API, as a static tree",
      () => import("./exporter.ts"),
    ),
    imageboardFormat(
      "vichan-sql",
      "SQL and media to load into a vichan site",
      () => import("./bundle.ts"),
      sqlFlags,
    ),
  ],
  poster: async () => (await import("./poster.ts")).poster,
};
