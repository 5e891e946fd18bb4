import type { Format } from "../../../core/adapter/exporter.ts";

export const folders: Format = {
  name: "folders",
  summary: "a folder for each thread, with files under their own names",
  container: "folder",
  flags: [
    {
      name: "template",
      value: "text",
      summary: 'folders: how threads or files are named; see "bump fields"',
    },
    {
      name: "route",
      value: "rule",
      summary:
        'folders: "query -> folder"; the first that fits a file takes it',
    },
    {
      name: "sidecars",
      value: "kind",
      summary: 'folders: "hydrus" adds tags, URLs, notes and times',
    },
  ],
  load: async () => (await import("./exporter.ts")).exporter,
};
