import type { Adapter } from "../../../core/index.ts";
import { lazyImporter } from "../../kit/imageboard/lazy.ts";
import { locatePath } from "../../kit/imageboard/locate.ts";
import { formats } from "./formats.ts";
import { pages } from "./pages.ts";

/** Staff see the same pages under `manage/`. */
const locate = ({ origin, pathname }: URL) =>
  locatePath(origin, pathname.replace(/(?<=[^/])\/manage\//, "/"), /^thread$/);

export const jschan: Adapter = {
  name: "jschan",
  importer: lazyImporter(locate, () => import("./importer.ts")),
  pages,
  formats,
  poster: async () => (await import("./poster.ts")).poster,
};
