import * as Schema from "effect/Schema";
import type { BoardView } from "../adapter/exporter.ts";
import { BoardInfo, SiteRecord } from "../model/board.ts";
import type { Collection } from "../model/collection.ts";
import { bestOf, type File, withoutBytes } from "../model/file.ts";
import { HeldGap } from "../model/gap.ts";
import { extensionFor } from "../model/media-type.ts";
import { FullThread } from "../model/thread.ts";
import { sha256Of } from "./members.ts";

// What a pack and a CAR file have in common. docs/reference/packs.md is its specification.

/** A copy of one board has version 1, which every release reads. */
export const layoutVersion = 2;
export const headerName = "bump.json";
/** What a later `--since` reads: a mark for each thing that the board held. */
export const marksName = "marks.txt";

export const Header = Schema.Struct({
  format: Schema.Literal("bump-board"),
  version: Schema.Int,
  site: SiteRecord,
  board: BoardInfo,
  /** It leaves out what an earlier pack holds. */
  increment: Schema.Boolean,
  /** What its board was known to lack. */
  gaps: Schema.optional(Schema.Array(HeldGap)),
});
export type Header = typeof Header.Type;

export const headerOf = (
  { site, board: { site: _, ...board } }: Pick<BoardView, "site" | "board">,
  increment: boolean,
): Header => ({
  format: "bump-board",
  version: 1,
  site,
  board,
  increment,
});

/** The header of a site's pack. Each folder has a board's header and records. */
export const SiteHeader = Schema.Struct({
  ...Header.pick("format", "version").fields,
  folders: Schema.Array(Schema.String),
});
export type SiteHeader = typeof SiteHeader.Type;

/** An id as a name that every file system takes, and keeps apart from others. */
const nameFor = (id: string): string =>
  /^[a-z0-9]{1,40}$/.test(id) ? id : `_${sha256Of(id).slice(0, 32)}`;

export const boardFolder = (id: string): string => `boards/${nameFor(id)}/`;

export const siteHeaderOf = (ids: ReadonlyArray<string>): SiteHeader => ({
  format: "bump-board",
  version: 2,
  folders: ids.map(boardFolder),
});

/** The board's folder that a member lies in, if any, and its path within that. */
export const splitFolder = (path: string): [folder: string, rest: string] => {
  const folder = /^boards\/\w{1,40}\//.exec(path)?.[0] ?? "";
  return [folder, path.slice(folder.length)];
};

/** Some or all posts of a thread. It names no board, so copies share it. */
export const ThreadRecord = FullThread.omit("site", "board");
export type ThreadRecord = typeof ThreadRecord.Type;

export const isRecordPath = (path: string): boolean =>
  /^records\/.+\.json$/.test(path);

export const isCollectionPath = (path: string): boolean =>
  /^collections\/.+\.json$/.test(path);

/** The member that holds one version of a pool or gallery. */
export const collectionRecord = (
  version: Collection,
  encode: (value: unknown) => string,
) => {
  const text = `${encode(version)}\n`;
  const name = `${nameFor(version.id)}-${sha256Of(text).slice(0, 16)}`;
  return { path: `collections/${name}.json`, text };
};

/** The hash that a media member's name promises. */
export const hashInPath = (path: string): string | undefined =>
  /\/([0-9a-f]{64})(\.\w+)*$/.exec(path)?.[1];

const mediaPath = (blob: string, extension: string): string =>
  `media/${blob.slice(0, 2)}/${blob}${extension}`;

/** The members that hold a file's bytes and the site's thumbnail of it. */
export const mediaOf = (file: File): Array<{ path: string; blob: string }> => {
  const best = bestOf(file);
  if (best === undefined) return [];
  const { sha256, thumbnail } = best;
  return [
    { path: mediaPath(sha256, `.${extensionFor(file)}`), blob: sha256 },
    ...(thumbnail ? [{ path: mediaPath(thumbnail, ""), blob: thumbnail }] : []),
  ];
};

export const notInCopy = "the imported copy does not hold it";

/** A file of which a copy knows no more than that it lacks the bytes. */
export const absent = (file: File): File =>
  withoutBytes(file, "missing", notInCopy);

/** A reader refuses a larger record, so a long thread is written in parts. */
export const maxRecordBytes = 128 << 20;
const partLength = 8 << 20;

/** A thread as the members that hold its records. */
export const recordsOf = (
  thread: FullThread,
  encode: (value: unknown) => string,
  length = partLength,
): Array<{ path: string; text: string }> => {
  const { site: _site, board: _board, posts, ...own } = thread;
  const parts: string[][] = [];
  let room = 0;
  for (const post of posts) {
    const line = encode(post);
    if (line.length > room) {
      parts.push([]);
      room = length;
    }
    parts.at(-1)?.push(line);
    room -= line.length;
  }
  return parts.map((lines, at) => ({
    path: `records/${nameFor(own.id)}-${own.time}${at > 0 ? `-${at}` : ""}.json`,
    text: `${encode(own).slice(0, -1)},"posts":[\n${lines.join(",\n")}\n]}\n`,
  }));
};
