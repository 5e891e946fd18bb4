// What a poster, a read API or an import bundle uses beside the main entry.
// Every name here is kept in later releases.

export { Blobs } from "./archive/blobs.ts";
export { localFile } from "./archive/local-file.ts";
export type { Reading } from "./archive/table.ts";
export {
  boardKey,
  boards,
  numberKey,
  numbers,
  postKey,
  posts,
  threadKey,
  threads,
  uses,
} from "./archive/tables.ts";
export { onDisk } from "./base/disk.ts";
export {
  isPlainNumber,
  isUnreadable,
  type Numbering,
  numberBoard,
} from "./export/numbering.ts";
export { reusedScans } from "./export/reuse.ts";
export { openPicture } from "./media/picture.ts";
export {
  makeThumbnail,
  type Thumbnail,
  type ThumbnailShape,
} from "./media/thumbnail.ts";
export { staffLogin } from "./port/credentials.ts";
export { differences, fingerprintOf, liveQuotes } from "./port/fingerprint.ts";
export { composeFor } from "./port/imageboard/compose.ts";
export { draftFile } from "./port/imageboard/files.ts";
export {
  headerOf,
  identityOf,
  joinLines,
  textOf,
} from "./port/imageboard/header.ts";
export { layerLimits } from "./port/limits.ts";
export { type Dialect, joiner, type Typed } from "./port/markup/dialect.ts";
export { typeOut } from "./port/markup/typed.ts";
export { nextStretch } from "./port/split.ts";
