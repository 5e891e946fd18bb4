import * as Schema from "effect/Schema";
import { durationPattern, sizePattern } from "../../base/units.ts";

// A `title` is what an error message says that a value must be.

/** An optional key, with the text that editors show for it. */
export const setting = <A>(schema: Schema.Schema<A>, description: string) =>
  Schema.optional(schema).annotations({ description });

export const matching = (pattern: RegExp, title: string) =>
  Schema.String.pipe(Schema.pattern(pattern, { title }));

export const between = (least: number, most: number) =>
  Schema.Int.pipe(
    Schema.between(least, most, {
      title: `a whole number from ${least} to ${most}`,
    }),
  );

export const Amount = Schema.Number.pipe(
  Schema.greaterThanOrEqualTo(0, { title: "a number, 0 or more" }),
);

export const Duration = Schema.Union(
  matching(durationPattern, 'a time such as "30s", "10m", "2h" or "1d"'),
  Amount,
);

export const Size = Schema.Union(
  matching(sizePattern, 'a size such as "500KB", "20MB" or "2GB"'),
  Amount,
);

export const Address = matching(
  /^https?:\/\/[^\s/?#@]+(\/[^\s?#]*)?$/,
  'an address such as "https://example.org/", with no query or password',
);

export const Words = Schema.Array(Schema.NonEmptyString);

export const mapOf = <A>(value: Schema.Schema<A>) =>
  Schema.Record({ key: Schema.String, value });

export const Secret = Schema.Struct({
  env: setting(Schema.String, "An environment variable that holds the value."),
  file: setting(Schema.String, "A file that holds the value."),
  credential: setting(Schema.String, "A systemd credential's name."),
}).annotations({
  title: '{"env": "NAME"} or {"file": "path"}, which keeps it out of this file',
});
export type Secret = typeof Secret.Type;

export const TextOrSecret = Schema.Union(Schema.String, Secret);
