import * as Effect from "effect/Effect";
import { Adapters } from "../../core/adapter/adapter.ts";
import { failure } from "../../core/base/error.ts";
import { excerpt } from "../../core/base/printable.ts";
import { didYouMean } from "../../core/base/suggest.ts";
import {
  addressesOf,
  isUnder,
  pastedUrls,
  sameRoot,
} from "../../core/config/addresses.ts";
import { Configuration } from "../../core/config/configuration.ts";
import { readings } from "../../core/mirror/detect.ts";
import { rewriteSitesFile } from "../../daemon/sites-file/rewrite.ts";
import { isWatched, removeWatch } from "../../daemon/sites-file/watches.ts";
import { type Watch, watchedIn, watchName } from "../../daemon/watched.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { joinBoards } from "../mirror-options.ts";
import { report } from "../output.ts";
import { runInArchive } from "../run.ts";

/** What a name or address can mean, the likeliest first. The site may be dead, so nothing is sent. */
const meanings = Effect.fnUntraced(function* (given: string) {
  const config = yield* Configuration;
  const { engines } = yield* Adapters;
  const [url] = pastedUrls(given);
  const [name, board, ...rest] = given.replace(/\/+$/, "").split("/");
  const byName = watchedIn(config).filter((one) => watchName(one) === given);
  return Object.entries(config.data.sites ?? {}).reduce<Watch[]>(
    (found, [site, { engine }]) => {
      if (site === name && rest.length === 0) found.push({ site, board });
      const own = engines.filter(({ name, aliases }) =>
        [name, undefined, ...(aliases ?? [])].includes(engine),
      );
      for (const root of addressesOf(config, site)) {
        if (!url || !isUnder(url, root)) continue;
        const path = url.pathname.slice(new URL(root).pathname.length);
        const first = readings(url, own).find(({ at }) =>
          sameRoot(at.root, root),
        )?.at;
        const { board, search, thread } = first ?? {};
        found.push(
          first
            ? { site, board, thread, search: search || undefined }
            : { site, board: path.split("/")[0] || undefined },
        );
      }
      return found;
    },
    byName,
  );
});

const unwatch = Effect.fnUntraced(function* (
  words: ReadonlyArray<string>,
  options: GlobalOptions,
) {
  const config = yield* Configuration;
  const unwatched: string[] = [];
  const remove = Effect.fnUntraced(function* (text: string, given: string) {
    const watch = (yield* meanings(given)).find((one) => isWatched(text, one));
    if (watch === undefined) {
      const hint = didYouMean(given, watchedIn(config).map(watchName));
      return yield* failure(
        "not-found",
        `${config.file} has no watch of "${excerpt(given)}".${hint} "bump status" lists what is watched.`,
      );
    }
    unwatched.push(watchName(watch));
    return removeWatch(text, watch);
  });
  const given = joinBoards(words, Object.keys(config.data.sites ?? {}));
  yield* rewriteSitesFile(config.file, (text) =>
    Effect.reduce(new Set(given), text, remove),
  );
  yield* report(options, { config: config.file, unwatched }, () =>
    unwatched
      .map((name) => `No longer watching ${name}. What is stored stays.`)
      .join("\n"),
  );
});

export default (command: BareCommand) =>
  command
    .argument("<url...>", "a watched board, thread, search or site")
    .action((words, options) =>
      runInArchive(options, unwatch(words, options), { create: true }),
    );
