import type { Format } from "../../core/adapter/exporter.ts";

export const pack: Format = {
  name: "pack",
  summary: "NOT BUILT YET",
  container: "tar",
  load: () => Promise.reject(new Error("NOT BUILT YET")),
};
