import type { BumpError } from "../core/base/error.ts";
import { bumpCommand } from "../core/base/shell.ts";
import { count, formatBytes } from "../core/base/units.ts";
import { describeLacks } from "../core/mirror/lacks.ts";
import type { Tally } from "../core/mirror/tally.ts";
import { type Target, targetRef } from "../core/mirror/target.ts";
import { boardName } from "../core/model/board.ts";
import type { Mirrored } from "../daemon/mirror-once.ts";
import { columns } from "./output.ts";
import { type ExitStatus, exitStatus, statusOf } from "./run.ts";

export const errorRecord = ({ reason, message }: BumpError) => ({
  reason,
  message,
});

export const mirrorRecord = ({
  target,
  tally,
  pendingThreads,
  pendingFiles,
  lacks,
  errors,
}: Mirrored) => ({
  site: target.site.name,
  engine: target.site.engine,
  board: target.board,
  thread: target.thread,
  search: target.search,
  ...tally,
  pendingThreads,
  pendingFiles,
  lacks,
  errors: errors.map(errorRecord),
});

const some = (amount: number, words: string): string[] =>
  amount > 0 ? [words] : [];

const describeTally = (tally: Tally): string =>
  [
    `${count(tally.newPosts, "new post")}${tally.newThreads > 0 ? ` (${count(tally.newThreads, "new thread")})` : ""}`,
    `${tally.editedPosts} edited`,
    `${tally.deletedPosts} deleted`,
    ...some(
      tally.deletedThreads,
      `${count(tally.deletedThreads, "thread")} deleted`,
    ),
    ...some(tally.goneThreads, `${count(tally.goneThreads, "thread")} gone`),
    ...some(tally.oddPosts, `${tally.oddPosts} unreadable and kept raw`),
    `${count(tally.storedFiles, "file")} stored (${formatBytes(tally.storedBytes)})`,
    ...some(tally.missingFiles, `${tally.missingFiles} missing`),
    ...some(tally.skippedFiles, `${tally.skippedFiles} skipped`),
  ].join(", ");

export const describeMirrored = ({
  target,
  tally,
  pendingThreads,
  pendingFiles,
  lacks,
  reached,
}: Mirrored): string => {
  const pending = [
    ...some(pendingThreads, count(pendingThreads, "thread")),
    ...some(pendingFiles, count(pendingFiles, "file")),
  ];
  const rest =
    pending.length > 0 ? `${pending.join(" and ")} pending` : "nothing pending";
  return [
    `${target.site.name}/${target.board}: ${describeTally(tally)}; ${reached ? rest : "not finished"}.`,
    ...describeLacks(targetRef(target), lacks),
  ].join("\n");
};

/** For the end of an archive's first mirror. */
export const describeNextSteps = (archive: string, target: Target): string => {
  const board = boardName(targetRef(target));
  // A watch of the board would be far more than the thread or search.
  const isWhole = (target.thread ?? target.search) === undefined;
  return `\nThe archive is in ${archive}. What to try next:\n${columns([
    ["  read it in a browser:", bumpCommand("serve")],
    ["  see if it is whole:", bumpCommand("status", board)],
    ...(isWhole ? [["  keep it fresh:", bumpCommand("watch", board)]] : []),
    [
      "  make a backup:",
      bumpCommand("export", board, "--to", "pack", "--out", "backup.tar"),
    ],
  ])}`;
};

/** `unresolved` holds the failures of addresses that led to no target. */
export const mirrorStatus = (
  results: ReadonlyArray<Mirrored>,
  unresolved: ReadonlyArray<BumpError>,
): ExitStatus => {
  const statuses = [
    ...results.map(({ reached, errors, pendingThreads, pendingFiles }) => {
      if (!reached && errors[0]) return statusOf(errors[0]);
      return errors.length + pendingThreads + pendingFiles > 0
        ? exitStatus.partly
        : exitStatus.done;
    }),
    // An address that never answered is more likely mistyped than down.
    ...unresolved.map((error) =>
      error.reason === "unreachable" && !error.status
        ? exitStatus.failed
        : statusOf(error),
    ),
  ];
  const [first = exitStatus.done] = statuses;
  if (statuses.every((status) => status === first)) return first;
  return statuses.includes(exitStatus.done) ||
    statuses.includes(exitStatus.partly)
    ? exitStatus.partly
    : exitStatus.failed;
};
