import * as Effect from "effect/Effect";
import { failure } from "../../core/base/error.ts";
import { excerpt } from "../../core/base/printable.ts";
import { bumpCommand } from "../../core/base/shell.ts";
import { didYouMean } from "../../core/base/suggest.ts";
import { Configuration } from "../../core/config/configuration.ts";
import type { Pointer } from "../../core/query/pointer.ts";
import { likeliest } from "../../core/query/pointers.ts";
import { threadAt } from "../../core/query/records.ts";
import { rewriteSitesFile } from "../../daemon/sites-file/rewrite.ts";
import { isWatched, removeWatch } from "../../daemon/sites-file/watches.ts";
import { type Watch, watchedIn, watchName } from "../../daemon/watched.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { report } from "../output.ts";
import { runInArchive } from "../run.ts";
import { type SourceOptions, sourcesGiven, withSources } from "../sources.ts";

/** A post stands for its thread, and an empty search for none. */
const watchAt = Effect.fnUntraced(function* (pointer: Pointer) {
  const { site, board, search } = pointer;
  const watch: Watch = {
    ...{ site, board, search: search || undefined },
    thread: yield* threadAt(pointer),
  };
  return watch;
});

/** The site may be dead, so nothing is sent. */
const watchNamed = Effect.fnUntraced(function* (text: string, given: string) {
  const config = yield* Configuration;
  const all = watchedIn(config);
  const printed = all.find((one) => watchName(one) === given);
  const fitting = yield* likeliest(given, (pointer) =>
    Effect.map(
      watchAt(pointer),
      (watch) => !pointer.unknown && isWatched(text, watch),
    ),
  );
  const [first, ...others] = printed
    ? [printed]
    : yield* Effect.forEach(fitting, watchAt);
  if (first && others.length === 0) return first;
  return yield* first
    ? failure(
        "usage",
        `"${excerpt(given)}" can mean more than one watch. Name the one that you mean: ${[first, ...others].map(watchName).join(", ")}`,
      )
    : failure(
        "not-found",
        `${config.file} has no watch of "${excerpt(given)}".${didYouMean(
          given,
          all.map(watchName).filter((name) => !given.startsWith(name)),
        )} "${bumpCommand("status")}" lists what is watched.`,
      );
});

const unwatch = Effect.fnUntraced(function* (
  words: ReadonlyArray<string>,
  options: GlobalOptions & SourceOptions,
) {
  const config = yield* Configuration;
  const unwatched: string[] = [];
  const remove = Effect.fnUntraced(function* (text: string, given: string) {
    const watch = yield* watchNamed(text, given);
    unwatched.push(watchName(watch));
    return removeWatch(text, watch);
  });
  const given = yield* sourcesGiven(words, options);
  yield* rewriteSitesFile(config.file, (text) =>
    Effect.reduce(given, text, remove),
  );
  yield* report(options, { config: config.file, unwatched }, () =>
    unwatched
      .map((name) => `No longer watching ${name}. What is stored stays.`)
      .join("\n"),
  );
});

export default (command: BareCommand) =>
  withSources(command, "a watched board, thread, search or site").action(
    (words, options) =>
      runInArchive(options, unwatch(words, options), { create: true }),
  );
