import type { Format } from "../../core/adapter/exporter.ts";

export const car: Format = {
  name: "car",
  summary: "NOT BUILT YET",
  container: "car",
  load: () => Promise.reject(new Error("NOT BUILT YET")),
};
