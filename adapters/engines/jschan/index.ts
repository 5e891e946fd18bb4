import type { Adapter } from "../../../core/index.ts";
import { bundleFlags, imageboardFormat } from "../../kit/imageboard/format.ts";
import { locatePath } from "../../kit/imageboard/locate.ts";
import { jsonOrPages } from "../../kit/pages/fallback.ts";
import { pages } from "./pages.ts";

/** Staff see the same pages under `manage/`. */
const locate = ({ origin, pathname }: URL) =>
  locatePath(origin, pathname.replace(/(?<=[^/])\/manage\//, "/"), /^thread$/);

export const jschan: Adapter = {
  name: "jschan",
  importer: jsonOrPages(
    locate,
    () => import("./importer.ts"),
    () => import("./description.ts"),
  ),
  pages,
  formats: [
    imageboardFormat(
      "jschan",
      "jschan's read API, as a static tree",
      () => import("./exporter.ts"),
    ),
    imageboardFormat(
      "jschan-mongo",
      "MongoDB documents and media to load into a jschan site",
      () => import("./bundle.ts"),
      bundleFlags,
    ),
  ],
  poster: async () => (await import("./poster.ts")).poster,
};
