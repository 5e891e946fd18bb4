import type { Loss } from "../core/adapter/losses.ts";
import { count } from "../core/base/units.ts";
import type { Imported } from "../core/import/merge-copy.ts";
import { describeLosses, lines } from "./output.ts";

export const describeImport = (
  result: Imported & { readonly losses?: ReadonlyArray<Loss> },
  /** For the files that are missing. */
  remedy: string,
): string => {
  const gains = [
    [result.newThreads, "thread"],
    [result.newPosts, "post"],
    [result.newRevisions, "revision"],
    [result.newFiles, "file"],
  ] as const;
  const added = gains
    .filter(([amount]) => amount > 0)
    .map(([amount, what]) => count(amount, what));
  return lines(
    `${result.board}: read ${count(result.threads, "thread")}; ${added.length > 0 ? `added ${added.join(", ")}` : "no post or file is new"}.`,
    result.blocked > 0 &&
      `  Kept out by a purge: ${count(result.blocked, "post or file", "posts and files")}.`,
    ...describeLosses(result.losses ?? []),
    result.absentFiles > 0 &&
      `  Still missing: ${count(result.absentFiles, "file")}. ${remedy}`,
  );
};
