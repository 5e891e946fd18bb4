import type { Format } from "../../../core/adapter/exporter.ts";

export const jsonl: Format = {
  name: "jsonl",
  summary: "one JSON record for each post, with its history",
  container: "text",
  backup: true,
  load: async () => (await import("./exporter.ts")).exporter,
};
