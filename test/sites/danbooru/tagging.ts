import type { Booru } from "../booru/site.ts";

export interface TagRules {
  aliases: Record<string, string>;
  deprecated: string[];
}

const categories = {
  artist: "artist",
  art: "artist",
  character: "character",
  char: "character",
  ch: "character",
  copyright: "copyright",
  copy: "copyright",
  co: "copyright",
  general: "general",
  gen: "general",
  meta: "meta",
};

const actions =
  "rating|source|newpool|upvote|downvote|disapproved|-?(?:parent|child|pool|fav|favgroup|status)";
const prefixes = `${actions}|${Object.keys(categories).join("|")}`;

/** A metatag's value can be quoted, and a backslash carries it over a space. */
const term = new RegExp(
  `(${prefixes}):("(?:\\\\"|[^"])*"|'(?:\\\\'|[^'])*'|(?:\\\\ |[^ ])*)|\\S+`,
  "gi",
);

const isBalanced = (name: string) => {
  const rest = name.replace(/\([^()]*\)/g, "");
  return rest === name ? !/[()]/.test(name) : isBalanced(rest);
};

const isValid = (name: string) =>
  /^[!-~]{1,170}$/.test(name) &&
  !/[*,]|__|_$|^[-~_`%(){}[\]/]|^(new|search|and|or|not)$/.test(name) &&
  !new RegExp(`^(${prefixes}|user|comment|order|id|score|is|has):.`).test(
    name,
  ) &&
  (isBalanced(name) || /^(>?:|;)[()]$/.test(name));

/** What a tag string gives: tags, and the commands among them, which it carries out. */
export const readTags = (site: Booru, rules: TagRules, typed: string) => {
  const commands: string[] = [];
  const names: string[] = [];
  for (const [whole, prefix, value] of typed.toLowerCase().matchAll(term)) {
    const category = categories[prefix];
    if (category && isValid(value)) {
      const held = site.tags.get(value);
      if (held && (held.category ?? "general") !== category)
        commands.push(whole);
      site.tag(value, category);
    }
    if (category) names.push(value);
    else (prefix || whole.startsWith("-") ? commands : names).push(whole);
  }
  const tags = names
    .map((name) => rules.aliases[name] ?? name)
    .filter((name) => isValid(name) && !rules.deprecated.includes(name));
  return { tags: tags.length > 0 ? [...new Set(tags)] : ["tagme"], commands };
};
