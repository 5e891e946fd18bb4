import { count, formatBytes } from "../core/base/units.ts";
import type { Target } from "../core/takedown/journal.ts";
import type { BlockGroup } from "../core/takedown/lift.ts";
import type { Plan } from "../core/takedown/plan.ts";
import { columns, lines } from "./output.ts";

const amounts = (...counted: Array<[number, string, string?]>): string =>
  counted
    .flatMap(([amount, one, many]) =>
      amount > 0 ? count(amount, one, many) : [],
    )
    .join(", ");

const describeTarget = (target: Target): string => {
  if (target.kind !== "hashes") return `${target.kind} ${target.name}`;
  return target.hashes[0] === target.name
    ? `file ${target.name}`
    : `blocklist ${target.name} (${count(target.hashes.length, "hash", "hashes")})`;
};

const some = (shown: ReadonlyArray<string>, total: number): string[] => [
  ...shown.map((line) => `    ${line}`),
  ...(total > shown.length ? [`    and ${total - shown.length} more`] : []),
];

export const describePlan = ({ targets, summary }: Plan): string => {
  const { files, postsLosingFiles, sharedFiles } = summary;
  const removed = amounts(
    [summary.threads, "thread"],
    [summary.posts, "post"],
    [summary.revisions, "revision"],
    [files, "file"],
  );
  return lines(
    ...new Set(
      targets.map((target) => `Purge and block ${describeTarget(target)}`),
    ),
    removed
      ? `  Removes ${removed}${files > 0 ? ` (${formatBytes(summary.bytes)})` : ""}.`
      : "  Nothing stored matches.",
    postsLosingFiles > 0 &&
      `  Takes a file from ${count(postsLosingFiles, "post")}:`,
    ...some(summary.losing, postsLosingFiles),
    sharedFiles > 0 &&
      `  Keeps ${count(sharedFiles, "file")} that other posts use; purge a hash to remove it everywhere:`,
    ...some(
      summary.shared.map(({ sha256, post }) => `${sha256} in ${post}`),
      sharedFiles,
    ),
    ...summary.repairFolders.map(
      (folder) =>
        `  Deletes the archive's ${folder}, which a repair kept aside. It may be the only copy of what was not salvaged; to keep it, move it out first.`,
    ),
  );
};

export const groupRecord = (group: BlockGroup) => ({
  ...group,
  since: new Date(group.since).toISOString(),
});

export const describeGroups = (groups: ReadonlyArray<BlockGroup>): string =>
  groups.length === 0
    ? "Nothing is blocked."
    : columns([
        ["NAME", "SINCE", "BLOCKS"],
        ...groups.map((group) => [
          group.name,
          groupRecord(group).since.slice(0, 10),
          amounts(
            [group.boards, "board"],
            [group.threads, "thread"],
            [group.posts, "post"],
            [group.hashes, "hash", "hashes"],
          ),
        ]),
      ]);
