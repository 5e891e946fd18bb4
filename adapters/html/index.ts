import type { Format } from "../../core/adapter/exporter.ts";

export const html: Format = {
  name: "html",
  summary: "NOT BUILT YET",
  container: "folder",
  load: () => Promise.reject(new Error("NOT BUILT YET")),
};
