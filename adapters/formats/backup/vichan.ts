import { decodeHTMLStrict, escapeText } from "entities";
import type {
  BackupEngine,
  PublicRecord,
} from "../../../core/import/backup/engine.ts";
import { fillPath } from "../../../core/index.ts";
import type { PageFile, PagePost } from "../../engines/vichan/page.ts";
import { readThread } from "../../engines/vichan/thread.ts";
import { boardInfo } from "../../kit/imageboard/requests.ts";
import {
  banNotice,
  isOn,
  listOf,
  recordOf,
  secondsOf,
  textOf,
  type WireRecord,
} from "../../kit/imageboard/wire.ts";
import { keptPost, maxFiles, only } from "./public-fields.ts";

const postFields = only(`id thread subject email name trip capcode time bump
  sticky locked sage embed cycle slug edited_at`);
const fileFields = only(`file thumb filename name size hash width height
  thumbwidth thumbheight`);
const publicModifiers = ["flag", "flag alt", "ban message", "tag", "raw html"];

/** A full column can cut the closing tag off. */
const modifier =
  /\n?<tinyboard (?!escape )([\w\s]{1,40})>(.*?)(?:<\/tinyboard>|$)/gs;

/** The engine appends facts to a post's text, the poster's forwarded address among them. */
export const splitModifiers = (given: unknown) => {
  const modifiers: Record<string, string> = {};
  const text = textOf(given)
    ?.replace(modifier, (_, name: string, value: string) => {
      // Were one left open, it would run on into the next.
      const [own = ""] = value.split("<tinyboard");
      if (publicModifiers.includes(name))
        modifiers[name] = decodeHTMLStrict(own);
      return "";
    })
    .replaceAll("<tinyboard escape ", "<tinyboard ");
  return { text, modifiers };
};

const listedFiles = (json: unknown): ReadonlyArray<unknown> | undefined => {
  if (typeof json !== "string" || json.length > 1 << 20) return undefined;
  try {
    const files: unknown = JSON.parse(json);
    // PHP writes a list that has lost an item as a record.
    return listOf(files) ?? Object.values(recordOf(files));
  } catch {
    return undefined;
  }
};

/** Tinyboard has one file to a post, in columns. Nothing if the list cannot be read. */
const filesOf = (row: WireRecord) => {
  const { filesize: size, filewidth: width, fileheight: height } = row;
  const single = row.file ? [{ ...row, name: null, size, width, height }] : [];
  const files = (row.files ? listedFiles(row.files) : single)
    ?.slice(0, maxFiles)
    .map(fileFields)
    .filter(({ file }) => textOf(file));
  if (files?.length === 1 && files[0]) files[0].hash ??= textOf(row.filehash);
  return files;
};

const splitName = (name: string): [string, string] => {
  const dot = name.lastIndexOf(".");
  return dot < 0 ? [name, ""] : [name.slice(0, dot), name.slice(dot)];
};

const apiFile = (file: WireRecord) => {
  const given = textOf(file.name ?? file.filename);
  const filedeleted = file.file === "deleted";
  const [tim, ext] = splitName(String(filedeleted ? (given ?? "") : file.file));
  const hash = /^[0-9a-f]{32}$/i.exec(String(file.hash))?.[0];
  return {
    ...(filedeleted ? { filedeleted: 1 } : { tim }),
    ext,
    filename: given && splitName(given)[0],
    fsize: file.size,
    md5: hash && Buffer.from(hash, "hex").toString("base64"),
    w: file.width,
    h: file.height,
    tn_w: file.thumbwidth,
    tn_h: file.thumbheight,
  };
};

const escaped = (value: unknown) => escapeText(textOf(value) ?? "") || null;

/** The column holds what was typed, and the API one player for all of a video's addresses. */
const playerOf = (embed: unknown) =>
  textOf(embed)
    ?.replace(
      /^https?:\/\/(?:\w+\.)?(?:youtube\.com\/watch\?v=|youtu\.be\/)/i,
      "https://www.youtube.com/embed/",
    )
    .replace(
      /^https?:\/\/(?:\w+\.)?vimeo\.com\/(?=\d)/i,
      "https://player.vimeo.com/video/",
    );

const filesIn = (record: PublicRecord) =>
  (listOf(record.files) ?? []).map((file) => recordOf(file));

/** A post as the engine's API would send it. */
const apiPost = (record: PublicRecord) => {
  const [first, ...others] = filesIn(record).map(apiFile);
  const { flag, "flag alt": flagName } = recordOf(record.modifiers);
  const isCountry = flagName && /^[a-z]{2}$/.test(String(flag));
  return Object.assign(
    {
      no: record.id,
      resto: record.thread ?? 0,
      time: record.time,
      sub: escaped(record.subject),
      name: escaped(record.name),
      email: record.email,
      trip: record.trip,
      capcode: record.capcode,
      com: record.body,
      embed: playerOf(record.embed),
      sticky: record.sticky,
      locked: record.locked,
      cyclical: record.cycle,
      bumplocked: record.sage,
      last_modified: record.bump ?? record.time,
      country: isCountry ? flag : undefined,
      country_name: isCountry ? flagName : undefined,
      extra_files: others,
    },
    first,
  );
};

const pageFile = (file: WireRecord, board: string): PageFile => {
  // infinity names a file by its hash, and keeps those of all boards together.
  const inStore = /^[0-9a-f]{64}/.test(String(file.file));
  const at = (folder: string, name: unknown) =>
    fillPath(`/${folder}/{name}`, { board, name: String(name) });
  const hasThumbnail = /\./.test(textOf(file.thumb) ?? "");
  return {
    href: at(inStore ? "file_store" : "{board}/src", file.file),
    name: textOf(file.name ?? file.filename),
    thumbnail: hasThumbnail
      ? at(inStore ? "file_store/thumb" : "{board}/thumb", file.thumb)
      : undefined,
    spoiler: file.thumb === "spoiler",
  };
};

/** What the thread's page would add to the API. */
const pagePost = (record: PublicRecord, board: string): PagePost => {
  const modifiers = recordOf(record.modifiers);
  const code = textOf(modifiers.flag);
  const name = textOf(modifiers["flag alt"]);
  return {
    files: filesIn(record)
      .filter(({ file }) => file !== "deleted")
      .map((file) => pageFile(file, board)),
    flag: code ? { code, name: name ?? code, url: null } : undefined,
    banMessage: banNotice(textOf(modifiers["ban message"])),
  };
};

export const vichan: BackupEngine = {
  name: "vichan",
  mayHideEmails: true,

  keep: ({ table, fields }) => {
    const [, prefix, board, other] =
      /^(.*?)(?:posts_(.+)|(boards|modlogs))$/.exec(table) ?? [];
    // A deletion leaves no date but in the log.
    if (other === "modlogs") return { prefix, time: secondsOf(fields.time) };
    if (other === "boards") {
      const info = boardInfo(fields.uri, fields.title, fields.subtitle);
      const unlisted = "indexed" in fields && !isOn(fields.indexed);
      return info && { prefix, board: { ...info, unlisted } };
    }
    if (!board || !("body" in fields && "thread" in fields)) return undefined;
    const { text, modifiers } = splitModifiers(fields.body_nomarkup);
    const files = filesOf(fields);
    const record = Object.assign(postFields(fields), {
      // An edit of a post's HTML copies its modifiers in there too.
      body: splitModifiers(fields.body).text,
      body_nomarkup: text,
      modifiers,
      files,
    });
    const { id, thread } = fields;
    const place = { board, thread: isOn(thread) ? thread : id, id };
    const time = secondsOf(fields.time);
    return Object.assign(keptPost(place, record), { prefix, time });
  },

  thread: (records, source) => {
    const opening = records.find(({ thread }) => !isOn(thread));
    if (opening === undefined) return undefined;
    const all = [opening, ...records.filter((record) => record !== opening)];
    const shown = all.map(
      (record) => [String(record.id), pagePost(record, source.board)] as const,
    );
    const thread = readThread({ posts: all.map(apiPost) }, source, {
      posts: new Map(shown),
    });
    const posts = thread?.posts.map((post, at) => {
      const raw = all[at] ?? {};
      const isHtml = isOn(recordOf(raw.modifiers)["raw html"]);
      const markup = isHtml ? null : (textOf(raw.body_nomarkup) ?? null);
      const problem = raw.files ? post.problem : '"files" is not a list';
      return { ...post, markup, raw, problem };
    });
    return thread && posts && { ...thread, posts };
  },

  places: (path) => [path],
};
