import * as Option from "effect/Option";
import * as Schema from "effect/Schema";
import {
  type BoardInfo,
  type Catalog,
  fillPath,
  type ThreadFlags,
} from "../../../core/index.ts";
import { catalogReader } from "../../kit/imageboard/catalog.ts";
import { boardInfo, pathsOf } from "../../kit/imageboard/requests.ts";
import type { Source } from "../../kit/imageboard/source.ts";
import {
  amountOf,
  type FieldNames,
  field,
  isOn,
  listOf,
  numberOf,
  recordOf,
  secondsOf,
  textOf,
  type WireRecord,
} from "../../kit/imageboard/wire.ts";
import { unescaped } from "./markup.ts";

const vichanPaths = {
  catalog: "{board}/catalog.json",
  threads: "{board}/threads.json",
  thread: "{board}/res/{thread}.json",
  page: "{board}/res/{thread}{slug}.html",
  boards: "boards.json",
  archive: "",
  file: "{board}/src/{tim}{ext}",
  thumbnail: "{board}/thumb/{tim}{ext}",
  storeFile: "file_store/{tim}{ext}",
  storeThumbnail: "file_store/thumb/{tim}{ext}",
};

/** By dialect. lainchan and infinity have vichan's paths. An empty one is not asked for. */
export const pathIn = {
  vichan: pathsOf(vichanPaths),
  "4chan": pathsOf({
    ...vichanPaths,
    thread: "{board}/thread/{thread}.json",
    page: "",
    archive: "{board}/archive.json",
    file: "{board}/{tim}{ext}",
    thumbnail: "{board}/{tim}s.jpg",
  }),
};

export type Dialect = keyof typeof pathIn;

/** Only 4chan spells a post's time out beside the number. */
export const dialectOf = (post: WireRecord): Dialect =>
  typeof post.now === "string" ? "4chan" : "vichan";

/** The template of a thread's path, in a folder of this name. */
export const threadIn = (folder: string) => `{board}/${folder}/{thread}.json`;

/** Where the page of the thread with this opening post may be, the likeliest first. */
export const pagePaths = (source: Source, opening: WireRecord): string[] => {
  const slug = textOf(opening.semantic_url);
  const values = {
    board: source.board,
    thread: numberOf(opening.no) ?? source.thread ?? "",
    slug: slug === undefined ? "" : `-${slug}`,
  };
  const usual = pathIn[dialectOf(opening)](source, "page", values);
  if (usual === "") return [];
  const { page, thread = "" } = source.paths ?? {};
  const folder = /^\{board\}\/([\w-]+)\/\{thread\}\.json$/.exec(thread)?.[1];
  if (page !== undefined || folder === undefined) return [usual];
  const beside = fillPath(`{board}/${folder}/{thread}{slug}.html`, values);
  return [...new Set([beside, usual])];
};

export const WireFile = Schema.Struct({
  tim: field.written,
  ext: field.written,
  filename: field.text,
  fsize: field.amount,
  md5: field.text,
  w: field.amount,
  h: field.amount,
  tn_w: field.amount,
  tn_h: field.amount,
  fpath: field.yesNo,
  spoiler: field.yesNo,
  filedeleted: field.yesNo,
  file_path: field.text,
  thumb_path: field.text,
});
export type WireFile = typeof WireFile.Type;

const readFile = Schema.decodeUnknownOption(WireFile);

export const WirePost = Schema.Struct({
  no: field.postNumber,
  time: field.needed(secondsOf, "a time"),
  sub: field.written,
  name: field.written,
  email: field.written,
  trip: field.written,
  capcode: field.written,
  com: field.written,
  embed: field.written,
  id: field.text,
  country: field.text,
  country_name: field.text,
  board_flag: field.text,
  flag_name: field.text,
  ...WireFile.fields,
  extra_files: field.files(WireFile),
  // Forks of lainchan list all files here. Others may mean anything by the name.
  files: field.hint((value) =>
    listOf(value)?.flatMap((file) => Option.toArray(readFile(file))),
  ),
});
export type WirePost = typeof WirePost.Type;

export const flagsOf = (opening: WireRecord): Partial<ThreadFlags> => {
  const bumpLocked = opening.bumplocked ?? opening.bumplimit;
  return {
    sticky: isOn(opening.sticky),
    locked: isOn(opening.locked ?? opening.closed),
    cyclic: isOn(opening.cyclical) || isOn(opening.sticky_cap),
    ...(bumpLocked !== undefined && { bumpLocked: isOn(bumpLocked) }),
  };
};

/** On 4chan, `last_modified` is the time of any change. */
export const bumpOf = (opening: WireRecord): number | undefined =>
  dialectOf(opening) === "4chan" ? undefined : secondsOf(opening.last_modified);

export interface WireCatalog extends Catalog {
  /** Unknown if the list shows no post. */
  readonly dialect?: Dialect;
}

/** In the previewed replies and in the rest. 4chan's figures are known to err. */
const replyFilesOf = (entry: WireRecord): number | undefined => {
  const [shown, rest] = [entry.images, entry.omitted_images].map(amountOf);
  return dialectOf(entry) === "4chan" || rest === undefined
    ? undefined
    : (shown ?? 0) + rest;
};

const readEntries = catalogReader((entry) => ({
  id: numberOf(entry.no),
  replies: amountOf(entry.replies),
  replyFiles: replyFilesOf(entry),
  ...("time" in entry && { bumped: bumpOf(entry), flags: flagsOf(entry) }),
}));

/** Reads `catalog.json` or `threads.json`. The page of an empty board has no `threads`. */
export const readCatalog = (
  json: unknown,
  fields: FieldNames,
): WireCatalog | undefined => {
  const pages = listOf(json)?.map((page) => recordOf(page, fields));
  const isPage = (page: WireRecord) =>
    listOf(page.threads) || Object.keys(page).join() === "page";
  if (pages === undefined || (pages.length > 0 && !pages.some(isPage)))
    return undefined;
  const listed = pages.flatMap((page) => listOf(page.threads) ?? []);
  const threads = readEntries(listed, fields);
  const post = listed
    .map((entry) => recordOf(entry, fields))
    .find((entry) => "time" in entry);
  return (
    threads && {
      threads,
      listed: { threads: listed.length },
      dialect: post && dialectOf(post),
    }
  );
};

/** infinity's list is bare and 4chan's is wrapped; vichan has none. */
export const readBoards = (
  json: unknown,
  fields: FieldNames,
): BoardInfo[] | undefined => {
  const boards = (listOf(json) ?? listOf(recordOf(json, fields).boards))
    ?.map((board) => recordOf(board, fields))
    .filter((board) => "title" in board && !("_id" in board))
    .flatMap(
      ({ uri, board, title, subtitle, meta_description }) =>
        boardInfo(
          uri ?? board,
          title,
          subtitle ?? unescaped(textOf(meta_description)),
        ) ?? [],
    );
  return boards?.length ? boards : undefined;
};
