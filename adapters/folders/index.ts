import type { Format } from "../../core/adapter/exporter.ts";

export const folders: Format = {
  name: "folders",
  summary: "NOT BUILT YET",
  container: "folder",
  load: () => Promise.reject(new Error("NOT BUILT YET")),
};
