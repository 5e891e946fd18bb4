import { homedir, hostname } from "node:os";
import { join, resolve } from "node:path";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { ArchiveFolder, folderAt } from "../../core/archive/folder.ts";
import { excerpt } from "../../core/base/printable.ts";
import { Reporter } from "../../core/base/reporter.ts";
import { Connections } from "../../core/net/connections.ts";
import { logReporter } from "../../daemon/log.ts";
import type { BareCommand } from "../command.ts";
import { configured, exitStatus, run } from "../run.ts";
import { wholeNumber } from "../values.ts";

/** Old files are swept from it, so it is a folder of the workers' own. */
const workFolder = (given?: string): string =>
  resolve(
    given || process.env.XDG_CACHE_HOME || join(homedir(), ".cache"),
    "bump-worker",
  );

export default (command: BareCommand) =>
  command
    .option("--name <name>", "its name in status (default: host and process)")
    .option(
      "--jobs <n>",
      "files to take at once (default: pool.jobs, else 16)",
      wholeNumber(1, 256),
    )
    .option(
      "--work-dir <dir>",
      "where downloads wait for their upload (default: ~/.cache)",
    )
    .action((options) => {
      const name = excerpt(options.name || `${hostname()}-${process.pid}`);
      const work = Effect.promise(
        () => import("../../core/pool/worker.ts"),
      ).pipe(
        Effect.flatMap(({ runWorker }) => runWorker(name, options.jobs)),
        Effect.provide(Layer.merge(configured(options), Connections.layer)),
        Effect.provideService(
          ArchiveFolder,
          folderAt(workFolder(options.workDir)),
        ),
        Effect.provideService(Reporter, logReporter(options.json === true)),
      );
      return run(options, work, exitStatus.done);
    });
