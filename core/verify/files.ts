import * as Effect from "effect/Effect";
import { Blobs } from "../archive/blobs.ts";
import { fetched, fetchedKey } from "../archive/fetched.ts";
import { gapsAt, gapWrites } from "../archive/gaps.ts";
import type { Write } from "../archive/keeper.ts";
import { commit } from "../archive/table.ts";
import { updatePost } from "../archive/write.ts";
import { excerpt } from "../base/printable.ts";
import { count } from "../base/units.ts";
import { fetchAgain } from "../mirror/bump-map.ts";
import { judgeBytes, requeuePlaceholder } from "../mirror/placeholders.ts";
import { boardName } from "../model/board.ts";
import {
  blobsOf,
  doubtReason,
  type File,
  isInDoubt,
  isStored,
  withoutBytes,
} from "../model/file.ts";
import { mapPostFiles, type Post } from "../model/post.ts";
import type { PostRef } from "../model/thread.ts";
import { unreadFileGaps } from "../model/unread-files.ts";
import type { Finding } from "./finding.ts";

export const postName = (ref: PostRef): string =>
  `${boardName(ref.thread)}/${ref.id}`;

const fault = Effect.fnUntraced(function* (
  blob: string,
  size: number | null,
  altered: ReadonlySet<string>,
) {
  const found = yield* (yield* Blobs).size(blob);
  if (found === undefined) return "is not in the store";
  if (size !== null && found !== size) return `has ${found} bytes, not ${size}`;
  return altered.has(blob) ? "no longer has its hash" : undefined;
});

/** Checks that the bytes which a post calls stored are there. */
export const checkFiles = Effect.fnUntraced(function* (
  ref: PostRef,
  post: Post,
  altered: ReadonlySet<string>,
) {
  const findings: Finding[] = [];
  for (const [position, file] of post.files.entries()) {
    if (blobsOf(file).length === 0) continue;
    const mend = (change: (held: File) => File, also?: ReadonlyArray<Write>) =>
      updatePost(
        ref,
        (held) =>
          mapPostFiles(held, (one, at) =>
            at === position && one.sha256 === file.sha256 ? change(one) : one,
          ),
        also,
      );
    const found = (what: string, repair: Finding["repair"]) =>
      findings.push({ kind: "file", where: postName(ref), what, repair });
    const name = `"${excerpt(file.name, 60)}"`;
    const stored = isStored(file) && file;
    const ofFile = stored && (yield* fault(stored.sha256, file.size, altered));
    const ofThumbnail =
      file.thumbnail && (yield* fault(file.thumbnail, null, altered));
    const wrong =
      stored && !ofFile && (yield* judgeBytes(ref.thread.site, stored));
    if (ofFile) {
      // What is left of the blob stays until a download replaces it: the site may be gone.
      const reason = `its copy ${file.sha256} was damaged`;
      const key = fetchedKey(ref.thread.site, file);
      const state = file.urls.length > 0 ? "pending" : "missing";
      found(
        `${name} (${file.sha256}) ${ofFile}`,
        mend(
          (held) => withoutBytes(held, state, reason),
          key && [fetched.del(key)],
        ),
      );
    } else if (stored && wrong === "placeholder") {
      found(
        `${name} (${file.sha256}) is a placeholder that the site sent in its place`,
        requeuePlaceholder(ref, stored),
      );
    } else if (wrong && !isInDoubt(file)) {
      found(
        `${name} (${file.sha256}): ${doubtReason}; once that is noted, "bump mirror --force" asks for the original`,
        mend((held) => ({ ...held, reason: doubtReason })),
      );
    } else if (ofThumbnail) {
      found(
        `the thumbnail of ${name} ${ofThumbnail}`,
        mend((held) => ({ ...held, thumbnail: null })),
      );
    }
  }
  return findings;
});

/** Checks that the files in a post's raw record were read, or are a named gap. */
export const checkUnreadFiles = Effect.fnUntraced(function* (
  { thread }: PostRef,
  post: Post,
) {
  const [gap] = unreadFileGaps(post);
  if (gap === undefined) return [];
  const place = { thread: thread.id };
  const named = yield* gapsAt(thread, place);
  if (named.some((one) => one.post === post.id)) return [];
  const finding: Finding = {
    kind: "file",
    where: postName({ thread, ...post }),
    what: `its record describes ${count(gap.amount ?? 1, "file")} that no mirror has read`,
    repair: Effect.flatMap(
      gapWrites(thread, place, [gap], () => true),
      (writes) => commit([...writes, fetchAgain(thread, thread.id)]),
    ),
  };
  return [finding];
});
