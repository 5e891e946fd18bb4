import { InvalidArgumentError, Option } from "@commander-js/extra-typings";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { ArchiveFolder } from "../../core/archive/folder.ts";
import { sweepStaging } from "../../core/archive/sweep.ts";
import { boards } from "../../core/archive/tables.ts";
import {
  type BumpError,
  failure,
  isLocalFault,
} from "../../core/base/error.ts";
import { Configuration } from "../../core/config/configuration.ts";
import { defaultMisses, type IdRange } from "../../core/mirror/probe.ts";
import { resolveSource, targetsAt } from "../../core/mirror/resolve.ts";
import type { Target } from "../../core/mirror/target.ts";
import type { TextOptions } from "../../core/mirror/text.ts";
import type { BoardRef } from "../../core/model/board.ts";
import { findBoard } from "../../core/query/find-boards.ts";
import { fill, mirror } from "../../daemon/mirror-once.ts";
import { networkLayer } from "../../daemon/network.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { settingsFrom, withMirrorOptions } from "../mirror-options.ts";
import {
  describeMirrored,
  describeNextSteps,
  errorRecord,
  mirrorRecord,
  mirrorStatus,
} from "../mirror-report.ts";
import { print, printJson } from "../output.ts";
import { archived, complain, run } from "../run.ts";
import { type SourceOptions, sourcesGiven, withSources } from "../sources.ts";
import { spareTheCollector } from "../v8-flags.ts";
import { wholeNumber } from "../values.ts";

const idRanges = (text: string): IdRange[] =>
  text.split(",").map((part) => {
    const [, from, dots, to] =
      /^(\d{1,15})?(\.\.)?(\d{1,15})?$/.exec(part.trim()) ?? [];
    const range = {
      from: Number(from ?? 1),
      to: dots && !to ? undefined : Number(to ?? from),
    };
    if (
      !(from || to) ||
      (to && !dots) ||
      range.from > (range.to ?? range.from)
    ) {
      throw new InvalidArgumentError(
        "It must be a rising range such as 1..5000, an open one such as 900.., or a number.",
      );
    }
    return range;
  });

const fillFrom = (targets: ReadonlyArray<Target>, into: BoardRef) =>
  new Set(targets.map(({ site }) => site.name)).size < targets.length ||
  targets.some(({ thread, search }) => thread ?? search)
    ? failure(
        "usage",
        "--into takes one whole board of each archive site. Give that board's address.",
      )
    : Effect.forEach(targets, (from) => fill(from, into));

const mirrorAll = Effect.fnUntraced(function* (
  words: ReadonlyArray<string>,
  options: GlobalOptions &
    SourceOptions &
    TextOptions & { engine?: string; into?: string },
) {
  const names = Object.keys((yield* Configuration).data.sites ?? {});
  const into =
    options.into === undefined
      ? undefined
      : yield* findBoard(options.into, "--into");
  const targets: Target[] = [];
  const unresolved: BumpError[] = [];
  const isNew = (yield* boards.list([], { limit: 1 })).length === 0;
  spareTheCollector();
  yield* sweepStaging;
  for (const given of yield* sourcesGiven(words, options)) {
    const found = yield* resolveSource(given, options.engine).pipe(
      Effect.flatMap((place) => targetsAt(place, names.includes(given))),
      Effect.either,
    );
    if (found._tag === "Right") targets.push(...found.right);
    else if (isLocalFault(found.left)) return yield* found.left;
    else unresolved.push(found.left);
  }
  const results = yield* into
    ? fillFrom(targets, into)
    : mirror(targets, options);
  for (const { message } of unresolved) complain(message);
  for (const result of results) {
    const { target, errors, reached, tally } = result;
    for (const { message } of errors)
      complain(`${target.site.name}/${target.board}: ${message}`);
    if (!options.json && (reached || tally.newPosts + tally.storedFiles > 0))
      yield* print(describeMirrored(result));
  }
  if (options.json)
    yield* printJson({
      boards: results.map(mirrorRecord),
      errors: unresolved.map(errorRecord),
    });
  const first = isNew && results.find(({ tally }) => tally.newPosts > 0);
  if (first && !options.json)
    yield* print(describeNextSteps((yield* ArchiveFolder).path, first.target));
  return mirrorStatus(results, unresolved);
});

export default (command: BareCommand) =>
  withSources(
    withMirrorOptions(command),
    "a board, thread, search or site; or a site and then its boards",
  )
    .option("--force", "recheck every thread and every missing file")
    .option(
      "--ids <range>",
      "also ask for threads by number: 1..5000, or 900..",
      idRanges,
    )
    .option(
      "--misses <n>",
      "an open range ends after this many misses in a row",
      wholeNumber(1),
      defaultMisses,
    )
    .addOption(
      new Option(
        "--into <board>",
        "only fill the gaps of a held board, from an archive site's",
      ).conflicts(["ids", "where", "force"]),
    )
    .action((words, options) => {
      const services = Layer.provideMerge(
        networkLayer,
        archived(options, { create: true, flags: settingsFrom(options) }),
      );
      return run(options, Effect.provide(mirrorAll(words, options), services));
    });
