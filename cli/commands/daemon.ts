import { setFlagsFromString } from "node:v8";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { ArchiveFolder, openFolder } from "../../core/archive/folder.ts";
import { failure } from "../../core/base/error.ts";
import { Reporter } from "../../core/base/reporter.ts";
import {
  archivePath,
  type Config,
  Configuration,
  configPath,
  loadConfiguration,
} from "../../core/config/configuration.ts";
import { keeperLayer } from "../../daemon/control/index.ts";
import { reloadRequests, runDaemon } from "../../daemon/daemon.ts";
import { logReporter } from "../../daemon/log.ts";
import { networkLayer } from "../../daemon/network.ts";
import { oneRound } from "../../daemon/run-watches.ts";
import { watchedIn } from "../../daemon/watched.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { report } from "../output.ts";
import { archived, exitStatus, run } from "../run.ts";
import { checkTrust } from "../trust.ts";
import { wholeNumber } from "../values.ts";

const withMetricsAt =
  (port: number | undefined) =>
  (config: Config): Config => {
    if (port === undefined) return config;
    const { data } = config;
    const metrics = { ...data.daemon?.metrics, port };
    return {
      ...config,
      data: { ...data, daemon: { ...data.daemon, metrics } },
    };
  };

const forever = Effect.fnUntraced(function* (
  options: GlobalOptions & { metrics?: number },
) {
  // A daemon would keep a large young heap for good; it trades a little CPU for that memory.
  setFlagsFromString("--semi-space-growth-factor=1");
  const file = configPath(options.config);
  const requests = yield* reloadRequests(file);
  const load = (given?: string) =>
    Effect.map(loadConfiguration(given), withMetricsAt(options.metrics));
  const first = yield* load(options.config);
  yield* checkTrust(first, options.config);
  // Nobody waits at a running daemon's terminal to answer a question.
  const reload = Effect.tap(load(file), (config) =>
    checkTrust(config, options.config, () => undefined),
  );
  const path = archivePath(options.archive);
  const archive = Layer.provideMerge(
    keeperLayer(path),
    Layer.effect(ArchiveFolder, openFolder(path, true)),
  );
  yield* runDaemon(first, reload, requests).pipe(
    Effect.scoped,
    Effect.provide(archive),
  );
});

const once = (options: GlobalOptions) =>
  Effect.gen(function* () {
    const config = yield* Configuration;
    if (watchedIn(config).length === 0) {
      return yield* failure(
        "config",
        `${config.file} watches nothing. Add a board with "bump watch <url>".`,
      );
    }
    const unfinished = yield* oneRound;
    yield* report(options, { unfinished }, () =>
      unfinished.length === 0
        ? "All that is watched is up to date."
        : `Not finished: ${unfinished.join(", ")}.`,
    );
    return unfinished.length === 0 ? exitStatus.done : exitStatus.partly;
  }).pipe(
    Effect.provide(
      Layer.provideMerge(networkLayer, archived(options, { create: true })),
    ),
  );

export default (command: BareCommand) =>
  command
    .option("--once", "check all that is watched once, then exit")
    .option(
      "--metrics <port>",
      "serve /healthz and /metrics on loopback",
      wholeNumber(0, 65_535),
    )
    .action((options) => {
      const log = logReporter(options.json === true);
      const logged = Effect.provideService(Reporter, log);
      return options.once
        ? run(options, logged(once(options)))
        : run(options, logged(forever(options)), exitStatus.done);
    });
