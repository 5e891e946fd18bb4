import { existsSync } from "node:fs";
import * as Effect from "effect/Effect";
import { failure } from "../../core/base/error.ts";
import { count } from "../../core/base/units.ts";
import { addressesOf } from "../../core/config/addresses.ts";
import { Configuration } from "../../core/config/configuration.ts";
import { boardsOf } from "../../core/config/layers.ts";
import { auditConfiguration } from "../../daemon/sites-file/audit.ts";
import { watchedIn, watchName } from "../../daemon/watched.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { columns, lines, report } from "../output.ts";
import { configured, run } from "../run.ts";

const listSites = Effect.fnUntraced(function* (options: GlobalOptions) {
  const config = yield* Configuration;
  const mistakes = yield* auditConfiguration;
  if (mistakes.length > 0) return yield* failure("config", mistakes.join("\n"));
  const watches = watchedIn(config);
  const sites = Object.entries(config.data.sites ?? {}).map(
    ([name, entry]) => ({
      name,
      engine: entry.engine ?? null,
      addresses: addressesOf(config, name),
      boards: Object.keys(boardsOf(entry)),
      watched: watches.filter(({ site }) => site === name).map(watchName),
    }),
  );
  const exists = existsSync(config.file);
  const rows = sites.map(({ name, engine, addresses, boards }) => [
    name,
    engine ?? "(detected)",
    addresses.join(" "),
    boards.join(" "),
  ]);
  yield* report(options, { file: config.file, exists, sites }, () =>
    exists
      ? lines(
          rows.length > 0 &&
            columns([["SITE", "ENGINE", "ADDRESS", "BOARDS"], ...rows]),
          ...watches.map((watch) => `Watched: ${watchName(watch)}`),
          `${config.file} is valid, and has ${count(sites.length, "site")}.`,
        )
      : `There is no ${config.file}. "bump mirror <url>" needs none, and "bump watch <url>" makes one.`,
  );
});

export default (command: BareCommand) =>
  command.action((options) =>
    run(options, Effect.provide(listSites(options), configured(options))),
  );
