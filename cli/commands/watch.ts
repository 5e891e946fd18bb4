import { existsSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { adapterNamed } from "../../core/adapter/adapter.ts";
import { failure, isLocalFault } from "../../core/base/error.ts";
import { warn } from "../../core/base/reporter.ts";
import { bumpCommand, shellWord } from "../../core/base/shell.ts";
import { toMillis } from "../../core/base/units.ts";
import {
  archivePath,
  Configuration,
  configHome,
  configPath,
} from "../../core/config/configuration.ts";
import { setValue } from "../../core/config/edit.ts";
import type { Settings } from "../../core/config/schema.ts";
import { checkTarget } from "../../core/mirror/check-board.ts";
import { resolveSource, targetsAt } from "../../core/mirror/resolve.ts";
import type { Target } from "../../core/mirror/target.ts";
import { checkWhere } from "../../core/query/where.ts";
import { networkLayer } from "../../daemon/network.ts";
import { runningDaemon } from "../../daemon/presence.ts";
import { archiveLayer, configLayer } from "../../daemon/services.ts";
import { rewriteSitesFile } from "../../daemon/sites-file/rewrite.ts";
import { addWatch, configIn } from "../../daemon/sites-file/watches.ts";
import { watchName } from "../../daemon/watched.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { settingsFrom, withMirrorOptions } from "../mirror-options.ts";
import { report } from "../output.ts";
import { configured, run } from "../run.ts";
import { type SourceOptions, sourcesGiven, withSources } from "../sources.ts";
import { interval } from "../values.ts";

type Options = GlobalOptions & SourceOptions & { engine?: string };

const nextStep = (file: string, daemon: { config: string } | undefined) => {
  if (daemon === undefined)
    return `Run "${bumpCommand("daemon")}" to keep it fresh, or see "bump service".`;
  return daemon.config === file
    ? "The daemon takes it up by itself."
    : `The running daemon reads ${daemon.config}, so it will not see this. Give that file as --config.`;
};

/** A sites.json that was found only because the command ran in its folder. */
const warnIfLocal = (file: string, options: Options) => {
  const usual = join(configHome(), "sites.json");
  return options.config || process.env.BUMP_CONFIG || file === usual
    ? Effect.void
    : warn(
        `This edits the sites.json of the current folder. A daemon that is started elsewhere reads ${usual} and will not see it, unless it is given --config ${shellWord(file)}.`,
      );
};

/** A site that is down can still be watched, but not what it says it lacks. */
const check = (target: Target) =>
  checkTarget(target).pipe(
    Effect.updateService(Configuration, (config) => ({
      ...config,
      flags: { retries: 0, ...config.flags },
    })),
    Effect.catchIf(
      (error) => error.reason !== "not-found" && !isLocalFault(error),
      ({ message }) =>
        warn(
          `${target.site.name}/${target.board} could not be checked, and is watched all the same. ${message}`,
        ),
    ),
  );

const watch = Effect.fnUntraced(function* (
  words: ReadonlyArray<string>,
  options: Options,
  settings: Settings,
) {
  if (toMillis(settings.every ?? 1) === 0)
    return yield* failure("usage", "--every must be more than 0, such as 10m.");
  yield* checkWhere(settings.where);
  const config = yield* Configuration;
  const names = Object.keys(config.data.sites ?? {});
  const engine = options.engine && (yield* adapterNamed(options.engine)).name;
  const watching: string[] = [];
  const add = Effect.fnUntraced(function* (text: string, given: string) {
    // A site that an earlier address added is known to the next.
    const known = { ...config, data: configIn(text).data };
    const named = names.includes(given);
    const inKnown = Effect.provideService(Configuration, known);
    const place = yield* inKnown(resolveSource(given, engine));
    const targets = yield* inKnown(targetsAt(place, named));
    if (place.board !== undefined)
      yield* inKnown(check({ ...place, board: place.board }));
    // A booru's own address means all its images, which is a search of one board.
    const searched =
      place.board === undefined ? targets.filter(({ search }) => search) : [];
    const site = place.site.name;
    watching.push(
      watchName(place.board === undefined ? { site } : { ...place, site }),
    );
    const added = addWatch(
      searched.reduce((done, one) => addWatch(done, one, {}), text),
      place,
      settings,
      named,
    );
    return engine ? setValue(added, ["sites", site, "engine"], engine) : added;
  });
  const sources = yield* sourcesGiven(words, options);
  const changed = yield* rewriteSitesFile(config.file, (text) =>
    Effect.reduce(sources, text, add),
  );
  const daemon = yield* runningDaemon;
  if (daemon === undefined) yield* warnIfLocal(config.file, options);
  const step = nextStep(config.file, daemon);
  yield* report(options, { config: config.file, watching, changed }, () =>
    [
      ...watching.map(
        (name) => `${changed ? "Watching" : "Already watching"} ${name}.`,
      ),
      `The list is ${config.file}. ${step}`,
    ].join("\n"),
  );
});

export default (command: BareCommand) =>
  withSources(
    withMirrorOptions(command),
    "a board, thread, search or site; or a site and then its boards",
  )
    .option(
      "--every <time>",
      "a fixed time between checks (default: by the board's activity)",
      interval,
    )
    .action((words, options) => {
      const flags = settingsFrom(options);
      const { every } = options;
      const settings = every === undefined ? flags : { every, ...flags };
      const file = configPath(options.config);
      const services = networkLayer.pipe(
        Layer.provideMerge(archiveLayer(archivePath(options.archive), true)),
        Layer.provideMerge(
          existsSync(file)
            ? configured(options, flags)
            : configLayer({ file, data: {}, flags }),
        ),
      );
      return run(
        options,
        Effect.provide(watch(words, options, settings), services),
      );
    });
