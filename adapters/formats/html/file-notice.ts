import {
  type File,
  isInDoubt,
  isThumbnailOnly,
} from "../../../core/model/file.ts";

const absences: Record<File["state"], string | undefined> = {
  stored: undefined,
  pending: "Not fetched yet",
  missing: "Missing on the site",
  skipped: "Not mirrored",
  blocked: "Taken down",
};

/** The one thing to say of a file that is not simply there. */
export const fileNotice = (file: File): string | undefined => {
  if (file.state === "blocked") return absences.blocked;
  if (isThumbnailOnly(file))
    return file.removed ? "Removed; thumbnail only" : "Thumbnail only";
  if (file.removed) return "Removed from the site";
  return isInDoubt(file) ? "May not be the original" : absences[file.state];
};

/** Its cause, for the archive's owner, unless that only says it again. */
export const fileCause = ({ reason, removed, state }: File): string | null =>
  removed && state === "missing" ? null : reason;
