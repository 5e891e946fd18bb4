import {
  type Attachment,
  makeAttachment,
  typeOfName,
} from "../../../core/index.ts";
import { decodedSegment } from "../../kit/imageboard/locate.ts";
import type { Source } from "../../kit/imageboard/source.ts";
import { unescaped } from "./markup.ts";
import type { PageFile } from "./page.ts";
import { type Dialect, pathIn, type WireFile } from "./wire.ts";

const hexOf = (md5 = ""): string | undefined => {
  if (/^[0-9a-f]{32}$/i.test(md5)) return md5.toLowerCase();
  const bytes = Buffer.from(md5, "base64");
  return bytes.length === 16 ? bytes.toString("hex") : undefined;
};

/** The stock spoiler picture is a square of 128, which no oblong picture's thumbnail is. */
const looksSpoilered = ({ w, h, tn_w, tn_h }: WireFile, mime: string | null) =>
  tn_w === 128 &&
  tn_h === 128 &&
  /^image\/(?:png|jpeg|gif|webp)$/.test(mime ?? "") &&
  Math.abs((w ?? 1) / (h ?? 1) - 1) > 0.02;

/** Where the engine's settings usually put a file and its thumbnail. */
const usualPlaces = (
  wire: WireFile,
  dialect: Dialect,
  source: Source,
  mime: string | null,
) => {
  // infinity escapes the stored name.
  const tim = decodedSegment(wire.tim ?? "");
  // Without `fpath`, a hash for a name can be in either place.
  const inStore = wire.fpath ?? (/^[0-9a-f]{64}/.test(tim) ? "maybe" : false);
  const at = (name: Parameters<(typeof pathIn)[Dialect]>[1], ext: string) =>
    pathIn[dialect](source, name, { board: source.board, tim, ext });
  const ext = wire.ext ?? "";
  const drawn = /^video\/|^application\/pdf$/.test(mime ?? "");
  return {
    urls: [
      ...(inStore ? [at("storeFile", ext)] : []),
      ...(inStore === true ? [] : [at("file", ext)]),
    ],
    thumbnails: (drawn ? [".jpg", ".png"] : []).map((kind) =>
      at(inStore ? "storeThumbnail" : "thumbnail", kind),
    ),
  };
};

/** The file that a record lists, if any, with what the page adds to it. */
export const attachmentOf = (
  wire: WireFile,
  dialect: Dialect,
  source: Source,
  onPage: ReadonlyArray<PageFile>,
): Attachment | undefined => {
  const removed = wire.ext === "deleted" || wire.filedeleted === true;
  if (!removed && !wire.tim) return undefined;
  const ext = wire.ext === "deleted" ? "" : (wire.ext ?? "");
  const given = dialect === "4chan" ? unescaped(wire.filename) : wire.filename;
  const stem = given ?? wire.tim ?? "";
  const mime = typeOfName(ext);
  const facts = {
    name: stem + ext,
    mime,
    width: wire.w,
    height: wire.h,
    claims: { size: wire.fsize, md5: hexOf(wire.md5) },
  };
  if (removed) return makeAttachment({ ...facts, urls: [], removed });

  const usual = usualPlaces(wire, dialect, source, mime);
  const stored = decodedSegment(`/${wire.tim}${ext}`);
  const shown = onPage.find(({ href }) =>
    decodedSegment(href).endsWith(stored),
  );
  const linked = shown ? [shown.href] : [];
  // The page knows of renamed folders and media hosts, but a setting outranks it.
  const isSet = source.mediaUrl ?? source.paths?.file;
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
