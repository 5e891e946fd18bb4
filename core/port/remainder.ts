import type {
  Draft,
  KnownLimits,
  Limits,
  Remainder,
} from "../adapter/poster.ts";
import { bestOf, type StoredFile } from "../model/file.ts";
import type { Post } from "../model/post.ts";
import { postRef, type Thread } from "../model/thread.ts";
import { type Entry, hasRoom, homeOf, type PortedThread } from "./ledger.ts";
import { breachBy } from "./limits.ts";

/** The entry to go on from: a new one, or the ledger's, less any refusals to retry. */
export const entryToResume = (
  thread: Thread,
  post: Post,
  held: Entry | undefined,
  retryRefused = false,
): Entry => {
  if (held?.parts.length || (held && !retryRefused)) {
    return retryRefused
      ? { ...held, refusedFiles: undefined, skipped: undefined }
      : held;
  }
  const ref = postRef(thread, post);
  return { post: ref, version: post.seen, parts: [], resumeAt: 0, losses: [] };
};

const absences = {
  pending: "a file that is still to be mirrored",
  missing: "a file that the source had lost",
  skipped: "a file that was not mirrored, by a setting",
  blocked: "a file that was purged",
};

/** The files that can still be sent. Those that cannot are told to `lose`. */
export const filesLeft = (
  post: Post,
  entry: Entry,
  limits: KnownLimits,
  lose: (what: string) => void = () => {},
): StoredFile[] => {
  const sent = new Set(
    entry.parts.flatMap((part) => part.sent.files.map(({ sha256 }) => sha256)),
  );
  const seen = new Set<string>();
  const reasonAgainst = (file: StoredFile): string | undefined => {
    if (seen.has(file.sha256)) return "a file's second copy in one post";
    seen.add(file.sha256);
    if (sent.has(file.sha256)) return undefined;
    const breach = breachBy(file, limits);
    return breach?.certain
      ? `${breach.file}, which the target does not take`
      : entry.refusedFiles?.[file.sha256];
  };
  return post.files.flatMap((listed) => {
    const file = bestOf(listed);
    if (listed.state !== "stored")
      lose(
        file
          ? "a file of which only the thumbnail survives, which is sent as that"
          : absences[listed.state],
      );
    if (file === undefined) return [];
    const reason = reasonAgainst(file);
    if (reason !== undefined) lose(reason);
    return reason === undefined && !sent.has(file.sha256) ? file : [];
  });
};

export const isFinished = (
  post: Post,
  entry: Entry,
  limits: KnownLimits,
): boolean =>
  post.problem !== null ||
  entry.skipped !== undefined ||
  (entry.resumeAt === null && filesLeft(post, entry, limits).length === 0);

export const remainderOf = (
  source: Pick<Remainder, "thread" | "post" | "files">,
  entry: Entry,
  ported: PortedThread | undefined,
  limits: Limits,
): Remainder => {
  const home = homeOf(ported);
  const open = home !== undefined && hasRoom(home, limits.replies);
  return {
    ...source,
    parts: entry.parts.map(({ thread, id }) => ({ thread, id })),
    resumeAt: entry.resumeAt,
    home: open ? home.id : undefined,
    homeSince: open ? home.since : undefined,
    continues: open ? undefined : home?.id,
  };
};

/** A poster that went round in a circle would post without end. */
export const advances = (draft: Draft, rest: Remainder): boolean =>
  (rest.resumeAt !== null &&
    (draft.resumeAt === null || draft.resumeAt > rest.resumeAt)) ||
  draft.files.some((one) => rest.files.some((f) => f.sha256 === one.sha256));
