import type { Format } from "../../core/adapter/exporter.ts";

const thumbnails = {
  name: "thumbnails",
  value: "make|none",
  summary: "html, wacz: with none, pages show the pictures themselves",
};

/** The formats that are no engine's. */
export const formats: ReadonlyArray<Format> = [
  {
    name: "jsonl",
    summary: "one JSON record for each post, with its history",
    container: "text",
    backup: true,
    load: async () => (await import("./jsonl/exporter.ts")).exporter,
  },
  {
    name: "pack",
    summary: "one tar with history and media, for bump import",
    container: "tar",
    collections: true,
    backup: true,
    flags: [
      {
        name: "since",
        value: "pack|date",
        summary: "pack: only what is new since an earlier pack, or a date",
      },
    ],
    load: async () => (await import("./pack/exporter.ts")).exporter,
  },
  {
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
    load: async () => (await import("./folders/exporter.ts")).exporter,
  },
  {
    name: "html",
    summary: "a static site that works from a folder",
    container: "folder",
    collections: true,
    flags: [thumbnails],
    load: async () => (await import("./html/exporter.ts")).exporter,
  },
  {
    name: "wacz",
    summary: "the static site as one web archive, for ReplayWeb.page",
    container: "wacz",
    collections: true,
    flags: [thumbnails],
    load: async () => (await import("./html/exporter.ts")).exporter,
  },
  {
    name: "car",
    summary: "the static site, records and media as one IPFS folder",
    container: "car",
    collections: true,
    load: async () => (await import("./car/exporter.ts")).exporter,
  },
];
