import { existsSync, realpathSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InvalidArgumentError, Option } from "@commander-js/extra-typings";
import * as Effect from "effect/Effect";
import { failure } from "../../core/base/error.ts";
import { warn } from "../../core/base/reporter.ts";
import { toMillis } from "../../core/base/units.ts";
import {
  archivePath,
  Configuration,
  configPath,
  loadConfiguration,
} from "../../core/config/configuration.ts";
import { poolSections } from "../../core/pool/settings.ts";
import {
  defaultAccount,
  installUnits,
  unitFolder,
} from "../../daemon/systemd/install.ts";
import {
  environmentFile,
  renderUnits,
  secretsIn,
  type UnitOptions,
} from "../../daemon/systemd/units.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { report } from "../output.ts";
import { run } from "../run.ts";
import { checkTrust } from "../trust.ts";
import { interval } from "../values.ts";

interface Options extends GlobalOptions {
  system?: true;
  runAs?: string;
  timer?: true;
  worker?: true;
  every?: string | number;
  name?: string;
  install?: true;
  unitDir?: string;
}

const namePattern = /^\w[\w.-]*$/;

const plainName = (text: string): string => {
  if (namePattern.test(text)) return text;
  throw new InvalidArgumentError(
    "It must be letters, digits, dots and dashes.",
  );
};

const credentialsOf = Effect.fnUntraced(function* (config: string) {
  const { data } = existsSync(config)
    ? yield* loadConfiguration(config)
    : { data: {} };
  const credentials = new Map<string, string>();
  for (const name of new Set(secretsIn(data, "credential"))) {
    if (!namePattern.test(name)) {
      return yield* failure(
        "config",
        `${config}: a credential's name must be letters, digits, dots and dashes, unlike ${JSON.stringify(name)}.`,
      );
    }
    const path = join(dirname(config), "credentials", name);
    credentials.set(name, path);
    if (!existsSync(path))
      yield* warn(`Put the credential "${name}" in ${path} before you start.`);
  }
  const variables = [...new Set(secretsIn(data, "env"))];
  if (variables.length > 0 && !existsSync(environmentFile(config))) {
    yield* warn(
      `A service has none of your shell's variables. Set ${variables.join(", ")} in ${environmentFile(config)}, as NAME=value lines.`,
    );
  }
  return credentials;
});

const unitOptions = Effect.fnUntraced(function* (options: Options) {
  const { SUDO_USER, BUMP_ARCHIVE } = process.env;
  const archive = options.worker ? undefined : archivePath(options.archive);
  const config = configPath(options.config);
  const program = [process.execPath, realpathSync(process.argv[1] ?? "")];
  const named = archive ? options.archive || BUMP_ARCHIVE : options.config;
  if (options.system && SUDO_USER && !named) {
    return yield* failure(
      "usage",
      `Under sudo the usual paths are root's, not yours. Give ${archive ? "--archive and " : ""}--config.`,
    );
  }
  if (
    [archive ?? "", config, ...program].some((path) => /\p{Cc}/u.test(path))
  ) {
    return yield* failure(
      "usage",
      "A unit cannot hold a path with a line break or another control character. Rename it.",
    );
  }
  const timer = options.timer && toMillis(options.every ?? "1h");
  if (timer === 0)
    return yield* failure("usage", "--every must be more than 0, such as 1h.");
  if (options.worker) {
    yield* Effect.provideServiceEffect(
      poolSections,
      Configuration,
      loadConfiguration(config),
    );
  }
  // The unit names the file, so the service will not ask.
  if (existsSync(config))
    yield* checkTrust(yield* loadConfiguration(config), options.config);
  const usualName = options.worker ? "bump-worker" : "bump";
  const chosen: UnitOptions = {
    name: options.name ?? (options.timer ? "bump-once" : usualName),
    account:
      options.system &&
      (options.runAs ?? (yield* defaultAccount(archive ?? config))),
    program,
    archive,
    config,
    credentials: yield* credentialsOf(config),
    timer,
  };
  return chosen;
});

const service = Effect.fnUntraced(function* (options: Options) {
  const chosen = yield* unitOptions(options);
  const folder = resolve(options.unitDir ?? unitFolder(!!options.system));
  const units = renderUnits(chosen).map((unit) => ({
    ...unit,
    path: join(folder, unit.name),
  }));
  if (options.install) yield* installUnits(folder, units, chosen);
  const systemctl = options.system ? "systemctl" : "systemctl --user";
  const steps = [
    `${systemctl} daemon-reload`,
    `${systemctl} enable --now ${units.at(-1)?.name.replace("@", "@1")}`,
    ...(options.system ? [] : ["loginctl enable-linger"]),
  ];
  yield* report(options, { units, installed: !!options.install, steps }, () =>
    options.install
      ? [
          ...units.map(({ path }) => `Wrote ${path}.`),
          "To start it now and at every boot:",
          ...steps.map((step) => `  ${step}`),
        ].join("\n")
      : units
          .map(({ text }) => text)
          .join("\n")
          .trimEnd(),
  );
});

export default (command: BareCommand) =>
  command
    .addOption(
      new Option("--user", "a unit for your own account (default)").conflicts([
        "system",
        "runAs",
      ]),
    )
    .option("--system", "a unit for the whole machine, with a full sandbox")
    .addOption(
      new Option("--run-as <account>", "(default: the archive's owner)")
        .argParser(plainName)
        .implies({ system: true }),
    )
    .option("--timer", "a timer that mirrors now and then, with no daemon")
    .addOption(
      new Option("--every <time>", "the timer's interval (default: 1h)")
        .argParser(interval)
        .implies({ timer: true }),
    )
    .addOption(
      new Option(
        "--worker",
        "a template unit for workers, in place of the daemon's",
      ).conflicts(["timer", "every"]),
    )
    .option("--name <name>", "the unit's name, for a second archive", plainName)
    .option("--install", "write the units where systemd finds them")
    .option("--unit-dir <dir>", "where --install writes, if not there")
    .action((options) => run(options, service(options)));
