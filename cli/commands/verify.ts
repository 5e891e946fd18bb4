import * as Effect from "effect/Effect";
import { count, formatBytes } from "../../core/base/units.ts";
import { verify } from "../../core/verify/verify.ts";
import type { BareCommand } from "../command.ts";
import { report } from "../output.ts";
import { archived, exitStatus, run } from "../run.ts";

type Result = Effect.Effect.Success<ReturnType<typeof verify>>;

const verdict = ({ found, repaired, problems }: Result): string => {
  if (found === 0) return "No damage found.";
  const summary = `${count(found, "problem")} found`;
  if (repaired === 0)
    return `${summary}. "bump verify --repair" mends indexes and queues damaged files.`;
  const files = problems.some(({ kind }) => kind === "file");
  return `${summary}, ${repaired} dealt with.${files ? " Damaged files are queued: mirror their boards again, or import a pack that has them." : ""}`;
};

const describe = (result: Result, rehashed: boolean): string =>
  [
    ...result.problems.map(({ where, what }) => `${where}: ${what}`),
    `Checked ${count(result.boards, "board")}, ${count(result.threads, "thread")}, ${count(result.posts, "post")} and ${count(result.files, "file")}${rehashed ? `, and rehashed ${formatBytes(result.bytesHashed)}` : ""}.`,
    ...(result.unused > 0
      ? [
          `No post uses ${count(result.unused, "file")} in the store, as a stopped run can leave; that is no damage.`,
        ]
      : []),
    verdict(result),
  ].join("\n");

export default (command: BareCommand) =>
  command
    .option("--bytes", "rehash every file")
    .option(
      "--repair",
      "mend indexes, and queue damaged files for the next mirror",
    )
    .action((options) =>
      run(
        options,
        Effect.gen(function* () {
          const result = yield* verify(options);
          yield* report(options, { ok: result.found === 0, ...result }, () =>
            describe(result, options.bytes ?? false),
          );
          const lost = result.problems.some(({ kind }) => kind === "record");
          return lost || result.found > result.repaired
            ? exitStatus.failed
            : exitStatus.done;
        }).pipe(Effect.provide(archived(options))),
      ),
    );
