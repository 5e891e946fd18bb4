import type { Update } from "../archive/write.ts";
import type { File } from "../model/file.ts";
import { identity } from "../model/post.ts";
import type { FullThread } from "../model/thread.ts";

export const emptyTally = () => ({
  newThreads: 0,
  newPosts: 0,
  editedPosts: 0,
  deletedPosts: 0,
  deletedThreads: 0,
  goneThreads: 0,
  /** Posts that could not be read, and were kept raw. */
  oddPosts: 0,
  storedFiles: 0,
  storedBytes: 0,
  missingFiles: 0,
  skippedFiles: 0,
});

/** What one run has changed. */
export type Tally = ReturnType<typeof emptyTally>;

export const tallyUpdate = (
  tally: Tally,
  { before, after }: Update<FullThread>,
): void => {
  if (after === undefined) return;
  if (before === undefined) tally.newThreads += 1;
  if (after.state !== before?.state) {
    if (after.state === "deleted") tally.deletedThreads += 1;
    if (after.state === "gone") tally.goneThreads += 1;
  }
  const held = new Map(before?.posts.map((post) => [identity(post), post]));
  for (const post of after.posts) {
    const was = held.get(identity(post));
    if (was === undefined) {
      tally.newPosts += 1;
      if (post.problem !== null) tally.oddPosts += 1;
      continue;
    }
    if (post.revisions.length > was.revisions.length) tally.editedPosts += 1;
    if (post.state === "deleted" && was.state !== "deleted")
      tally.deletedPosts += 1;
  }
};

export const tallyFile = (tally: Tally, file: File | undefined): void => {
  if (file?.state === "stored") tally.storedFiles += 1;
  if (file?.state === "missing") tally.missingFiles += 1;
  if (file?.state === "skipped") tally.skippedFiles += 1;
  tally.storedBytes += file?.size ?? 0;
};
