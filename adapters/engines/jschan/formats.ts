import type { Format } from "../../../core/index.ts";
import { placementFlags } from "../../kit/imageboard/export-flags.ts";

export const formats: ReadonlyArray<Format> = [
  {
    name: "jschan",
    summary: "jschan's read API, as a static tree",
    container: "folder",
    flags: placementFlags,
    load: async () => (await import("./exporter.ts")).exporter,
  },
  {
    name: "jschan-mongo",
    summary: "MongoDB documents and media to load into a jschan site",
    container: "folder",
    flags: placementFlags,
    load: async () => (await import("./bundle.ts")).exporter,
  },
];
