import { stat } from "node:fs/promises";
import {
  Command,
  type CommandUnknownOpts,
  Option,
} from "@commander-js/extra-typings";
import * as Effect from "effect/Effect";
import { adaptersWith } from "../../adapters/index.ts";
import { Adapters, formatNamed } from "../../core/adapter/adapter.ts";
import type { Format } from "../../core/adapter/exporter.ts";
import { makeLosses } from "../../core/adapter/losses.ts";
import { failure } from "../../core/base/error.ts";
import { inform } from "../../core/base/reporter.ts";
import { count, formatBytes } from "../../core/base/units.ts";
import { archivePath } from "../../core/config/configuration.ts";
import { containers } from "../../core/export/containers.ts";
import { exporterFor } from "../../core/export/request.ts";
import { openViews } from "../../core/export/view.ts";
import { describeLacking, lackingIn } from "../../core/mirror/lacks.ts";
import { boardName } from "../../core/model/board.ts";
import {
  type BoardChoices,
  checkShown,
  findBoards,
} from "../../core/query/find-boards.ts";
import { compileWhere } from "../../core/query/where.ts";
import { archiveLayer } from "../../daemon/services.ts";
import { withBoardOptions } from "../board-options.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { columns, describeLosses, report } from "../output.ts";
import { configured, run } from "../run.ts";
import { repeated } from "../values.ts";

interface ExportOptions extends GlobalOptions, BoardChoices {
  readonly to: string;
  readonly out?: string;
  readonly where?: string;
  readonly includeDeleted?: true;
}

type Flags = Record<string, string[] | undefined>;

const checkUsage = (format: Format, out: string | undefined, flags: Flags) => {
  const foreign = Object.keys(flags).find(
    (name) => !format.flags?.some((flag) => flag.name === name),
  );
  if (foreign)
    return failure(
      "usage",
      `--${foreign} does not apply to --to ${format.name}. Leave it out.`,
    );
  if (out === undefined && format.container === "folder") {
    return failure(
      "usage",
      `--to ${format.name} writes a folder. Name it with --out.`,
    );
  }
  if (
    out === undefined &&
    format.container !== "text" &&
    process.stdout.isTTY
  ) {
    return failure(
      "usage",
      `--to ${format.name} is not for a terminal. Name a file with --out, or pipe it.`,
    );
  }
  return Effect.void;
};

const statOf = (path: string) =>
  Effect.promise(() => stat(path, { bigint: true }).catch(() => undefined));

/** Asked before the board is read, which can take hours. */
const checkOut = Effect.fnUntraced(function* (
  format: Format,
  out: string,
  flags: Flags,
) {
  const there = yield* statOf(out);
  const kind = format.container === "folder" ? "folder" : "file";
  const isFolder = there ? there.isDirectory() : out.endsWith("/");
  if (out === "" || (kind === "file" ? isFolder : there && !isFolder)) {
    return yield* failure(
      "usage",
      `--to ${format.name} writes a ${kind}, and "${out}" is none. Name one with --out.`,
    );
  }
  if (there === undefined) return;
  for (const earlier of yield* Effect.forEach(flags.since ?? [], statOf)) {
    if (earlier?.dev !== there.dev || earlier.ino !== there.ino) continue;
    return yield* failure(
      "usage",
      `${out} is what --since names, and an increment in its place would lose all that it holds. Give --out another name.`,
    );
  }
});

const exportBoards = Effect.fnUntraced(function* (
  given: string,
  options: ExportOptions,
  flags: Flags,
) {
  const format = yield* formatNamed(options.to);
  const out = options.out === "-" ? undefined : options.out;
  yield* checkUsage(format, out, flags);
  if (out !== undefined) yield* checkOut(format, out, flags);
  const chosen = yield* findBoards(given, options);
  const entriesOf = yield* exporterFor(format, chosen, flags);
  const { thread } = chosen;
  const includeDeleted = format.backup || options.includeDeleted;
  yield* checkShown(chosen, includeDeleted);
  const views = yield* openViews(chosen.boards, {
    includeDeleted,
    thread,
    where: yield* compileWhere(options.where),
  });
  const names = chosen.boards.map(boardName);
  const name = chosen.whole
    ? chosen.site
    : [...names, thread?.id ?? []].flat().join("/");
  const write = yield* Effect.promise(containers[format.container]);
  const losses = makeLosses();
  const written = yield* write(
    yield* entriesOf(views, losses),
    out,
    `${format.name} ${name}`,
  );
  const lacking = yield* lackingIn(chosen.boards);
  const result = {
    ...(chosen.whole ? { site: name, boards: names } : { board: names[0] }),
    thread: thread?.id,
    format: format.name,
    out,
    ...written,
    losses: losses.list(),
    lacking,
  };
  const notes = [
    ...(written.root ? [`Root: ${written.root}`] : []),
    ...(result.losses.length > 0
      ? ["Not carried over:", ...describeLosses(result.losses)]
      : []),
    ...describeLacking(lacking),
  ];
  if (out === undefined) return yield* Effect.forEach(notes, inform);
  const kept = (["unchanged", "removed"] as const)
    .map((fate) =>
      written[fate] ? `; ${count(written[fate], "file")} ${fate}` : "",
    )
    .join("");
  const summary = `${name}: wrote ${count(written.files, "file")}, ${formatBytes(written.bytes)}, to ${out}${kept}.`;
  yield* report(options, result, () => [summary, ...notes].join("\n"));
});

const addFlags = (
  command: CommandUnknownOpts,
  formats: ReadonlyArray<Format>,
  flags: Flags,
) => {
  const offered = new Map(
    formats
      .flatMap((format) => format.flags ?? [])
      .map((flag) => [flag.name, flag]),
  );
  for (const { name, value, summary } of offered.values()) {
    const option = new Option(`--${name} <${value}>`, summary);
    command.addOption(option).on(`option:${name}`, (text) => {
      flags[name] = repeated(String(text), flags[name]);
    });
  }
};

export default (bare: BareCommand) => {
  const { formats } = adaptersWith();
  const command = withBoardOptions(bare)
    .argument(
      "<board>",
      "a board, a whole site or one thread, by name or address",
    )
    .requiredOption("--to <format>", "one of the formats below")
    .option(
      "--out <path>",
      "the file or folder to write (default: standard output)",
    )
    .option("--where <query>", "only threads with a post that matches")
    .option("--include-deleted", "also what moderators removed")
    .addHelpText(
      "after",
      `\nFormats:\n${columns(formats.map(({ name, summary }) => [`  ${name}`, summary]))}`,
    );
  const flags: Flags = {};
  addFlags(command, formats, flags);
  // A plugin's flags are known only once sites.json is read, so the words that
  // are left over are parsed then, by a command that is strict.
  const rest = new Command("export").copyInheritedSettings(command);
  rest.argument("<board>").parent = command;
  const boardGiven = Effect.map(Adapters, (all) => {
    addFlags(rest, all.formats, flags);
    return rest.parse(command.args, { from: "user" }).args[0] ?? "";
  });
  command.allowUnknownOption().allowExcessArguments();
  command.action((_, options) => {
    const archive = archiveLayer(archivePath(options.archive), false);
    const work = Effect.flatMap(boardGiven, (board) =>
      Effect.provide(exportBoards(board, options, flags), archive),
    );
    return run(options, Effect.provide(work, configured(options)));
  });
};
