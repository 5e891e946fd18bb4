import type { Adapter } from "../../core/adapter/adapter.ts";
import { lazyImporter } from "../imageboard/lazy.ts";
import { locatePath } from "../imageboard/locate.ts";
import { formats } from "./formats.ts";

/** Staff see the same pages under `manage/`. */
const locate = ({ origin, pathname }: URL) =>
  locatePath(origin, pathname.replace(/(?<=[^/])\/manage\//, "/"), /^thread$/);

export const jschan: Adapter = {
  name: "jschan",
  importer: lazyImporter(locate, () => import("./importer.ts")),
  formats,
  poster: async () => (await import("./poster.ts")).poster,
};
