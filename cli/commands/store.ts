import { Argument } from "@commander-js/extra-typings";
import * as Effect from "effect/Effect";
import { ArchiveFolder } from "../../core/archive/folder.ts";
import { sweepStaging } from "../../core/archive/sweep.ts";
import { failure } from "../../core/base/error.ts";
import { bumpCommand } from "../../core/base/shell.ts";
import { count, formatBytes } from "../../core/base/units.ts";
import { Configuration } from "../../core/config/configuration.ts";
import { readHome, type Side, sides } from "../../core/store/home.ts";
import { type Moved, moveStore } from "../../core/store/move.ts";
import { openStores } from "../../core/store/stores.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { lines, report } from "../output.ts";
import { run, runInArchive } from "../run.ts";

const show = Effect.fnUntraced(function* (options: GlobalOptions) {
  const { side = "disk", moving = false } = (yield* readHome) ?? {};
  const configured = (yield* Configuration).data.store !== undefined;
  const s3 =
    configured || side === "s3" ? yield* (yield* openStores).s3 : undefined;
  if (s3) yield* side === "s3" ? s3.check : s3.isClaimed;
  const place = s3 && side === "s3" ? s3.address : (yield* ArchiveFolder).path;
  yield* report(options, { side, place, moving }, () =>
    lines(
      `The files are in ${place}.`,
      moving &&
        `A move is unfinished. End it with "${bumpCommand("store", "move", "s3")}" or "${bumpCommand("store", "move", "disk")}".`,
      side === "disk" &&
        !moving &&
        s3 &&
        `${s3.address} answers; "${bumpCommand("store", "move", "s3")}" moves them there.`,
    ),
  );
});

const describe = (moved: Moved, kept: boolean): string =>
  lines(
    `The files are in ${moved.place}. Copied and checked ${count(moved.copied, "file")} (${formatBytes(moved.bytes)}), and removed ${count(moved.removed, "old copy", "old copies")}.`,
    moved.damaged > 0 && `Left ${count(moved.damaged, "damaged file")} behind.`,
    kept &&
      `The old copies stay, out of the reach of "bump purge". To remove them, run "${bumpCommand("store", "move", moved.side)}".`,
  );

const move = Effect.fnUntraced(function* (
  side: Side,
  options: GlobalOptions & { keep?: true },
) {
  yield* sweepStaging;
  const moved = yield* moveStore(side, options);
  yield* report(options, moved, () => describe(moved, options.keep ?? false));
});

const claim = Effect.fnUntraced(function* (options: GlobalOptions) {
  const address = yield* (yield* openStores).adopt;
  yield* report(
    options,
    { claimed: address },
    () =>
      `${address} is marked as this archive's. "${bumpCommand("verify")}" shows whether its files are all there.`,
  );
});

export default (command: BareCommand) =>
  command
    .addArgument(
      new Argument(
        "[action]",
        "show where the files are, move them, or claim the configured bucket and prefix for this archive",
      )
        .choices(["show", "move", "claim"] as const)
        .default("show" as const),
    )
    .addArgument(new Argument("[to]", "where to move them").choices(sides))
    .option("--keep", "leave the old copies in place after a move")
    .action((action, side, options) => {
      if (action === "move" ? !side : side || options.keep) {
        const usage = `To move the files, run "${bumpCommand("store", "move", "s3")}" or "${bumpCommand("store", "move", "disk")}".`;
        return run(options, failure("usage", usage));
      }
      const work = side
        ? move(side, options)
        : action === "claim"
          ? claim(options)
          : show(options);
      return runInArchive(options, work);
    });
