import { isUtf8 } from "node:buffer";
import { TextDecoder } from "node:util";

/** Old pages put their styles and scripts before it. */
const metaWithin = 16_384;

const decoderFor = (label: string | undefined): TextDecoder | undefined => {
  try {
    return label === undefined ? undefined : new TextDecoder(label);
  } catch {
    return undefined;
  }
};

const countOf = (text: string, pattern: RegExp): number =>
  text.length - text.replace(pattern, "").length;

/** Windows-1252 keeps every byte of text that is mostly not UTF-8. */
const undeclared = (bytes: Buffer): string => {
  const text = new TextDecoder().decode(bytes);
  const isOther =
    !isUtf8(bytes) && countOf(text, /\ufffd/g) * 2 > countOf(text, /[^ -~\s]/g);
  return isOther ? new TextDecoder("windows-1252").decode(bytes) : text;
};

/** A page by its header, then by its `<meta>`. JSON is UTF-8 whatever a web server's default says. */
export const decodeText = (bytes: Buffer, contentType = ""): string => {
  const head = bytes.toString("latin1", 0, metaWithin);
  if (/^(?:\xef\xbb\xbf|\s*(?:[[{]|$))/.test(head))
    return new TextDecoder().decode(bytes);
  const labels = [
    /html.*charset=["']?([\w-]+)/i.exec(contentType),
    /<meta\s[^<>]{0,200}?charset ?= ?["']?([\w-]+)/i.exec(head),
  ];
  const [first, second] = labels.flatMap(
    (label) => decoderFor(label?.[1]) ?? [],
  );
  // Servers call every page UTF-8 by default, and the bytes can prove them wrong.
  const isBelied = first?.encoding === "utf-8" && !isUtf8(bytes);
  const decoder = isBelied ? (second ?? first) : first;
  return decoder ? decoder.decode(bytes) : undeclared(bytes);
};
