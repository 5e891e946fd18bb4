import * as Schema from "effect/Schema";
import { between, setting } from "./values.ts";

/** Settings of a site or a board. */
export const booruFields = {
  filter: setting(
    Schema.Union(Schema.NonEmptyString, between(1, 2 ** 31)),
    'On Philomena and Twibooru: a filter\'s number or name, or "everything".',
  ),
};
