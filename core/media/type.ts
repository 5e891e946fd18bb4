import { fileTypeFromBuffer } from "file-type";
import mime from "mime/lite";

/** How many leading bytes `sniffType` can use. */
export const sniffLength = 4100;

const prologue = /^(?:\s|<\?xml[^>]*>|<!--(?:(?!-->)[\s\S])*-->)*/;
const page = /^<(?:!doctype\s+html|html|head|body|title|script|meta|h1)[\s>]/i;
const drawing = /^<(?:!doctype\s+svg|svg)[\s>]/i;

/** The media type that bytes really have, whatever their name says. */
export const sniffType = async (head: Uint8Array): Promise<string | null> => {
  const found = await fileTypeFromBuffer(head).catch(() => undefined);
  if (found !== undefined && found.ext !== "xml") {
    // An animated PNG is a PNG to every engine and browser.
    return found.ext === "apng" ? "image/png" : found.mime.replace(/;.*/, "");
  }
  const text = new TextDecoder().decode(head).replace(prologue, "");
  if (page.test(text)) return "text/html";
  return drawing.test(text) ? "image/svg+xml" : null;
};

/** The lower-case extension of a file name or URL path, without its dot. */
export const extensionOf = (name: string): string | null =>
  /\.([a-z0-9]{1,8})$/i.exec(name)?.[1]?.toLowerCase() ?? null;

export const typeOfName = (name: string): string | null =>
  mime.getType(extensionOf(name) ?? "");

/** A safe extension: the name's if it fits the type, else the type's own. */
export const extensionFor = (file: {
  readonly name: string;
  readonly mime: string | null;
}): string => {
  const named = extensionOf(file.name);
  const usual = file.mime === null ? null : mime.getExtension(file.mime);
  const fits = usual === null || typeOfName(file.name) === file.mime;
  if (named !== null && fits) return named;
  return { jpeg: "jpg", mpga: "mp3" }[usual ?? ""] ?? usual ?? "bin";
};
