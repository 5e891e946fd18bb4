import { resolve } from "node:path";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { inform } from "../../core/base/reporter.ts";
import { count } from "../../core/base/units.ts";
import type { Settings } from "../../core/config/schema.ts";
import type { PortRequest } from "../../core/port/destination.ts";
import type { Report } from "../../core/port/report.ts";
import { type Dialogue, runPort } from "../../core/port/run.ts";
import {
  type BoardChoices,
  checkShown,
  findBoards,
} from "../../core/query/find-boards.ts";
import { networkLayer } from "../../daemon/network.ts";
import { withBoardOptions } from "../board-options.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { askSecret, confirm } from "../confirm.ts";
import { settingsFrom, withNetOptions } from "../mirror-options.ts";
import { print, printJson } from "../output.ts";
import { describeChanges, describePlans } from "../port-plan.ts";
import { describeReports, describeSettings } from "../port-report.ts";
import { archived, complain, exitStatus, run } from "../run.ts";

interface Options
  extends GlobalOptions,
    BoardChoices,
    Omit<PortRequest, "source" | "target" | "tags"> {
  readonly tags?: ReadonlyArray<string>;
  readonly dryRun?: true;
  readonly yes?: true;
  readonly out?: string;
}

/** It is kept where a given one would be, so that it is masked like one. */
const typedPassword = Effect.map(
  askSecret("Password of the target's staff account:"),
  (typed) => {
    process.env.BUMP_PASSWORD = typed;
    return { env: "BUMP_PASSWORD" };
  },
);

const isFaulty = ({ readBack, settings }: Report) =>
  readBack.unplanned > 0 || settings.some(({ state }) => state === "left");

const port = Effect.fnUntraced(function* (
  given: string,
  target: string,
  options: Options,
) {
  const { dryRun, json, yes, prepare, tags = [] } = options;
  const chosen = yield* findBoards(given, options);
  yield* checkShown(chosen, options.includeDeleted);
  const { boards, whole, thread } = chosen;
  const askPassword = process.stdin.isTTY
    ? yield* Effect.cached(typedPassword)
    : undefined;
  const requests = boards.map(({ renamed, ...source }) => ({
    ...options,
    ...{ source, thread, renamed, target, tags, askPassword },
  }));
  const show = json ? inform : print;
  let status: number = exitStatus.done;

  const dialogue: Dialogue = {
    boards: (names) =>
      dryRun
        ? show(`It would create ${names.join(", ")}.`)
        : confirm(`Create ${names.join(", ")}?`, yes).pipe(
            Effect.zipRight(show(`Creating ${names.join(", ")}.`)),
          ),
    changes: (changes) =>
      Effect.zipRight(
        show(describeChanges(changes)),
        confirm(`Change ${count(changes.length, "setting")}?`, yes),
      ),
    plans: Effect.fnUntraced(function* (planned) {
      const plans = planned.map(({ plan }) => plan);
      if (dryRun && json)
        yield* printJson(whole ? { plans } : { plan: plans[0] ?? null });
      else if (plans.length > 0) yield* show(describePlans(plans, prepare));
      const obstacles = plans.flatMap(({ obstacle }) => obstacle ?? []);
      if (dryRun) {
        for (const { message } of obstacles) complain(message);
        if (obstacles.length > 0) status = exitStatus.failed;
      }
      const posts = plans.reduce((sum, plan) => sum + plan.posts, 0);
      const reflags = planned.some(({ survey }) => survey.reflagged.length > 0);
      if (dryRun || obstacles.length > 0 || (posts === 0 && !reflags)) return;
      const what =
        posts > 0 ? `Send ${count(posts, "post")} to` : "Update flags on";
      yield* confirm(
        `${what} ${plans.map((plan) => plan.target).join(", ")}?`,
        yes,
      );
    }),
    settings: (board, settings) =>
      settings.length > 0
        ? show(
            [`${board}: nothing was sent.`, ...describeSettings(settings)].join(
              "\n",
            ),
          )
        : Effect.void,
    // With --json, a run that fails prints its error alone.
    reports: (reports) =>
      json && !reports[0]?.stopped
        ? printJson(whole ? { reports } : reports[0])
        : show(describeReports(reports)),
  };
  const reports = yield* runPort(requests, dialogue, { ...options, whole });
  return reports.some(isFaulty) ? exitStatus.failed : status;
});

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
    withBoardOptions(command)
      .argument(
        "<board>",
        "a board, a whole site or one thread, by name or address",
      )
      .argument(
        "<target>",
        "a board's or a site's URL, or a site or site/board in sites.json",
      )
      .option("--dry-run", "show the plan and stop")
      .option(
        "--prepare",
        "create the board, and change the settings that stand in the way",
      )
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
        "--resend-missing",
        "send again the ported threads that the target no longer has",
      )
      .option(
        "--restart",
        "forget what was ported to the target, and send it all",
      )
      .option(
        "--out <folder>",
        "for the report, the number map and the redirects (default: in the archive)",
      ),
  ).action((board, target, options) => {
    const flags = { ...settingsFrom(options), ...loginFrom(options) };
    const services = Layer.provideMerge(
      networkLayer,
      archived(options, { flags }),
    );
    return run(options, Effect.provide(port(board, target, options), services));
  });
