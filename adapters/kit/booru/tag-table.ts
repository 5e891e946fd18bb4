import * as Effect from "effect/Effect";
import {
  type BumpError,
  excerpt,
  failure,
  type Post,
  type Settings,
  type Tag,
} from "../../../core/index.ts";

/** One engine's tags and ratings, and what the other's become there. */
export interface Vocabulary {
  /** Its own, the strictest first. */
  readonly ratings: ReadonlyArray<string>;
  /** Other words for them. */
  readonly otherRatings: Readonly<Record<string, string>>;
  /** Those of some ratings, the strictest first, that one picture can bear. */
  readonly combine: (ratings: ReadonlyArray<string>) => ReadonlyArray<string>;
  /** Rating tags that say no more than the rating that they become. */
  readonly ratingTags: ReadonlyArray<string>;
  /** What a namespace or a category becomes. */
  readonly namespaces: Readonly<Record<string, string>>;
  /** A name as a tag that is no command, or nothing if there is no such tag. */
  readonly spell: (name: string, group: string) => Tag | undefined;
}

type Maps = Pick<Settings, "tagMap" | "namespaceMap" | "ratingMap">;
type Tagged = Pick<Post, "tags" | "rating">;

/** The engines differ in case and in what stands for a space. */
const keyOf = (name: string): string =>
  name
    .toLowerCase()
    .replace(/[\s_]+/g, " ")
    .trim();

const keyed = <A>(
  ...tables: Array<Readonly<Record<string, A>> | undefined>
): Map<string, A> =>
  new Map(
    tables
      .flatMap((table) => Object.entries(table ?? {}))
      .map(([name, value]) => [keyOf(name), value]),
  );

/** The target's ratings for words with commas between; nothing if one is unknown. */
const ratingsNamed = (vocabulary: Vocabulary, words: string) => {
  const others = keyed(vocabulary.otherRatings);
  const named = words.split(",").map((word) => {
    const key = keyOf(word);
    return vocabulary.ratings.includes(key) ? key : others.get(key);
  });
  return named.every((one) => one !== undefined) ? named : undefined;
};

const plainCategories = [null, "general", "rating"];

/** The built-in table under the user's. `rating` is for what has none. */
export const makeTable = (
  vocabulary: Vocabulary,
  maps: Maps = {},
  rating = "",
) => {
  const aliases = keyed(maps.tagMap);
  const groups = keyed<string | null>(vocabulary.namespaces, maps.namespaceMap);
  const ratingMap = keyed(maps.ratingMap);

  const aliased = (tag: Tag): Tag[] => {
    const alias = aliases.get(keyOf(tag.name));
    if (alias === undefined) return [tag];
    return [alias ?? []].flat().map((name) => ({ ...tag, name }));
  };

  /** A namespace that the table knows outranks the category. */
  const grouped = ({ name, category }: Tag) => {
    const [, space = "", bare = ""] = /^([^:]+):(.+)$/s.exec(name) ?? [];
    if (bare && groups.has(keyOf(space)))
      return { name: bare, group: groups.get(keyOf(space)) };
    return { name, group: category ? groups.get(keyOf(category)) : undefined };
  };

  const saysRating = ({ name, category }: Tag): boolean =>
    category === "rating" && vocabulary.ratingTags.includes(name);

  return {
    /** The strictest first; none if neither the post nor the user gives one. */
    ratingsOf: (post: Tagged): ReadonlyArray<string> => {
      const own = post.tags
        .flatMap(({ name, category }) => (category === "rating" ? name : []))
        .concat(post.rating ?? [])
        .flatMap(
          (word) =>
            ratingsNamed(vocabulary, ratingMap.get(keyOf(word)) ?? word) ?? [],
        );
      const named = own.length > 0 ? own : ratingsNamed(vocabulary, rating);
      return vocabulary.combine(
        vocabulary.ratings.filter((one) => named?.includes(one)),
      );
    },

    /** The target's tags, each once, without those that are ratings. */
    tagsOf: (tags: ReadonlyArray<Tag>, lose: (what: string) => void): Tag[] => {
      const made = new Map<string, Tag>();
      for (const tag of tags.filter((t) => !saysRating(t)).flatMap(aliased)) {
        const { name, group } = grouped(tag);
        if (group === null) continue;
        const spelt = vocabulary.spell(name, keyOf(group ?? ""));
        if (spelt === undefined) {
          lose("a tag that the target forbids or cannot spell");
          continue;
        }
        const kept = group !== undefined || spelt.category !== null;
        if (!kept && !plainCategories.includes(tag.category))
          lose("the category of a tag");
        if (!made.get(spelt.name)?.category) made.set(spelt.name, spelt);
      }
      return [...made.values()];
    },
  };
};

export type TagTable = ReturnType<typeof makeTable>;

/** Like `makeTable`, but it fails if the user has named a rating that is none. */
export const checkedTable = Effect.fnUntraced(function* (
  vocabulary: Vocabulary,
  maps: Maps,
  rating: string | undefined,
): Effect.fn.Return<TagTable, BumpError> {
  const isNone = (words: string) => !ratingsNamed(vocabulary, words);
  const remedy = `Give one of ${vocabulary.ratings.toReversed().join(", ")}.`;
  if (rating !== undefined && isNone(rating))
    return yield* failure(
      "usage",
      `The target has no rating "${excerpt(rating)}". ${remedy}`,
    );
  const wrong = Object.values(maps.ratingMap ?? {}).find(isNone);
  if (wrong !== undefined)
    return yield* failure(
      "config",
      `"ratingMap" in sites.json gives the rating "${excerpt(wrong)}", which the target does not have. ${remedy}`,
    );
  return makeTable(vocabulary, maps, rating);
});
