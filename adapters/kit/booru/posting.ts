import * as Effect from "effect/Effect";
import {
  type Draft,
  failure,
  type Outcome,
  type PostSnapshot,
  type SiteClient,
  type Tag,
} from "../../../core/index.ts";
import { differencesFromDraft } from "../../../core/writing.ts";
import { fileRefused, wordsOf } from "../imageboard/posting.ts";
import { listOf, recordOf, type WireRecord } from "../imageboard/wire.ts";

/** bump posts as nobody but the owner of a key. */
export const requireKey = Effect.fnUntraced(function* (client: SiteClient) {
  if (yield* client.secret("apiKey")) return;
  return yield* failure(
    "config",
    `A port needs an API key of ${client.site.name}. Set BUMP_API_KEY, or give the site's "apiKey" in sites.json.`,
  );
});

export const keyRefused = (client: SiteClient) =>
  failure(
    "config",
    `${client.site.name} does not accept the API key. Copy it anew from the account's settings into BUMP_API_KEY, or into what the site's "apiKey" in sites.json names; Danbooru also needs the account's name.`,
  );

export const tagsIn = ({ fields }: Draft): ReadonlyArray<Tag> =>
  JSON.parse(fields.tags ?? "[]");

/** Both engines refuse with `{"errors": {field: [messages]}}`. */
export const complaintsIn = ({ errors }: WireRecord): string =>
  wordsOf(
    Object.entries(listOf(errors) ?? recordOf(errors))
      .flatMap(([field, messages]) =>
        [messages].flat().map((message) => `${field} ${message}`),
      )
      .join("; "),
  );

/** A picture that the target's staff have taken down is not put back. */
export const takenDown = (id: string): Outcome =>
  fileRefused("one that its staff have deleted", `deleted as ${id}`);

/** The draft's tags that the post has under the same name. */
export const tagsKept = (draft: Draft, post: PostSnapshot): string[] =>
  (draft.shows.tags ?? []).filter((name) =>
    post.tags.some((tag) => tag.name === name),
  );

/** Whether it can be this port's own upload, whose reply was lost. */
export const isAsDrafted = (draft: Draft, post: PostSnapshot): boolean =>
  differencesFromDraft(draft, post).every(
    (name) => name === "tags" || name === "files",
  );

export const leftAlone = (id: string): Outcome => ({
  kind: "existing",
  id,
  losses: [
    "the tags, rating, sources and text of a picture that the target had already",
  ],
});
