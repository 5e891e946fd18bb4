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
export type * from "./adapter/exporter.ts";
export type * from "./adapter/feed.ts";
export type * from "./adapter/importer.ts";
export type * from "./adapter/poster.ts";
export type { LayeredSettings, Site } from "./config/layers.ts";
export type { Settings } from "./config/schema.ts";
export { BumpError, failure, type Reason } from "./error.ts";
export { Board, BoardInfo, type BoardRef } from "./model/board.ts";
export {
  Attachment,
  Claims,
  File,
  isStored,
  makeAttachment,
} from "./model/file.ts";
export {
  Flag,
  makePost,
  oddPost,
  Post,
  PostSnapshot,
  Revision,
  Tag,
} from "./model/post.ts";
export * from "./model/rich-text.ts";
export { fromPlainText, mapLeaves, plainText, tidy } from "./model/text.ts";
export {
  FullThread,
  type PostRef,
  Thread,
  ThreadFlags,
  type ThreadRef,
  ThreadSnapshot,
} from "./model/thread.ts";
export { version } from "./version.ts";
