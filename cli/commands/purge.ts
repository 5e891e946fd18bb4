import { Option } from "@commander-js/extra-typings";
import * as Effect from "effect/Effect";
import { failure } from "../../core/base/error.ts";
import { inform } from "../../core/base/reporter.ts";
import { bumpCommand } from "../../core/base/shell.ts";
import { readBlocklist } from "../../core/takedown/blocklist.ts";
import { isUnfinished, type Target } from "../../core/takedown/journal.ts";
import {
  findBlocks,
  liftBlocks,
  listBlocks,
} from "../../core/takedown/lift.ts";
import { planPurge } from "../../core/takedown/plan.ts";
import { finishPurges, purge } from "../../core/takedown/purge.ts";
import { resolveTarget } from "../../core/takedown/resolve.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { confirm } from "../confirm.ts";
import { print, report } from "../output.ts";
import { describeGroups, describePlan, groupRecord } from "../purge-report.ts";
import { archived, exitStatus, run } from "../run.ts";
import { repeated } from "../values.ts";

interface PurgeFlags extends GlobalOptions {
  readonly yes?: true;
  readonly dryRun?: true;
  readonly blocklist?: string[];
  readonly list?: true;
  readonly lift?: true;
}

const examples = `
Examples:
  bump purge 9f86d081884c7d65...       a file, by its whole SHA-256 or MD5, in every post
  bump purge example.org/tech/78       a post; an opening post takes its thread along
  bump purge example.org/tech          a board
  bump purge --blocklist hashes.txt    every file on a list, now and in future
  bump purge --lift example.org/tech   let it be mirrored again`;

const takeDown = Effect.fnUntraced(function* (
  given: ReadonlyArray<string>,
  lists: ReadonlyArray<Target>,
  flags: PurgeFlags,
) {
  // It was agreed to when it began, and what it has left would skew the plan.
  const resumed = !flags.dryRun && (yield* isUnfinished);
  if (resumed) yield* inform("Finishing an earlier purge.");
  else if (given.length + lists.length === 0)
    return yield* failure(
      "usage",
      'Name a hash, post, thread or board. See "bump purge --help".',
    );
  let withdrawn = !resumed || (yield* finishPurges);
  const targets = [...lists];
  for (const name of given) {
    const found = yield* resolveTarget(name);
    if (found.length === 0) yield* inform(`${name} is purged already.`);
    targets.push(...found);
  }
  const plan = yield* planPurge(targets);
  const result = {
    targets: targets.map(({ name, kind }) => ({ name, kind })),
    ...plan.summary,
    purged: !flags.dryRun,
  };
  if (flags.dryRun)
    return yield* report(flags, result, () => describePlan(plan));
  if (targets.length > 0) {
    yield* flags.json ? inform(describePlan(plan)) : print(describePlan(plan));
    yield* confirm("This cannot be undone. Go on?", flags.yes);
    withdrawn = yield* purge(plan);
  }
  yield* report(flags, result, () =>
    withdrawn
      ? "Purged."
      : `Purged here, but still published or in the bucket's old versions. Run "${bumpCommand("purge")}" again.`,
  );
  return withdrawn ? exitStatus.done : exitStatus.partly;
});

const list = (flags: PurgeFlags) =>
  Effect.flatMap(listBlocks, (groups) =>
    report(flags, { blocks: groups.map(groupRecord) }, () =>
      describeGroups(groups),
    ),
  );

const lift = Effect.fnUntraced(function* (
  given: ReadonlyArray<string>,
  flags: PurgeFlags,
) {
  const groups = (yield* Effect.forEach(given, findBlocks)).flat();
  yield* inform(describeGroups(groups));
  yield* confirm("Lift these blocks?", flags.yes);
  yield* liftBlocks(groups.map(({ name }) => name));
  yield* report(
    flags,
    { lifted: groups.map(groupRecord) },
    () => "Lifted. The next mirror fetches what the site still has.",
  );
});

export default (command: BareCommand) =>
  command
    .argument(
      "[target...]",
      "a file, post, thread or board: its name, hash, address, viewer link or path",
    )
    .option("-y, --yes", "do not ask")
    .option("--dry-run", "only show what would be removed")
    .option(
      "--blocklist <file>",
      "purge and block the hashes in a file",
      repeated,
    )
    .addOption(
      new Option("--list", "list the blocks").conflicts(["blocklist", "lift"]),
    )
    .addOption(
      new Option("--lift", "lift the blocks of these names").conflicts([
        "blocklist",
        "dryRun",
      ]),
    )
    .addHelpText("after", examples)
    .action((given, flags) => {
      if (flags.list && given.length > 0)
        command.error("error: --list takes no target");
      if (flags.lift && given.length === 0)
        command.error("error: --lift needs a name from --list");
      const work = Effect.gen(function* () {
        const lists = yield* Effect.forEach(
          flags.blocklist ?? [],
          readBlocklist,
        );
        // A blocklist is best loaded before the first mirror.
        const create = lists.length > 0 && !flags.dryRun;
        const inArchive = Effect.provide(archived(flags, { create }));
        if (flags.list) return yield* inArchive(list(flags));
        if (flags.lift) return yield* inArchive(lift(given, flags));
        return yield* inArchive(takeDown(given, lists, flags));
      });
      return run(flags, work);
    });
