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

export const pathOf = pathsOf({
  catalog: "{board}/catalog.json",
  catalogPage: "{board}/catalog.html",
  thread: "{board}/thread/{thread}.json",
  page: "{board}/thread/{thread}.html",
  boards: "boards.json?page={page}",
  boardSearch: "boards.json?search={board}",
  settings: "{board}/settings.json",
  file: "file/{filename}",
  thumbnail: "file/thumb/{hash}{ext}",
  flag: "flag/{board}/{filename}",
});

const nested = field.hint((value) => recordOf(value));

export const WireFile = Schema.Struct({
  filename: field.needed(textOf, "a file name"),
  originalFilename: field.text,
  hash: field.text,
  mimetype: field.text,
  size: field.amount,
  spoiler: field.yesNo,
  hasThumb: field.yesNo,
  thumbextension: field.text,
  geometry: nested,
  duration: field.amount,
});
export type WireFile = typeof WireFile.Type;

export const WirePost = Schema.Struct({
  postId: field.postNumber,
  date: field.needed(dateOf, "a date"),
  name: field.written,
  subject: field.written,
  email: field.written,
  tripcode: field.written,
  capcode: field.written,
  message: field.written,
  nomarkup: field.written,
  userId: field.text,
  country: nested,
  banmessage: field.text,
  edited: nested,
  spoiler: field.yesNo,
  signature: field.text,
  address: field.text,
  files: field.files(WireFile),
});
export type WirePost = typeof WirePost.Type;

/** Posts have had `u` since 0.1.3. Before it, paths and caching differed. */
export const isEarly = (post: WireRecord): boolean => !("u" in post);

export const flagsOf = (opening: WireRecord): ThreadFlags => ({
  sticky: isOn(opening.sticky),
  locked: isOn(opening.locked),
  cyclic: isOn(opening.cyclic),
  bumpLocked: isOn(opening.bumplocked),
});

/** `early404` prunes threads with few replies beyond a third of the thread limit. */
export const early404 = { replies: 5, share: 3, leastLimit: 10 };

export const readCatalog = catalogReader((entry, place, length) => {
  const limit = Math.max(length, early404.leastLimit);
  const replies = amountOf(entry.replyposts);
  const flags = flagsOf(entry);
  const isQuiet = !flags.sticky && (replies ?? 0) < early404.replies;
  return {
    id: numberOf(entry.postId),
    replies,
    replyFiles: amountOf(entry.replyfiles),
    bumped: dateOf(entry.bumped),
    flags,
    mayExpireEarly: isQuiet && place + 1 >= limit / early404.share,
  };
});

/** A board of the list. Those of the webring are other sites'. */
export type ListedBoard = BoardInfo & { readonly webring: boolean };

export const readBoards = (
  json: unknown,
  fields: FieldNames,
): Page<ListedBoard> | undefined => {
  const reply = recordOf(json, fields);
  const items = listOf(reply.boards)?.flatMap((raw) => {
    const { _id, settings, webring } = recordOf(raw, fields);
    const { name, description } = recordOf(settings, fields);
    const board = boardInfo(_id, name, description);
    return board ? { ...board, webring: isOn(webring) } : [];
  });
  const pages = amountOf(reply.maxPage);
  return items && pages !== undefined ? { items, pages } : undefined;
};
