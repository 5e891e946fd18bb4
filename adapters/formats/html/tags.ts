import { printable } from "../../../core/base/printable.ts";
import type { Post, Tag } from "../../../core/model/post.ts";
import { type Highlighter, highlighted } from "./body.ts";
import { html, link, type Part } from "./markup.ts";

/** The engines' categories, by the colour that their readers know them by. */
const colours = new Map([
  ["artist", "maker"],
  ["origin", "maker"],
  ["character", "character"],
  ["oc", "character"],
  ["species", "character"],
  ["copyright", "series"],
  ["content-official", "series"],
  ["content-fanmade", "series"],
  ["meta", "meta"],
  ["rating", "meta"],
  ["spoiler", "meta"],
]);

type ShownTag = Tag & { readonly uses?: number };

/** The tags that most of these posts have, with how many have each. */
export const commonTags = (
  posts: ReadonlyArray<Pick<Post, "tags">>,
  most: number,
): ShownTag[] => {
  const counted = new Map<string, Required<ShownTag>>();
  for (const tag of posts.flatMap((post) => post.tags)) {
    const uses = (counted.get(tag.name)?.uses ?? 0) + 1;
    counted.set(tag.name, { ...tag, uses });
  }
  return [...counted.values()].sort((a, b) => b.uses - a.uses).slice(0, most);
};

export const tagList = (
  tags: ReadonlyArray<ShownTag>,
  address: (name: string) => string | undefined,
  highlight?: Highlighter,
): Part =>
  tags.length > 0 &&
  html`<ul class="tags" aria-label="Tags">${tags.map((tag) => {
    const label = [
      highlighted(printable(tag.name), highlight),
      tag.uses !== undefined && html` <small>${tag.uses}</small>`,
    ];
    const kind = `tag ${colours.get(tag.category ?? "") ?? "general"}`;
    return html`<li>${link(address(tag.name), label, kind)}</li>`;
  })}</ul>`;
