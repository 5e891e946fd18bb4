import * as Schema from "effect/Schema";
import type { BoardInfo, ThreadFlags } from "../../../core/index.ts";
import { catalogReader } from "../../kit/imageboard/catalog.ts";
import {
  boardInfo,
  type Page,
  pathsOf,
} from "../../kit/imageboard/requests.ts";
import {
  amountOf,
  dateOf,
  type FieldNames,
  field,
  isOn,
  listOf,
  numberOf,
  recordOf,
  textOf,
  type WireRecord,
} from "../../kit/imageboard/wire.ts";
import { unescaped } from "./markup.ts";

export const pathOf = pathsOf({
  catalog: "{board}/catalog.json",
  thread: "{board}/res/{thread}.json",
  index: "{board}/{page}.json",
  home: "index.json",
  // This order is by name, so it holds from page to page.
  boards: "boards.js?json=1&sorting=6&page={page}",
  archive: "archives.js?json=1&boards={board}&page={page}",
  file: ".media/{filename}",
  thumbnail: ".media/{filename}",
});

export const WireFile = Schema.Struct({
  path: field.needed(textOf, "a path"),
  thumb: field.text,
  originalName: field.text,
  mime: field.text,
  size: field.amount,
  width: field.amount,
  height: field.amount,
});
export type WireFile = typeof WireFile.Type;

export const WirePost = Schema.Struct({
  postId: field.postNumber,
  creation: field.needed(dateOf, "a date"),
  name: field.written,
  subject: field.written,
  email: field.written,
  signedRole: field.written,
  message: field.written,
  markdown: field.written,
  id: field.text,
  flag: field.text,
  flagName: field.text,
  flagCode: field.text,
  banMessage: field.text,
  lastEditTime: field.hint(dateOf),
  lastEditLogin: field.text,
  files: field.files(WireFile),
});
export type WirePost = typeof WirePost.Type;

export const flagsOf = (opening: WireRecord): ThreadFlags => ({
  sticky: isOn(opening.pinned),
  locked: isOn(opening.locked),
  cyclic: isOn(opening.cyclic),
  bumpLocked: isOn(opening.autoSage),
});

export const readCatalog = catalogReader((entry) => ({
  id: numberOf(entry.threadId),
  // There is no count until the first reply.
  replies: amountOf(entry.postCount ?? 0),
  // A cyclic thread counts its trashed replies. `fileCount` keeps deleted files, so is not used.
  miscounted: isOn(entry.cyclic) || undefined,
  bumped: dateOf(entry.lastBump),
  flags: flagsOf(entry),
}));

/** A board, from its entry in the list or from one of its threads. */
export const boardOf = (record: WireRecord): BoardInfo | undefined =>
  boardInfo(
    record.boardUri,
    unescaped(textOf(record.boardName)),
    unescaped(textOf(record.boardDescription)),
  );

/** What a `.js` address answers. Up to 2.1 it has no wrapper. */
const dataOf = (json: unknown, fields: FieldNames): WireRecord => {
  const reply = recordOf(json, fields);
  return reply.status === "ok" ? recordOf(reply.data, fields) : reply;
};

export const readBoards = (
  json: unknown,
  fields: FieldNames,
): Page<BoardInfo> | undefined => {
  const { boards, pageCount } = dataOf(json, fields);
  const items = listOf(boards)?.flatMap(
    (board) => boardOf(recordOf(board, fields)) ?? [],
  );
  const pages = amountOf(pageCount);
  return items && pages !== undefined ? { items, pages } : undefined;
};

/** The threads on a page of the archive, or of the board's index. */
export const readThreadList = (
  json: unknown,
  board: string,
  fields: FieldNames,
): Page<string> | undefined => {
  const { threads, pages, pageCount } = dataOf(json, fields);
  const items = listOf(threads)
    ?.map((thread) => recordOf(thread, fields))
    .filter(({ boardUri = board }) => boardUri === board)
    .flatMap(({ threadId }) => numberOf(threadId) ?? []);
  return items && { items, pages: amountOf(pages ?? pageCount) };
};
