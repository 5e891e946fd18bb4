import { createHash } from "node:crypto";
import { type AssetName, assets } from "../../adapters/formats/html/assets.ts";
import { fileName } from "../../adapters/formats/html/attachment.ts";
import {
  isUgoira,
  mayHaveThumbnail,
} from "../../adapters/formats/html/file-kind.ts";
import type { Links, Setting } from "../../adapters/formats/html/setting.ts";
import type { BoardRef } from "../../core/model/board.ts";
import type { StoredFile } from "../../core/model/file.ts";
import type { ThreadRef } from "../../core/model/thread.ts";
import { quoteValue } from "../../core/query/parse.ts";

/**
 * A name as one part of a path. A `~` closes a name that would be read as
 * something else: a request for JSON, a step up, or a name that is so closed.
 */
export const segment = (name: string): string =>
  encodeURIComponent(name.toWellFormed()).replaceAll("%3A", ":") +
  (/(\.json|~|^\.\.?)$/.test(name) ? "~" : "");

/** Undoes `segment`. It throws if the escapes are broken. */
export const nameIn = (part: string): string =>
  decodeURIComponent(part).replace(/~$/, "");

export const withQuery = (
  path: string,
  query: Readonly<Record<string, string | undefined>>,
): string => {
  const given = new URLSearchParams();
  for (const [name, value] of Object.entries(query))
    if (value) given.set(name, value);
  return given.size > 0
    ? `${path}${path.includes("?") ? "&" : "?"}${given}`
    : path;
};

export const boardPath = (ref: BoardRef): string =>
  `/b/${segment(ref.site)}/${segment(ref.board)}`;

export const collectionPath = (ref: BoardRef, id: string): string =>
  `${boardPath(ref)}/pool/${segment(id)}`;

export const filePath = (file: StoredFile): string => `/file/${file.sha256}`;

export const blobPath = (file: StoredFile): string =>
  `/blob/${file.sha256}/${segment(fileName(file).replace(/[/\\]/g, "_"))}`;

export const thumbnailPath = (file: StoredFile): string | undefined =>
  mayHaveThumbnail(file) ? `/thumbnail/${file.sha256}` : undefined;

/** A search within one board. */
export const searchPath = (ref: BoardRef, query: string): string =>
  withQuery("/search", {
    q: `${query} site:${quoteValue(ref.site)} board:${quoteValue(ref.board)}`,
  });

let edition: string | undefined;

/** The address changes with the content, so a browser may keep it for good. */
export const assetPath = (name: AssetName): string => {
  edition ??= createHash("sha256")
    .update(JSON.stringify(assets))
    .digest("hex")
    .slice(0, 10);
  return `/assets/${name}?${edition}`;
};

export const viewerLinks = (
  superseded: (ref: ThreadRef) => boolean = () => false,
): Links => ({
  home: "/",
  search: "/search",
  board: boardPath,
  tab: (ref, tab) => boardPath(ref) + (tab === "catalog" ? "" : `/${tab}`),
  thread: (ref) =>
    `${boardPath(ref)}/thread/${segment(ref.id)}${superseded(ref) ? `?at=${ref.time}` : ""}`,
  download: (ref) =>
    `${boardPath(ref)}/thread/${segment(ref.id)}/zip?at=${ref.time}`,
  preview: ({ thread, id, time }) =>
    `${boardPath(thread)}/post/${segment(id)}?at=${time}`,
  collection: collectionPath,
  tagOffers: (ref) => `${boardPath(ref)}/tags.json`,
  file: (file, post) => ({
    bytes: blobPath(file),
    thumbnail: thumbnailPath(file),
    page: filePath(file),
    ...(isUgoira(file, post) && {
      thumbnail: `/thumbnail/${file.sha256}`,
      animation: `/animation/${file.sha256}`,
    }),
  }),
  having: (ref, field, value) => {
    const q = `${field}:${quoteValue(value)}`;
    return field === "trip" || field === "poster"
      ? searchPath(ref, q)
      : withQuery(boardPath(ref), { q });
  },
});

/** A setting whose links to threads say which list the reader comes from. */
export const withThreadQuery = (
  setting: Setting,
  queryFor: (ref: ThreadRef) => Parameters<typeof withQuery>[1],
): Setting => {
  const thread = (ref: ThreadRef) => {
    const path = setting.links.thread(ref);
    return path && withQuery(path, queryFor(ref));
  };
  return { ...setting, links: { ...setting.links, thread } };
};
