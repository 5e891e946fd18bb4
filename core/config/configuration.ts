import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import { BumpError, failure, messageOf } from "../base/error.ts";
import type { Settings, SitesFile } from "./schema.ts";
import { readTextFile } from "./text-file.ts";

export class Configuration extends Context.Tag("bump/Configuration")<
  Configuration,
  {
    /** Where sites.json is, or would be made. */
    readonly file: string;
    readonly data: SitesFile;
    /** The command line's settings, which override every other layer. */
    readonly flags: Settings;
  }
>() {}

export type Config = Configuration["Type"];

const xdg = (variable: string, fallback: string): string =>
  join(process.env[variable] || join(homedir(), fallback), "bump");

export const archivePath = (given?: string): string =>
  resolve(
    given || process.env.BUMP_ARCHIVE || xdg("XDG_DATA_HOME", ".local/share"),
  );

/** The user's own folder of settings. */
export const configHome = (): string => xdg("XDG_CONFIG_HOME", ".config");

export const configPath = (given?: string): string =>
  resolve(
    given ||
      process.env.BUMP_CONFIG ||
      (existsSync("sites.json")
        ? "sites.json"
        : join(configHome(), "sites.json")),
  );

/** A path that sites.json names: relative to that file, or to `~/`. */
export const configuredPath = (
  config: Pick<Config, "file">,
  path: string,
): string =>
  path.startsWith("~/")
    ? join(homedir(), path.slice(2))
    : resolve(dirname(config.file), path);

/** Checks the text of a sites.json. The checker loads only when there is one. */
export const parseSitesFile = (
  file: string,
  text: string,
): Effect.Effect<SitesFile, BumpError> =>
  Effect.tryPromise({
    try: async () => (await import("./check.ts")).checkSitesFile(file, text),
    catch: (cause) =>
      cause instanceof BumpError
        ? cause
        : failure("config", `Cannot read ${file}: ${messageOf(cause)}.`),
  });

/** A file that was asked for by name must exist; the usual ones need not. */
export const loadConfiguration = Effect.fnUntraced(function* (
  given?: string,
  flags: Settings = {},
): Effect.fn.Return<Config, BumpError> {
  const file = configPath(given);
  const named = given || process.env.BUMP_CONFIG;
  if (!named && !existsSync(file)) return { file, data: {}, flags };
  const text = yield* readTextFile(file, "the configuration");
  return { file, data: yield* parseSitesFile(file, text), flags };
});
