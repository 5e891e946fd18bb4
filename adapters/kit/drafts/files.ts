import { createHash } from "node:crypto";
import {
  type DraftFile,
  extensionFor,
  extensionOf,
  type Limits,
  type StoredFile,
  typeOfName,
} from "../../../core/index.ts";

const longestName = 120;

/** A file as it is uploaded: engines go by the extension, so it fits the bytes. */
export const draftFile = (file: StoredFile): DraftFile => {
  const { sha256, md5, size, spoiler } = file;
  const own = extensionOf(file.name);
  const extension = extensionFor(file);
  const stem = own ? file.name.slice(0, -own.length - 1) : file.name;
  const safe = [...stem.replace(/[\p{Cc}/\\]/gu, "_")].slice(0, longestName);
  const ending = own === extension ? file.name.slice(-own.length) : extension;
  const name = `${safe.join("") || "file"}.${ending}`;
  const mime = file.mime ?? typeOfName(name) ?? "application/octet-stream";
  return { name, mime, sha256, md5, size, spoiler };
};

/** Room for the text and the rest of the form, which count on some engines. */
const formBytes = 64 * 1024;

/** The first files that go into one post. The very first always does. */
export const filesThatFit = (
  files: ReadonlyArray<StoredFile>,
  { files: most, postSize = Number.POSITIVE_INFINITY }: Limits,
  oneSpoiler: boolean,
): StoredFile[] => {
  let size = Math.min(formBytes, postSize / 16);
  const end = files.findIndex((file, at) => {
    size += file.size;
    const mixed = oneSpoiler && file.spoiler !== files[0]?.spoiler;
    return at > 0 && (size > postSize || mixed);
  });
  return files.slice(0, end < 0 ? undefined : end).slice(0, most);
};

const greySquare = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAACAAAAAgCAIAAAD8GO2jAAAAJ0lEQVR42u3NMQ0AAAwDoPpXVllVsWMJGCA9FoFAIBAIBAKBQPAlGGDXYIje2qgoAAAAAElFTkSuQmCC",
  "base64",
);

/**
 * For a post that must have a file and has none. Decoders ignore what follows
 * the picture, which keeps a check for duplicates from refusing the next one.
 */
export const placeholder = (unique: string): DraftFile => {
  const hash = (name: string, data: string | Uint8Array) =>
    createHash(name).update(data).digest("hex");
  const bytes = Buffer.concat([greySquare, Buffer.from(hash("md5", unique))]);
  return {
    name: "no-file.png",
    mime: "image/png",
    sha256: hash("sha256", bytes),
    md5: hash("md5", bytes),
    size: bytes.length,
    spoiler: false,
    bytes,
  };
};

/** In a multipart header a `"` becomes `%22`, and stays so on these engines. */
export const withoutQuotes = (file: DraftFile): DraftFile => ({
  ...file,
  name: file.name.replaceAll('"', "'"),
});
