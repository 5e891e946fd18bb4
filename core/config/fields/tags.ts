import * as Schema from "effect/Schema";
import { mapOf, setting, Words } from "./values.ts";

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
