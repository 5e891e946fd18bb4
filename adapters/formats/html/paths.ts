import { createHash } from "node:crypto";
import type { StoredFile } from "../../../core/model/file.ts";
import type { ThreadRef } from "../../../core/model/thread.ts";
import { inertExtension } from "./file-kind.ts";

/** For a board in a whole site, or a pool. Any other id may be unsafe as a name, or differ only in case. */
export const safeFolder = (id: string): string =>
  /^[a-z0-9][a-z0-9_-]{0,57}$/.test(id) && id !== "assets"
    ? `${id}/`
    : `_${createHash("sha256").update(id).digest("hex").slice(0, 24)}/`;

/** From its board's folder. */
export const poolPath = (id: string, page = 1): string =>
  `pools/${safeFolder(id)}${page === 1 ? "index" : page}.html`;

/** From a thread's folder back to its board's. */
export const threadToRoot = "../../../../";

/**
 * A thread's folder, such as `threads/123/45/1234567`. No folder grows large,
 * so a new post changes only small directories of a published copy. A thread
 * whose number was given again carries its time.
 */
export const threadFolder = (
  ref: Pick<ThreadRef, "id" | "time">,
  superseded: boolean,
): string => {
  const suffix = superseded ? `-${ref.time}` : "";
  if (/^(0|[1-9]\d{0,29})$/.test(ref.id)) {
    const digits = ref.id.padStart(5, "0");
    return `threads/${digits.slice(0, -4)}/${digits.slice(-4, -2)}/${ref.id}${suffix}`;
  }
  // Any other id may be too long for a name, or differ from one only in case.
  const hash = createHash("sha256").update(ref.id).digest("hex");
  return `threads/named/${hash.slice(0, 2)}/${hash.slice(0, 24)}${suffix}`;
};

export const blobName = (file: StoredFile): string =>
  `${file.sha256}.${inertExtension(file)}`;
