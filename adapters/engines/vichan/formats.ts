import type { Format } from "../../../core/index.ts";
import { placementFlags } from "../../kit/imageboard/export-flags.ts";

export const formats: ReadonlyArray<Format> = [
  {
    name: "vichan",
    summary: "vichan's read API, as a static tree",
    container: "folder",
    flags: placementFlags,
    load: async () => (await import("./exporter.ts")).exporter,
  },
  {
    name: "vichan-sql",
    summary: "SQL and media to load into a vichan site",
    container: "folder",
    flags: [
      ...placementFlags,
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
    ],
    load: async () => (await import("./bundle.ts")).exporter,
  },
];
