import type { Format } from "../../../core/adapter/exporter.ts";

export const pack: Format = {
  name: "pack",
  summary: "one tar with history and media, for bump import",
  container: "tar",
  backup: true,
  flags: [
    {
      name: "since",
      value: "pack|date",
      summary: "pack: only what is new since an earlier pack, or a date",
    },
  ],
  load: async () => (await import("./exporter.ts")).exporter,
};
