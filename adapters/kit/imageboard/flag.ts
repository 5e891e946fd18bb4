import type { Flag } from "../../../core/index.ts";

/** A flag is a picture of its own, or a class over a blank picture. */
export const flagOf = (
  image: Readonly<Record<string, string>>,
): Flag | undefined => {
  const { src = "", class: classes = "", title, alt } = image;
  const sprite = /(?:^|\s)flag-(\S+)/.exec(classes)?.[1];
  const code = sprite ?? /(?:^|\/)([^/.]+)\.\w+$/.exec(src)?.[1];
  const name = title || alt || code;
  if (name === undefined) return undefined;
  return {
    code: code?.length === 2 ? code.toUpperCase() : (code ?? null),
    name,
    url: sprite || !src ? null : src,
  };
};
