// What a poster, a read API or an import bundle uses beside the main entry.
// Every name here is kept in later releases.

export { makeLosses } from "./adapter/losses.ts";
export { hashOf } from "./base/disk.ts";
export {
  boardsOf,
  bumpOrder,
  byBump,
  numberingOf,
  postNumbers,
  type Ranked,
  readBlob,
  threadsWithFile,
} from "./export/lookups.ts";
export {
  isPlainNumber,
  isUnreadable,
  type Numbering,
} from "./export/numbering.ts";
export { type Move, redirectEntries } from "./export/redirects.ts";
export { type ExportStep, runAhead } from "./export/run-ahead.ts";
export { openSpool } from "./export/spool.ts";
export {
  blankPicture,
  makeThumbnail,
  pictureSize,
  type Thumbnail,
  type ThumbnailShape,
} from "./media/thumbnail.ts";
export { isSage } from "./model/post.ts";
export { bumped } from "./model/thread.ts";
export { staffLogin } from "./port/credentials.ts";
export {
  differencesFromDraft,
  joiner,
  liveQuotes,
} from "./port/fingerprint.ts";
export { layerLimits } from "./port/limits.ts";
export { isNameless } from "./port/needs.ts";
