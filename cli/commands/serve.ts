import * as Effect from "effect/Effect";
import { inform } from "../../core/base/reporter.ts";
import { Configuration } from "../../core/config/configuration.ts";
import { startViewer, usualPort } from "../../daemon/web/server.ts";
import type { BareCommand } from "../command.ts";
import { report } from "../output.ts";
import { exitStatus, runInArchive } from "../run.ts";
import { repeated, wholeNumber } from "../values.ts";

export default (command: BareCommand) =>
  command
    .option(
      "--port <number>",
      `the port; 0 takes any free one (default: ${usualPort})`,
      wholeNumber(0, 65_535),
    )
    .option("--host <address>", "the address to listen on (default: 127.0.0.1)")
    .option("--public", "hide what moderators removed")
    .option("--include-deleted", "with --public: show it all the same")
    .option(
      "--allow-host <name>",
      "a name by which readers reach it, as through a proxy; may be repeated",
      repeated,
    )
    .option(
      "--site <site>",
      "answer this site's old addresses, so that its domain can point here",
    )
    .action((options) =>
      runInArchive(
        options,
        Effect.gen(function* () {
          const { viewer } = (yield* Configuration).data;
          const settings = {
            port: options.port ?? viewer?.port,
            host: options.host ?? viewer?.host,
            public: options.public ?? viewer?.public ?? false,
            includeDeleted: options.includeDeleted ?? viewer?.includeDeleted,
            allowHosts: options.allowHost ?? viewer?.allowHosts,
            site: options.site ?? viewer?.site,
          };
          const url = yield* startViewer(settings);
          yield* report(
            options,
            { url, public: settings.public },
            () => `Read the archive at ${url}`,
          );
          yield* inform("Press Ctrl-C to stop.");
          return yield* Effect.never;
        }),
        { stopped: exitStatus.done },
      ),
    );
