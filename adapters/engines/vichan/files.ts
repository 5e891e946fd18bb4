import {
  type Attachment,
  fillPath,
  makeAttachment,
  typeOfName,
} from "../../../core/index.ts";
import { decodedSegment } from "../../kit/imageboard/locate.ts";
import { type Source, siteRelative } from "../../kit/imageboard/source.ts";
import { md5Of } from "../../kit/imageboard/wire.ts";
import { unescaped } from "./markup.ts";
import type { PageFile, PagePost } from "./page.ts";
import { type Dialect, pathIn, type WireFile, type WirePost } from "./wire.ts";

/** The stock spoiler picture is a square of 128, which no oblong picture's thumbnail is. */
const looksSpoilered = ({ w, h, tn_w, tn_h }: WireFile, mime: string | null) =>
  tn_w === 128 &&
  tn_h === 128 &&
  /^image\/(?:png|jpeg|gif|webp)$/.test(mime ?? "") &&
  Math.abs((w ?? 1) / (h ?? 1) - 1) > 0.02;

const isIcon = (path: string) => /(?:^|\/)static\//.test(path);

/** Where the engine's settings usually put a file and its thumbnail. */
const usualPlaces = (
  wire: WireFile,
  dialect: Dialect,
  source: Source,
  mime: string | null,
) => {
  // infinity escapes the stored name. With none given, the uploader's is a guess.
  const tim = wire.tim ? decodedSegment(wire.tim) : (wire.filename ?? "");
  // Without `fpath`, a hash for a name can be in either place.
  const inStore = wire.fpath ?? (/^[0-9a-f]{64}/.test(tim) ? "maybe" : false);
  const at = (name: Parameters<(typeof pathIn)[Dialect]>[1], ext: string) =>
    pathIn[dialect](source, name, { board: source.board, tim, ext });
  const ext = wire.ext ?? "";
  const drawn = /^video\/|^application\/pdf$/.test(mime ?? "");
  if (wire.file_path) {
    const thumbnail =
      wire.thumb_path && !isIcon(wire.thumb_path) && wire.thumb_path;
    return {
      urls: [siteRelative(wire.file_path, source)],
      thumbnails: thumbnail ? [siteRelative(thumbnail, source)] : [],
    };
  }
  // 4chan's board for Flash serves a file under the uploader's name.
  const name =
    dialect === "4chan" && source.board === "f" && unescaped(wire.filename);
  return {
    urls: [
      ...(name ? [fillPath("f/{name}{ext}", { name, ext })] : []),
      ...(inStore ? [at("storeFile", ext)] : []),
      ...(inStore === true ? [] : [at("file", ext)]),
    ],
    thumbnails: (drawn ? [".jpg", ".png"] : []).map((kind) =>
      at(inStore ? "storeThumbnail" : "thumbnail", kind),
    ),
  };
};

const isRemoved = ({ ext, filedeleted, file_path }: WireFile) =>
  ext === "deleted" || filedeleted || /(?:^|\/)deleted$/.test(file_path ?? "");

/** Tinyboard gives no stored name, which only its page shows. */
const isFile = (wire: WireFile) =>
  isRemoved(wire) ||
  wire.tim ||
  wire.file_path ||
  (wire.filename && wire.fsize);

const storedName = ({ tim, ext, file_path }: WireFile) =>
  file_path?.replace(/.*\//, "") ?? (tim ? tim + (ext ?? "") : undefined);

/** The file that a record lists, with what the page adds to it. */
const attachmentOf = (
  wire: WireFile,
  dialect: Dialect,
  source: Source,
  shown: PageFile | undefined,
): Attachment => {
  const removed = isRemoved(wire);
  const ext = wire.ext === "deleted" ? "" : (wire.ext ?? "");
  const given = dialect === "4chan" ? unescaped(wire.filename) : wire.filename;
  const stem = given ?? wire.tim ?? "";
  const mime = typeOfName(ext);
  const facts = {
    name: stem + ext,
    mime,
    width: wire.w,
    height: wire.h,
    claims: { size: wire.fsize, md5: md5Of(wire.md5) },
  };
  if (removed) return makeAttachment({ ...facts, urls: [], removed });

  const usual = usualPlaces(wire, dialect, source, mime);
  const linked = shown ? [shown.href] : [];
  // The page knows of renamed folders and media hosts, but a setting outranks it.
  const isSet = wire.tim && (source.mediaUrl ?? source.paths?.file);
  const urls = isSet ? [...usual.urls, ...linked] : [...linked, ...usual.urls];
  const thumbnails = shown ? [shown.thumbnail ?? []].flat() : usual.thumbnails;
  const shownExt = shown?.name?.slice(-ext.length);
  return makeAttachment({
    ...facts,
    name: stem + (shownExt?.toLowerCase() === ext ? shownExt : ext),
    urls: [...new Set(urls)],
    thumbnailUrls: [...new Set(thumbnails)],
    spoiler: wire.spoiler || (shown?.spoiler ?? looksSpoilered(wire, mime)),
  });
};

const linkedFile = ({ href, name, thumbnail, spoiler }: PageFile) =>
  makeAttachment({
    name: name || decodedSegment(href.replace(/.*\//, "")),
    urls: [href],
    thumbnailUrls: thumbnail ? [thumbnail] : [],
    spoiler,
  });

/** Some forks leave the dot out. */
const dotted = (wire: WireFile): WireFile =>
  /^(?!deleted$)\w/.test(wire.ext ?? "")
    ? { ...wire, ext: `.${wire.ext}` }
    : wire;

/** A post's files: those that its record lists, and any more that its page links. */
export const attachmentsOf = (
  post: WirePost,
  dialect: Dialect,
  source: Source,
  page: PagePost | undefined,
): Attachment[] => {
  if (!(isFile(post) || post.extra_files || post.files || page)) return [];
  const own = [post, ...(post.extra_files ?? [])].filter(isFile);
  const apart = post.files?.filter(isFile) ?? [];
  const records = (apart.length > own.length ? apart : own).map(dotted);
  const links = page?.files.filter(({ href }) => href !== "") ?? [];
  const named = records.map((wire) => {
    const stored = decodedSegment(`/${storedName(wire)}`);
    return links.find(({ href }) => decodedSegment(href).endsWith(stored));
  });
  const spare = links.filter((link) => !named.includes(link));
  const listed = records.map((wire, at) => {
    if (isRemoved(wire)) return attachmentOf(wire, dialect, source, undefined);
    // A link that has not the stored name is known by its place.
    const shown = named[at] ?? spare.shift();
    const filedeleted = !shown && !storedName(wire) && page?.lostFile;
    const record = filedeleted ? { ...wire, filedeleted } : wire;
    return attachmentOf(record, dialect, source, shown);
  });
  const more = links.length > records.length ? spare : [];
  return [...listed, ...more.map(linkedFile)];
};
