import type { DefineCommand } from "./command.ts";

/** Each command's summary, by the name of its file in `commands/`. */
export const commands: Readonly<Record<string, string>> = {
  mirror: "mirror a board, thread, search or whole site once",
  demo: "mirror a practice board, with no network",
  status: "show what is held and what is pending",
  verify: "check the archive for damage",
  purge: "take a file, post, thread or board down for good",
  watch: "add a board to those that the daemon keeps fresh",
  unwatch: "stop watching a board",
  sites: "check sites.json and list its sites",
  daemon: "keep the watched boards fresh",
  service: "print or install systemd units",
  search: "find posts",
  similar: "find copies of a picture",
  intensities: "measure a picture as Philomena does",
  serve: "read the archive in a browser",
  port: "post a board into a live site of any engine",
  export: "write a board or a site as files, a pack or an import bundle",
  fields: "list the fields of folder templates",
  import: "merge a pack, a crawl, a backup or an old mirror",
  recover: "rebuild a dead board from the Wayback Machine",
  publish: "pin a board to IPFS",
  store: "move the files between disk and object storage",
  worker: "download for a daemon on another machine",
  completions: "print shell completions",
};

/** A command loads only when it is called, so that every one starts fast. */
export const loadCommand = async (name: string): Promise<DefineCommand> =>
  (await import(`./commands/${name}.ts`)).default;
