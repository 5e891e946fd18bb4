import { isUtf8 } from "node:buffer";

// MySQL's dumps need not be valid UTF-8, so they are parsed one byte to a character.

const escapes: Readonly<Record<string, string>> = {
  "0": "\0",
  b: "\b",
  n: "\n",
  r: "\r",
  t: "\t",
  Z: "\x1a",
};

/** Just past the quote that closes the one at `start`, or -1. */
export const quotedEnd = (text: string, start: number): number => {
  const quote = text.charAt(start);
  for (let at = text.indexOf(quote, start + 1); at >= 0; ) {
    let before = at;
    while (quote !== "`" && text[before - 1] === "\\") before--;
    const isEscaped = (at - before) % 2 === 1;
    if (!isEscaped && text[at + 1] !== quote) return at + 1;
    at = text.indexOf(quote, at + (isEscaped ? 1 : 2));
  }
  return -1;
};

/** The bytes that a quoted string or name stands for. */
export const unquoted = (token: string): string => {
  const quote = token.charAt(0);
  const inner = token.slice(1, -1);
  if (quote === "`" || !inner.includes("\\"))
    return inner.includes(quote)
      ? inner.replaceAll(quote + quote, quote)
      : inner;
  const bytes = Buffer.from(inner, "latin1");
  let length = 0;
  for (let at = 0; at < inner.length; at++) {
    let char = inner.charAt(at);
    if (char === quote) at++;
    else if (char === "\\") {
      char = inner.charAt(++at);
      char = escapes[char] ?? char;
    }
    bytes[length++] = char.charCodeAt(0);
  }
  return bytes.toString("latin1", 0, length);
};

/** What MySQL's latin1 has from 0x80 on. */
const upper = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const anyUpper = new RegExp(`[${upper}]`, "g");

const asUtf8 = (bytes: string): string | undefined => {
  const buffer = Buffer.from(bytes, "latin1");
  return isUtf8(buffer) ? buffer.toString() : undefined;
};

/** Old sites kept UTF-8 in latin1 tables, which a dump then encodes a second time. */
export const textOfBytes = (bytes: string, inLatin1Table = false): string => {
  if (!/[\x80-\xff]/.test(bytes)) return bytes;
  const text = asUtf8(bytes);
  if (text === undefined) {
    return bytes.replace(/[\x80-\x9f]/g, (byte) =>
      upper.charAt(byte.charCodeAt(0) - 0x80),
    );
  }
  if (!inLatin1Table) return text;
  const stored = text.replace(anyUpper, (char) =>
    String.fromCharCode(0x80 + upper.indexOf(char)),
  );
  return /[\u0100-\uffff]/.test(stored) ? text : (asUtf8(stored) ?? text);
};
