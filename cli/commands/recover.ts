import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { captureReader } from "../../adapters/formats/old-mirror/captures.ts";
import { sweepStaging } from "../../core/archive/sweep.ts";
import { failure } from "../../core/base/error.ts";
import { excerpt } from "../../core/base/printable.ts";
import { inform } from "../../core/base/reporter.ts";
import { count, formatDuration } from "../../core/base/units.ts";
import { pastedUrls } from "../../core/config/addresses.ts";
import { addressOnSite } from "../../core/export/site-layout.ts";
import { openRecovery } from "../../core/import/captures/recover.ts";
import type { Renaming } from "../../core/import/destination.ts";
import { Connections } from "../../core/net/connections.ts";
import { archiveGate } from "../../core/net/gate.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { describeImport } from "../import-report.ts";
import { settingsFrom } from "../mirror-options.ts";
import { lines, report } from "../output.ts";
import { archived, exitStatus, run } from "../run.ts";
import { amount } from "../values.ts";

type RecoverOptions = GlobalOptions &
  Renaming & {
    readonly wayback?: string;
    readonly dryRun?: boolean;
    readonly rate?: number;
    readonly proxy?: string;
  };

const addressOf = (given: string, example: string) => {
  const [url] = pastedUrls(given);
  return url
    ? Effect.succeed(url)
    : failure(
        "usage",
        `"${excerpt(given)}" is no web address. Give one such as ${example}.`,
      );
};

const example = "https://example.org/tech/";

const recover = Effect.fnUntraced(function* (
  given: string,
  wayback: URL | undefined,
  options: RecoverOptions,
) {
  const url =
    (yield* addressOnSite(given)) ?? (yield* addressOf(given, example));
  yield* sweepStaging;
  const recovery = yield* openRecovery(captureReader, url, wayback?.href);
  const plan = yield* recovery.plan;
  const span =
    plan.from && `, from ${plan.from.slice(0, 10)} to ${plan.to?.slice(0, 10)}`;
  const time =
    plan.seconds && ` and ${formatDuration(plan.seconds * 1000)} or more`;
  const planned = lines(
    `${plan.archive} has ${count(plan.threads, "thread")}, ${count(plan.indexPages, "index page")} and ${count(plan.files, "file or thumbnail", "files and thumbnails")}${span ?? ""}.`,
    `That takes about ${count(plan.requests, "request")}${time ?? ""}. Files that lie outside the folder come on top.`,
  );
  if (options.dryRun) return yield* report(options, { plan }, () => planned);
  yield* inform(planned);
  const { boards, pending } = yield* recovery.run(options);
  yield* report(options, { plan, boards, pending }, () =>
    lines(
      ...boards.flatMap((board) => [
        describeImport(board, "Another archive or a crawl may have them."),
        board.passedOver > 0 &&
          `  Passed over: ${count(board.passedOver, "page")} with no thread, such as a parked or challenge page.`,
      ]),
      pending > 0 &&
        `${plan.archive} failed to send ${count(pending, "capture")}. Run the command again.`,
    ),
  );
  return pending > 0 ? exitStatus.partly : exitStatus.done;
}, Effect.scoped);

const start = Effect.fnUntraced(function* (
  given: string,
  options: RecoverOptions,
) {
  // Only the archive can tell what `/b/` is; no other mistake should make one.
  if (!/^>*\/[^/]/.test(given)) yield* addressOf(given, example);
  const wayback =
    options.wayback === undefined
      ? undefined
      : yield* addressOf(options.wayback, "http://localhost:8080/collection/");
  const services = Layer.provideMerge(
    Layer.merge(Connections.layer, archiveGate),
    archived(options, { create: true, flags: settingsFrom(options) }),
  );
  return yield* Effect.provide(recover(given, wayback, options), services);
});

export default (command: BareCommand) =>
  command
    .argument(
      "<url>",
      "where the board, thread or site was; it is not contacted",
    )
    .option(
      "--wayback <url>",
      "another archive with the Wayback Machine's API, or a pywb collection",
    )
    .option("--dry-run", "say what exists and how long it will take")
    .option("--site <name>", "the site to merge it into (default: its own)")
    .option("--board <name>", "the board to merge it into (default: its own)")
    .option(
      "--rate <n>",
      "requests a second; the Wayback Machine gets 8 at most",
      amount,
    )
    .option("--proxy <url>", "an http, https or socks5 proxy")
    .action((given, options) => run(options, start(given, options)));
