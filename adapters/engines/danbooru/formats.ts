import type { Format } from "../../../core/index.ts";
import { taggingFlags } from "../../kit/booru/export-flags.ts";

export const formats: ReadonlyArray<Format> = [
  {
    name: "danbooru",
    summary: "Danbooru's JSON records with the media, as a static tree",
    container: "folder",
    flags: taggingFlags,
    load: async () => (await import("./exporter.ts")).exporter,
  },
];
