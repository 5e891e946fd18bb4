import type { Format } from "../../../core/adapter/exporter.ts";

export const html: Format = {
  name: "html",
  summary: "a static site that works from a folder",
  container: "folder",
  flags: [
    {
      name: "thumbnails",
      value: "make|none",
      summary: "html: with none, pages show the pictures themselves",
    },
  ],
  load: async () => (await import("./exporter.ts")).exporter,
};
