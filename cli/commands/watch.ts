import { existsSync } from "node:fs";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { adapterNamed } from "../../core/adapter/adapter.ts";
import { failure } from "../../core/base/error.ts";
import { toMillis } from "../../core/base/units.ts";
import {
  archivePath,
  Configuration,
  configPath,
} from "../../core/config/configuration.ts";
import { setValue } from "../../core/config/edit.ts";
import type { Settings } from "../../core/config/schema.ts";
import { resolveSource, targetsAt } from "../../core/mirror/resolve.ts";
import { compileWhere } from "../../core/query/where.ts";
import { networkLayer } from "../../daemon/network.ts";
import { runningDaemon } from "../../daemon/presence.ts";
import { archiveLayer, configLayer } from "../../daemon/services.ts";
import { rewriteSitesFile } from "../../daemon/sites-file/rewrite.ts";
import { addWatch, configIn } from "../../daemon/sites-file/watches.ts";
import { watchName } from "../../daemon/watched.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import {
  joinBoards,
  settingsFrom,
  withMirrorOptions,
} from "../mirror-options.ts";
import { report } from "../output.ts";
import { configured, run } from "../run.ts";
import { duration } from "../values.ts";

type Options = GlobalOptions & { engine?: string };

const nextStep = (file: string, daemon: { config: string } | undefined) => {
  if (daemon === undefined)
    return 'Run "bump daemon" to keep it fresh, or see "bump service".';
  return daemon.config === file
    ? "The daemon takes it up by itself."
    : `The running daemon reads ${daemon.config}, so it will not see this. Give that file as --config.`;
};

const watch = Effect.fnUntraced(function* (
  words: ReadonlyArray<string>,
  options: Options,
  settings: Settings,
) {
  if (toMillis(settings.every ?? 1) === 0)
    return yield* failure("usage", "--every must be more than 0, such as 10m.");
  yield* compileWhere(settings.where);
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
  const changed = yield* rewriteSitesFile(config.file, (text) =>
    Effect.reduce(joinBoards(words, names), text, add),
  );
  const step = nextStep(config.file, yield* runningDaemon);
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
  withMirrorOptions(command)
    .argument(
      "<url...>",
      "a board, thread, search or site; or a site and then its boards",
    )
    .option(
      "--every <time>",
      "a fixed time between checks (default: by the board's activity)",
      duration,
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
