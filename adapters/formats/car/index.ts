import type { Format } from "../../../core/adapter/exporter.ts";

export const car: Format = {
  name: "car",
  summary: "the static site, records and media as one IPFS folder",
  container: "car",
  load: async () => (await import("./exporter.ts")).exporter,
};
