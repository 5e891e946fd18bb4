import * as Effect from "effect/Effect";
import { openFolder } from "../../core/archive/folder.ts";
import { bumpCommand } from "../../core/base/shell.ts";
import { count, formatBytes } from "../../core/base/units.ts";
import { archivePath } from "../../core/config/configuration.ts";
import { describeLacking } from "../../core/mirror/lacks.ts";
import {
  afterDatabase,
  type Verified,
} from "../../core/verify/database-first.ts";
import { verify } from "../../core/verify/verify.ts";
import { archiveLayer } from "../../daemon/services.ts";
import type { BareCommand } from "../command.ts";
import { report } from "../output.ts";
import { configured, exitStatus, run } from "../run.ts";

const verdict = ({ found, repaired, problems, database }: Verified): string => {
  if (database === "damaged")
    return `The database is damaged, so no record was checked. Restore db/ from a backup, or run "${bumpCommand("verify", "--repair")}", which keeps these files aside and salvages what is sound.`;
  if (found === 0) return "No damage found.";
  const summary = `${count(found, "problem")} found`;
  if (repaired === 0)
    return `${summary}. "${bumpCommand("verify", "--repair")}" mends indexes, unites doubled threads and queues damaged files.`;
  if (database === "salvaged" && found > repaired)
    return `${summary}, ${repaired} dealt with. The database is sound again. Mirror each board to fetch what it lost, or import a pack that has it.`;
  const files = problems.some(({ kind }) => kind === "file");
  return `${summary}, ${repaired} dealt with.${files ? " Damaged files are queued: mirror their boards again, or import a pack that has them." : ""}`;
};

const describe = (result: Verified, rehashed: boolean): string =>
  [
    ...result.problems.map(({ where, what }) => `${where}: ${what}`),
    ...(result.database === "damaged"
      ? []
      : [
          `Checked ${count(result.boards, "board")}, ${count(result.threads, "thread")}, ${count(result.posts, "post")} and ${count(result.files, "file")}${rehashed ? `, and rehashed ${formatBytes(result.bytesHashed)}` : ""}.`,
        ]),
    ...(result.unused > 0
      ? [
          `No post uses ${count(result.unused, "file")} in the store, as a stopped run can leave; that is no damage.`,
        ]
      : []),
    verdict(result),
    ...describeLacking(result.lacking),
  ].join("\n");

export default (command: BareCommand) =>
  command
    .option("--bytes", "rehash every file")
    .option(
      "--repair",
      "salvage a damaged database, mend indexes, unite doubled threads, and queue damaged files for the next mirror",
    )
    .action((options) =>
      run(
        options,
        Effect.gen(function* () {
          const path = archivePath(options.archive);
          yield* openFolder(path, false);
          const result = yield* afterDatabase(
            path,
            options.repair ?? false,
            Effect.provide(verify(options), archiveLayer(path, false)),
          );
          yield* report(options, { ok: result.found === 0, ...result }, () =>
            describe(result, options.bytes ?? false),
          );
          const lost = result.problems.some(({ kind }) => kind === "record");
          return lost || result.found > result.repaired
            ? exitStatus.failed
            : exitStatus.done;
        }).pipe(Effect.provide(configured(options))),
      ),
    );
