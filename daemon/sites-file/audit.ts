import * as Effect from "effect/Effect";
import { Adapters, adapterNamed } from "../../core/adapter/adapter.ts";
import type { BumpError } from "../../core/base/error.ts";
import { addressesOf } from "../../core/config/addresses.ts";
import {
  Configuration,
  configuredPath,
} from "../../core/config/configuration.ts";
import { boardsOf } from "../../core/config/layers.ts";
import type { Settings } from "../../core/config/schema.ts";
import { reveal } from "../../core/config/secrets.ts";
import { readCookiesFile } from "../../core/net/cookies-file.ts";
import { checkWhere } from "../../core/query/where.ts";

const mistakesOf = <R>(
  path: string,
  check: Effect.Effect<unknown, BumpError, R>,
) =>
  Effect.flatMap(Configuration, ({ file }) =>
    Effect.match(check, {
      onSuccess: (): string[] => [],
      onFailure: ({ message }) => [
        message.startsWith(`${file}: `)
          ? message
          : `${file}: ${path}: ${message}`,
      ],
    }),
  );

const auditSettings = Effect.fnUntraced(function* (
  path: string,
  settings: Settings,
) {
  const config = yield* Configuration;
  const { username, password, apiKey, proxy, cookiesFile } = settings;
  const secrets = [
    ...Object.entries({ username, password, apiKey, proxy }),
    ...(["headers", "mediaHeaders", "cookies"] as const).flatMap((kind) =>
      Object.entries(settings[kind] ?? {}).map(
        ([name, value]) => [`${kind}.${name}`, value] as const,
      ),
    ),
  ];
  const mistakes = yield* mistakesOf(
    `${path}.where`,
    checkWhere(settings.where),
  );
  for (const [name, value] of secrets) {
    // Only the service itself is handed systemd's credentials.
    if (typeof value !== "object" || value.credential !== undefined) continue;
    mistakes.push(
      ...(yield* mistakesOf(path, reveal(`${path}.${name}`, value))),
    );
  }
  if (cookiesFile) {
    mistakes.push(
      ...(yield* mistakesOf(
        `${path}.cookiesFile`,
        readCookiesFile(configuredPath(config, cookiesFile)),
      )),
    );
  }
  return mistakes;
});

/** The mistakes in sites.json that its schema cannot show. Nothing is sent. */
export const auditConfiguration = Effect.gen(function* () {
  const config = yield* Configuration;
  const { defaults = {}, engines = {}, sites = {} } = config.data;
  const mistakes = yield* auditSettings("defaults", defaults);
  const wrong = (path: string, text: string) =>
    mistakes.push(`${config.file}: ${path}: ${text}`);
  for (const [name, settings] of Object.entries(engines)) {
    const path = `engines.${name}`;
    const dialectOf = (yield* Adapters).engines.find(({ aliases }) =>
      aliases?.includes(name),
    );
    if (dialectOf)
      wrong(path, `is a dialect. Its settings go under "${dialectOf.name}".`);
    mistakes.push(
      ...(yield* mistakesOf(path, adapterNamed(name))),
      ...(yield* auditSettings(path, settings)),
    );
  }
  const owners = new Map<string, string>();
  for (const [name, entry] of Object.entries(sites)) {
    const path = `sites.${name}`;
    for (const root of addressesOf(config, name)) {
      const owner = owners.get(root) ?? name;
      if (owner !== name)
        wrong(
          path,
          `${root} is also the address of ${owner}. Make the two one site.`,
        );
      owners.set(root, owner);
    }
    if (entry.engine)
      mistakes.push(
        ...(yield* mistakesOf(`${path}.engine`, adapterNamed(entry.engine))),
      );
    mistakes.push(...(yield* auditSettings(path, entry)));
    for (const [board, settings] of Object.entries(boardsOf(entry))) {
      mistakes.push(
        ...(yield* auditSettings(`${path}.boards.${board}`, settings)),
      );
    }
  }
  return mistakes;
});
