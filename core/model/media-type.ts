import mime from "mime/lite";

/** How many leading bytes `sniffType` can use. */
export const sniffLength = 4100;

const prologue = /^(?:\s|<\?xml[^>]*>|<!--(?:(?!-->)[\s\S])*-->)*/;
const page = /^<(?:!doctype\s+html|html|head|body|title|script|meta|h1)[\s>]/i;
const drawing = /^<(?:!doctype\s+svg|svg)[\s>]/i;

/** Most files are one of these, and the library takes long over each. */
const usualSignatures: ReadonlyArray<readonly [hex: RegExp, type: string]> = [
  [/^ffd8ff(?!f7)/, "image/jpeg"],
  [/^89504e470d0a1a0a0000000d49484452/, "image/png"],
  [/^474946383[79]61/, "image/gif"],
];

/** The media type that bytes really have, whatever their name says. */
export const sniffType = async (head: Uint8Array): Promise<string | null> => {
  const start = Buffer.from(head.subarray(0, 16)).toString("hex");
  const usual = usualSignatures.find(([hex]) => hex.test(start));
  if (usual) return usual[1];
  const { fileTypeFromBuffer } = await import("file-type");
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

/** The type that the site lists, or else that the name or address implies. */
export const listedType = (file: {
  readonly name: string;
  readonly mime: string | null;
  readonly urls: ReadonlyArray<string>;
}): string | null =>
  file.mime ??
  typeOfName(file.name) ??
  typeOfName(file.urls[0]?.replace(/[?#].*/s, "") ?? "");
