import {
  type Leaf,
  leaves,
  mapLeaves,
  type RichText,
  tidy,
} from "../../../core/index.ts";

/** A link counts as one unit, so an offset outlasts the renumbering of quotes. */
const unitsOf = (leaf: Leaf): string => {
  if (leaf.type === "text" || leaf.type === "code") return leaf.text;
  return leaf.type === "break" ? "\n" : "\ufffc";
};

/** The part of a tree between two offsets, with its styles. */
const sliceText = (
  body: RichText,
  from: number,
  to = Number.POSITIVE_INFINITY,
): RichText => {
  let at = 0;
  return tidy(
    mapLeaves(body, (leaf) => {
      const start = at;
      at += unitsOf(leaf).length;
      if (at <= from || start >= to) return [];
      if (leaf.type !== "text" && leaf.type !== "code") return [leaf];
      const text = leaf.text.slice(Math.max(0, from - start), to - start);
      return [{ ...leaf, text }];
    }),
  );
};

/**
 * The longest stretch from `from` on that fits, ending at a line or a word where
 * one is near. `resumeAt` is where the rest begins; null if there is none.
 */
export const nextStretch = (
  body: RichText,
  from: number,
  fits: (stretch: RichText) => boolean,
): { readonly stretch: RichText; readonly resumeAt: number | null } => {
  const rest = sliceText(body, from);
  if (fits(rest)) return { stretch: rest, resumeAt: null };
  const units = leaves(body).map(unitsOf).join("");
  let end = from + 1;
  let over = units.length;
  while (over - end > 1) {
    const middle = (end + over) >> 1;
    if (fits(sliceText(body, from, middle))) end = middle;
    else over = middle;
  }
  const gap = ["\n", " "]
    .map((space) => units.lastIndexOf(space, end))
    .find((at) => at > (from + end) / 2);
  if (/[\udc00-\udfff]/.test(units[end] ?? "")) end += end > from + 1 ? -1 : 1;
  const next = gap === undefined ? end : gap + 1;
  return {
    stretch: sliceText(body, from, gap ?? end),
    resumeAt: units.slice(next).trim() === "" ? null : next,
  };
};
