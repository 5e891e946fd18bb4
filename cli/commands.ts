import type { DefineCommand } from "./command.ts";

export interface CommandEntry {
  readonly summary: string;
  readonly load: () => Promise<{ default: DefineCommand }>;
}

/** Each command loads only when it is called, so that every one starts fast. */
export const commands: Readonly<Record<string, CommandEntry>> = {
  mirror: {
    summary: "mirror a board, thread, search or whole site once",
    load: () => import("./commands/mirror.ts"),
  },
  demo: {
    summary: "mirror a practice board, with no network",
    load: () => import("./commands/demo.ts"),
  },
  status: {
    summary: "show what is held and what is pending",
    load: () => import("./commands/status.ts"),
  },
  verify: {
    summary: "check the archive for damage",
    load: () => import("./commands/verify.ts"),
  },
  purge: {
    summary: "take a file, post, thread or board down for good",
    load: () => import("./commands/purge.ts"),
  },
  watch: {
    summary: "add a board to those that the daemon keeps fresh",
    load: () => import("./commands/watch.ts"),
  },
  unwatch: {
    summary: "stop watching a board",
    load: () => import("./commands/unwatch.ts"),
  },
  sites: {
    summary: "check sites.json and list its sites",
    load: () => import("./commands/sites.ts"),
  },
  daemon: {
    summary: "keep the watched boards fresh",
    load: () => import("./commands/daemon.ts"),
  },
  service: {
    summary: "print or install systemd units",
    load: () => import("./commands/service.ts"),
  },
  search: { summary: "find posts", load: () => import("./commands/search.ts") },
  similar: {
    summary: "find copies of a picture",
    load: () => import("./commands/similar.ts"),
  },
  intensities: {
    summary: "measure a picture as Philomena does",
    load: () => import("./commands/intensities.ts"),
  },
  serve: {
    summary: "read the archive in a browser",
    load: () => import("./commands/serve.ts"),
  },
  port: {
    summary: "post a board into a live site of any engine",
    load: () => import("./commands/port.ts"),
  },
  export: {
    summary: "write a board or a site as files, a pack or an import bundle",
    load: () => import("./commands/export.ts"),
  },
  fields: {
    summary: "list the fields of folder templates",
    load: () => import("./commands/fields.ts"),
  },
  import: {
    summary: "merge a pack, a CAR file or an old mirror",
    load: () => import("./commands/import.ts"),
  },
  publish: {
    summary: "pin a board to IPFS",
    load: () => import("./commands/publish.ts"),
  },
  store: {
    summary: "move the files between disk and object storage",
    load: () => import("./commands/store.ts"),
  },
  worker: {
    summary: "download for a daemon on another machine",
    load: () => import("./commands/worker.ts"),
  },
  completions: {
    summary: "print shell completions",
    load: () => import("./commands/completions.ts"),
  },
};
