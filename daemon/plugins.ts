import { existsSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import * as Effect from "effect/Effect";
import type { Adapter } from "../core/adapter/adapter.ts";
import {
  type BumpError,
  codeOf,
  failure,
  messageOf,
} from "../core/base/error.ts";
import { type Config, configuredPath } from "../core/config/configuration.ts";

/** A file beside sites.json, or else a package that is installed there. */
const moduleUrl = (config: Config, name: string): string => {
  const file = configuredPath(config, name);
  const isPath = existsSync(file) || /^[./~]/.test(name);
  const path = createRequire(config.file).resolve(isPath ? file : name);
  // Node keeps a module by its address, and a reload should see an edit.
  return `${pathToFileURL(path)}?${statSync(path).mtimeMs}`;
};

/** What is wrong with a plugin's default export, if anything. */
const flawOf = (adapter: Partial<Adapter> | undefined): string | undefined => {
  if (typeof adapter !== "object" || adapter === null)
    return "it must default-export an adapter";
  if (
    typeof adapter.name !== "string" ||
    !/^[a-z][\da-z-]*$/.test(adapter.name)
  )
    return 'its "name" must be lower-case letters, digits and dashes';
  const { importer } = adapter;
  const absent = (["locate", "recognize", "thread"] as const).find(
    (key) => typeof importer?.[key] !== "function",
  );
  if (absent) return `it lacks the function "importer.${absent}"`;
  return importer?.catalog || importer?.feed
    ? undefined
    : 'it needs "importer.catalog" or "importer.feed"';
};

const loadPlugin = Effect.fnUntraced(function* (config: Config, name: string) {
  const unusable = (why: string) =>
    failure(
      "config",
      `${config.file}: the plugin "${name}" is unusable: ${why}`,
    );
  const { default: adapter } = yield* Effect.tryPromise({
    try: async (): Promise<{ default: Adapter }> =>
      import(moduleUrl(config, name)),
    catch: (cause) =>
      unusable(
        `${messageOf(cause).split("\n")[0]}. ${
          codeOf(cause)?.endsWith("MODULE_NOT_FOUND")
            ? "Check the path, and install what it imports beside it."
            : 'Mend it, or take it out of "plugins".'
        }`,
      ),
  });
  const flaw = flawOf(adapter);
  return flaw
    ? yield* unusable(`${flaw}. See docs/developers/plugins.md.`)
    : adapter;
});

export const loadPlugins = (
  config: Config,
): Effect.Effect<ReadonlyArray<Adapter>, BumpError> =>
  Effect.forEach(new Set(config.data.plugins), (name) =>
    loadPlugin(config, name),
  );
