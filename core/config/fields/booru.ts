import * as Schema from "effect/Schema";
import { between, mapOf, setting, Words } from "./values.ts";

/** Settings of a site or a board. */
export const booruFields = {
  filter: setting(
    Schema.Union(Schema.NonEmptyString, between(1, 2 ** 31)),
    'On Philomena and Twibooru: a filter\'s number or name, or "everything".',
  ),
};

/** Settings of a site or a board. */
export const tagFields = {
  tagMap: setting(
    mapOf(Schema.Union(Schema.NonEmptyString, Words, Schema.Null)),
    "For ports into this booru: the tag or tags that a tag becomes; null leaves it out.",
  ),
  namespaceMap: setting(
    mapOf(Schema.NullOr(Schema.String)),
    "For ports into this booru: what a namespace or category becomes; null leaves its tags out.",
  ),
  ratingMap: setting(
    mapOf(Schema.NonEmptyString),
    "For ports into this booru: the rating that a rating becomes.",
  ),
};
