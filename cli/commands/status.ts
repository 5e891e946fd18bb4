import * as Effect from "effect/Effect";
import { ArchiveFolder } from "../../core/archive/folder.ts";
import { archiveStatus } from "../../core/archive/status.ts";
import { formatBytes } from "../../core/units.ts";
import type { BareCommand } from "../commands.ts";
import { columns, report } from "../output.ts";
import { archived, run } from "../run.ts";

export default (command: BareCommand) =>
  command.action((options) =>
    run(
      options,
      Effect.gen(function* () {
        const status = {
          archive: (yield* ArchiveFolder).path,
          boards: yield* archiveStatus,
        };
        yield* report(options, status, ({ boards }) =>
          columns([
            ["BOARD", "THREADS", "POSTS", "FILES", "SIZE", "PENDING"],
            ...boards.map((one) =>
              [
                `${one.site}/${one.board}`,
                one.threads,
                one.posts,
                one.files.stored,
                formatBytes(one.bytes),
                one.files.pending,
              ].map(String),
            ),
          ]),
        );
      }).pipe(Effect.provide(archived(options))),
    ),
  );
