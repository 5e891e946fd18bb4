import { normalized } from "../base/normalized.ts";
import type { Words } from "./query.ts";

/** Scripts that put no space between words, so that each sign counts as one. */
const unspaced =
  "\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Hangul}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}\\u30fc\\uff70";
const word = new RegExp(
  `[${unspaced}][\\p{M}\\uff9e\\uff9f\\u1160-\\u11ff]*|\\p{Extended_Pictographic}|(?:(?![${unspaced}])[\\p{L}\\p{N}]\\p{M}*)+`,
  "gu",
);
const beyondAscii = /[^\p{ASCII}]/u;
const longestWord = 64;
const longestLabel = 1000;

/** Text without case, width or accents. */
const fold = (text: string): string =>
  beyondAscii.test(text)
    ? normalized(text, "NFKD")
        .toLowerCase()
        .replace(/(?<=[\p{sc=Latin}\p{sc=Greek}])[\u0300-\u036f]+/gu, "")
        .replace(/\p{Variation_Selector}/gu, "")
        .replaceAll("ς", "σ")
        .normalize("NFC")
    : text.toLowerCase();

const clip = (text: string, length: number): string =>
  text.length > length ? text.slice(0, length).toWellFormed() : text;

/** A whole value as it is compared. Boorus differ on spaces and underscores. */
export const foldLabel = (text: string): string =>
  clip(fold(text).replace(/[\s\p{Cc}]/gu, "_"), longestLabel);

/** One sign may fold into several words, as ½ does. */
const foldWord = (found: string): string[] =>
  (beyondAscii.test(found)
    ? (fold(found).match(word) ?? [])
    : [found.toLowerCase()]
  ).map((one) => clip(one, longestWord));

export const wordsOf = (text: string): string[] =>
  beyondAscii.test(text)
    ? (text.match(word) ?? []).flatMap(foldWord)
    : (text.toLowerCase().match(/[a-z0-9]+/g) ?? []).map((one) =>
        clip(one, longestWord),
      );

/** The same words, each with its place in the text. */
export const placedWords = (text: string) =>
  [...text.matchAll(word)].flatMap(({ 0: found, index }) =>
    foldWord(found).map((folded) => ({
      word: folded,
      start: index,
      end: index + found.length,
    })),
  );

/** Whether the phrase begins at `text[at]`. */
export const phraseAt = (
  { words, prefix }: Words,
  text: ReadonlyArray<string>,
  at: number,
): boolean =>
  words.every((wanted, step) =>
    prefix && step === words.length - 1
      ? text[at + step]?.startsWith(wanted)
      : text[at + step] === wanted,
  );

/** Whether a value is the parts in order, with anything between them. */
export const fitsParts = (
  parts: ReadonlyArray<string>,
  value: string,
): boolean => {
  const [first = "", ...rest] = parts;
  const last = rest.pop();
  if (last === undefined) return value === first;
  let at = first.length;
  for (const part of rest) {
    const found = value.indexOf(part, at);
    if (found < 0) return false;
    at = found + part.length;
  }
  return (
    value.startsWith(first) &&
    value.endsWith(last) &&
    at <= value.length - last.length
  );
};

/** MD5, SHA-256 or SHA-512 in lower-case hex; MD5 may come in vichan's base64. */
export const readHash = (text: string): string | undefined => {
  if (/^[\w+/-]{22}==$/.test(text))
    return Array.from(
      atob(text.replaceAll("-", "+").replaceAll("_", "/")),
      (byte) => byte.charCodeAt(0).toString(16).padStart(2, "0"),
    ).join("");
  return /^([0-9a-f]{32}|[0-9a-f]{64}|[0-9a-f]{128})$/i.test(text)
    ? text.toLowerCase()
    : undefined;
};
