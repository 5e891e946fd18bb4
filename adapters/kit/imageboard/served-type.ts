import { type File, typeOfName } from "../../../core/index.ts";

/**
 * Exported files land in a web root, where `.php` would run and `.html` or
 * `.svg` could script the site. So only these types keep an extension.
 */
const extensions = new Map([
  ["image/png", "png"],
  ["image/jpeg", "jpg"],
  ["image/gif", "gif"],
  ["image/webp", "webp"],
  ["image/avif", "avif"],
  ["image/jxl", "jxl"],
  ["image/bmp", "bmp"],
  ["image/tiff", "tiff"],
  ["video/webm", "webm"],
  ["video/mp4", "mp4"],
  ["video/x-m4v", "mp4"],
  ["video/ogg", "ogv"],
  ["video/quicktime", "mov"],
  ["video/matroska", "mkv"],
  ["video/x-matroska", "mkv"],
  ["audio/mpeg", "mp3"],
  ["audio/ogg", "ogg"],
  ["audio/flac", "flac"],
  ["audio/wav", "wav"],
  ["audio/mp4", "m4a"],
  ["audio/x-m4a", "m4a"],
  ["text/plain", "txt"],
  ["application/pdf", "pdf"],
  ["application/epub+zip", "epub"],
  ["application/zip", "zip"],
  ["application/gzip", "gz"],
  ["application/x-7z-compressed", "7z"],
  ["application/x-rar-compressed", "rar"],
  ["application/x-shockwave-flash", "swf"],
]);

export const opaque = { mime: "application/octet-stream", extension: "bin" };

/** The type and extension under which a file is safe to serve. */
export const servedType = (file: Pick<File, "name" | "mime">) => {
  const mime = file.mime ?? typeOfName(file.name) ?? "";
  const extension = extensions.get(mime);
  return extension === undefined ? opaque : { mime, extension };
};
