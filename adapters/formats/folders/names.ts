import { normalized } from "../../../core/base/normalized.ts";

/** Leaves room below the usual 255 for a namesake's number and a sidecar's suffix. */
export const maxNameBytes = 200;

/** Text without what Windows forbids in a name, or what would disguise one. */
export const safeText = (text: string): string =>
  normalized(text, "NFC")
    .replace(/[\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]/g, "")
    .replace(/[<>:"/\\|?*\p{Cc}\p{Noncharacter_Code_Point}]/gu, "_");

export const splitExtension = (name: string): [string, string] => {
  const extension = /(?<=.)\.[a-z0-9]{1,8}$/i.exec(name)?.[0] ?? "";
  return [name.slice(0, name.length - extension.length), extension];
};

/** Cuts between characters, and keeps an extension. */
export const cutToBytes = (name: string, most: number): string => {
  if (Buffer.byteLength(name) <= most) return name;
  const [stem, extension] = splitExtension(name);
  const room = new Uint8Array(most - extension.length);
  return (
    stem.slice(0, new TextEncoder().encodeInto(stem, room).read) + extension
  );
};

const device = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)/i;

/** One name that Linux, macOS and Windows all take as it is, and none hides. */
export const safeName = (text: string): string => {
  const name = cutToBytes(safeText(text).trim(), maxNameBytes - 1)
    .replace(/[. ]+$/, "")
    .replace(/^\./, "_");
  return name === "" || device.test(name) ? `_${name}` : name;
};

/** Equal for names that some file system takes for one. */
export const folded = (path: string): string =>
  path.normalize("NFD").toUpperCase().toLowerCase();
