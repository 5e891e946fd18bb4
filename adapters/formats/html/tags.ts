import { excerpt, printable } from "../../../core/base/printable.ts";
import type { Post, Tag } from "../../../core/model/post.ts";
import { type Highlighter, highlighted } from "./body.ts";
import { html, link, type Part } from "./markup.ts";

/** The engines' categories in their order, with the colour that readers know each by. */
const categories = new Map<string, readonly [label: string, colour: string]>([
  ["rating", ["Rating", "meta"]],
  ["artist", ["Artist", "maker"]],
  ["origin", ["Origin", "maker"]],
  ["copyright", ["Copyright", "series"]],
  ["content-official", ["Official content", "series"]],
  ["content-fanmade", ["Fan content", "fan"]],
  ["character", ["Character", "character"]],
  ["oc", ["Original character", "character"]],
  ["species", ["Species", "species"]],
  ["body-type", ["Body type", "species"]],
  ["general", ["General", "general"]],
  ["spoiler", ["Spoiler", "meta"]],
  ["meta", ["Meta", "meta"]],
]);

export const categoryLabel = (category: string): string =>
  categories.get(category)?.[0] ?? excerpt(category, 40);

export type ShownTag = Tag & { readonly uses?: number };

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
  name = "Tags",
): Part =>
  tags.length > 0 &&
  html`<ul class="tags" aria-label="${name}">${tags.map((tag) => {
    const label = [
      html`<bdi>${highlighted(printable(tag.name), highlight)}</bdi>`,
      tag.uses !== undefined &&
        html` <small>${tag.uses.toLocaleString("en-US")}</small>`,
    ];
    const kind = `tag ${categories.get(tag.category ?? "")?.[1] ?? "general"}`;
    return html`<li>${link(address(tag.name), label, kind)}</li>`;
  })}</ul>`;

/** A picture's tags by category and name, with how many posts have each if that is known. */
export const tagGroups = (
  tags: ReadonlyArray<Tag>,
  address: (name: string) => string | undefined,
  counts?: ReadonlyMap<string, number>,
): Part => {
  const groups = new Map<string, ShownTag[]>(
    [...categories.keys()].map((category) => [category, []]),
  );
  for (const tag of tags.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    const category = tag.category || "general";
    const shown = { ...tag, uses: counts?.get(tag.name) };
    if (!groups.get(category)?.push(shown)) groups.set(category, [shown]);
  }
  const lists = [...groups].map(([category, own]) => {
    const label = categoryLabel(category);
    return (
      own.length > 0 &&
      html`<div><h2>${label}</h2>${tagList(own, address, undefined, `${label} tags`)}</div>`
    );
  });
  return tags.length > 0 && html`<div class="tag-groups">${lists}</div>`;
};
