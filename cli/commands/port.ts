import { resolve } from "node:path";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { failure } from "../../core/base/error.ts";
import { inform } from "../../core/base/reporter.ts";
import { count } from "../../core/base/units.ts";
import type { Settings } from "../../core/config/schema.ts";
import { openJob, type PortRequest } from "../../core/port/job.ts";
import { planPort } from "../../core/port/plan.ts";
import { readBack } from "../../core/port/read-back.ts";
import { writeReport } from "../../core/port/report.ts";
import { sendAll } from "../../core/port/runner.ts";
import { findBoard } from "../../core/query/find-board.ts";
import { networkLayer } from "../../daemon/network.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { confirm } from "../confirm.ts";
import { settingsFrom, withNetOptions } from "../mirror-options.ts";
import { print, printJson, report } from "../output.ts";
import { describePlan, describeReport } from "../port-report.ts";
import { archived, complain, exitStatus, run } from "../run.ts";

interface Options
  extends GlobalOptions,
    Omit<PortRequest, "source" | "target" | "tags"> {
  readonly tags?: ReadonlyArray<string>;
  readonly dryRun?: true;
  readonly yes?: true;
  readonly out?: string;
}

const port = Effect.fnUntraced(function* (
  board: string,
  target: string,
  options: Options,
) {
  const source = yield* findBoard(board);
  const { tags = [] } = options;
  const job = yield* openJob({ ...options, source, target, tags });
  const planned = yield* planPort(job);
  const { plan, survey } = planned;
  if (options.dryRun && options.json) {
    yield* printJson({ plan });
    if (plan.obstacle) complain(plan.obstacle.message);
    return plan.obstacle ? exitStatus.failed : exitStatus.done;
  }
  yield* (options.json ? inform : print)(describePlan(plan));
  if (plan.obstacle)
    return yield* failure(plan.obstacle.reason, plan.obstacle.message);
  if (options.dryRun) return exitStatus.done;
  if (plan.posts + survey.reflagged.length > 0) {
    const what =
      plan.posts > 0
        ? `Send ${count(plan.posts, "post")} to`
        : "Update flags on";
    yield* confirm(`${what} ${plan.target}?`, options.yes);
  }
  const sent = yield* sendAll(job, planned);
  const read = yield* readBack(job, planned);
  const result = yield* writeReport(
    job,
    { plan, sent, readBack: read },
    options.out,
  );
  yield* report(options, result, describeReport);
  return read.unplanned > 0 ? exitStatus.failed : exitStatus.done;
}, Effect.scoped);

/** A secret never stands on the command line, where other users can read it. */
const loginFrom = (given: {
  username?: string;
  passwordFile?: string;
}): Settings => {
  const variable = (env: string) => (process.env[env] ? { env } : undefined);
  const { username, passwordFile: file } = given;
  return {
    username,
    password: file ? { file: resolve(file) } : variable("BUMP_PASSWORD"),
    apiKey: variable("BUMP_API_KEY"),
  };
};

const tagList = (text: string, earlier: string[] = []): string[] =>
  earlier.concat(text.split(",").flatMap((tag) => tag.trim() || []));

export default (command: BareCommand) =>
  withNetOptions(
    command
      .argument("<board>", "site/board, or any URL of the board")
      .argument(
        "<target>",
        "a board's URL, or a site or site/board in sites.json",
      )
      .option("--dry-run", "show the plan and stop")
      .option("-y, --yes", "go on without asking")
      .option("--username <name>", "the target's staff account")
      .option(
        "--password-file <file>",
        "holds its password (or set BUMP_PASSWORD; for a booru, BUMP_API_KEY)",
      )
      .option("--where <query>", "only threads with a post that matches")
      .option("--include-deleted", "also what moderators removed")
      .option(
        "--no-header",
        "leave out each post's old number, date and tripcode",
      )
      .option(
        "--tags <list>",
        "for a booru: tags for every upload, with commas between",
        tagList,
      )
      .option("--rating <rating>", "for a booru: the rating of what has none")
      .option(
        "--skip-refused",
        "leave out a post that the target refuses, and go on",
      )
      .option(
        "--retry-refused",
        "send again what the target refused in earlier runs",
      )
      .option(
        "--restart",
        "forget what was ported to the target, and send it all",
      )
      .option(
        "--out <folder>",
        "for the report and the number map (default: in the archive)",
      ),
  ).action((board, target, options) => {
    const flags = { ...settingsFrom(options), ...loginFrom(options) };
    const services = Layer.provideMerge(
      networkLayer,
      archived(options, { flags }),
    );
    return run(options, Effect.provide(port(board, target, options), services));
  });
