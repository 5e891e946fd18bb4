import type { File } from "../../../core/model/file.ts";
import {
  extensionFor,
  extensionOf,
  typeOfName,
} from "../../../core/model/media-type.ts";
import type { Post } from "../../../core/model/post.ts";

export type FileKind = "picture" | "video" | "audio" | "other";

type Typed = Pick<File, "mime">;

const pictures = /^image\/(png|jpeg|gif|webp|avif|bmp)$/;
const inertTypes =
  /^((image|video|audio)\/[\w.-]+|text\/plain|application\/(pdf|ogg|zip|gzip|epub\+zip|x-(7z-compressed|rar-compressed|tar|xz|bzip2)))$/;

/** What a browser can show of it within a page. */
export const kindOf = ({ mime }: Typed): FileKind => {
  if (pictures.test(mime ?? "")) return "picture";
  if (mime?.startsWith("video/")) return "video";
  return mime?.startsWith("audio/") ? "audio" : "other";
};

/** Whether it is known to run nothing when a browser opens it. SVG is not. */
export const isInert = ({ mime }: Typed): boolean =>
  inertTypes.test(mime ?? "");

/** Common extensions that the table of media types lacks. */
const unlisted = /^(mkv|m4a|m4v|avi|flv|flac|ico|psd|7z|rar|tar|xz|bz2)$/;

/** Whether a file of this name runs nothing, whatever its bytes are. */
export const hasInertName = (name: string): boolean =>
  isInert({ mime: typeOfName(name) }) || unlisted.test(extensionOf(name) ?? "");

/** An extension under which no browser or web server would run the file. */
export const inertExtension = (file: Pick<File, "name" | "mime">): string => {
  if (!isInert(file)) return "txt";
  const name = hasInertName(file.name) ? file.name : "";
  return extensionFor({ name, mime: file.mime });
};

/** Whether there is anything to make a thumbnail of. */
export const mayHaveThumbnail = (file: File): boolean =>
  file.thumbnail !== null || /^(image|video)\//.test(file.mime ?? "");

/** A booru takes a zip only as the frames of an animation. */
export const isUgoira = (file: File, post: Post): boolean =>
  file.mime === "application/zip" &&
  (post.tags.length > 0 || post.details.frameDelays !== undefined);
