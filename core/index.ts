// What a plugin imports. Every name here is kept in later releases.

import {
  all,
  catchAll,
  flatMap,
  forEach,
  gen,
  map,
  promise,
  succeed,
} from "effect/Effect";

/** As much of Effect as most adapters need, so that they import nothing else. */
export const Effect = {
  all,
  catchAll,
  flatMap,
  forEach,
  gen,
  map,
  promise,
  succeed,
};

export type { Adapter, Manners } from "./adapter/adapter.ts";
export * from "./adapter/client.ts";
export type * from "./adapter/collections.ts";
export type * from "./adapter/exporter.ts";
export * from "./adapter/feed.ts";
export type * from "./adapter/importer.ts";
export type { Loss, Losses } from "./adapter/losses.ts";
export type * from "./adapter/pages.ts";
export type * from "./adapter/poster.ts";
export type * from "./adapter/staff.ts";
export { checked } from "./base/checked.ts";
export { digest } from "./base/digest.ts";
export { BumpError, failure, isLocalFault, type Reason } from "./base/error.ts";
export { excerpt, toJson } from "./base/printable.ts";
export { warn } from "./base/reporter.ts";
export { count, toBytes, toMillis } from "./base/units.ts";
export { version } from "./base/version.ts";
export { isUnder } from "./config/addresses.ts";
export { asRoot, type LayeredSettings, type Site } from "./config/layers.ts";
export type { Settings } from "./config/schema.ts";
export {
  Board,
  BoardInfo,
  type BoardRef,
  rootBoard,
  type SiteRecord,
} from "./model/board.ts";
export type { CollectionSnapshot } from "./model/collection.ts";
export {
  Attachment,
  Claims,
  File,
  isStored,
  makeAttachment,
  type StoredFile,
} from "./model/file.ts";
export type { Gap, Listed } from "./model/gap.ts";
export { extensionFor, extensionOf, typeOfName } from "./model/media-type.ts";
export {
  Flag,
  isTime,
  makePost,
  oddPost,
  Post,
  PostSnapshot,
  Revision,
  Tag,
} from "./model/post.ts";
export * from "./model/rich-text.ts";
export {
  fromPlainText,
  leafText,
  leaves,
  mapLeaves,
  maxStyleDepth,
  plainText,
  postLinks,
  tidy,
} from "./model/text.ts";
export {
  FullThread,
  type PostRef,
  Thread,
  ThreadFlags,
  type ThreadRef,
  ThreadSnapshot,
} from "./model/thread.ts";
export { isPage, printableUrl, statusError, wallOf } from "./net/refusals.ts";
