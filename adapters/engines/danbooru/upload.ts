import { chunksOf } from "effect/Array";
import * as Effect from "effect/Effect";
import type {
  BumpError,
  Draft,
  Outcome,
  PostSnapshot,
  SiteClient,
  Tag,
  Upload,
} from "../../../core/index.ts";
import { imagesBoard } from "../../kit/booru/boards.ts";
import {
  isAsDrafted,
  leftAlone,
  tagsIn,
  tagsKept,
  takenDown,
} from "../../kit/booru/posting.ts";
import type { Params } from "../../kit/booru/requests.ts";
import { idOf } from "../../kit/booru/wire.ts";
import {
  fileRefused,
  jsonOf,
  unfit,
  wordsOf,
} from "../../kit/imageboard/posting.ts";
import { listOf, recordOf } from "../../kit/imageboard/wire.ts";
import { get, list, recordsPerPage } from "./api.ts";
import { reader } from "./importer.ts";
import { ratingLetter } from "./vocabulary.ts";
import { readPost } from "./wire.ts";
import { addTags, create, refusalIn } from "./writing.ts";

/** Keeps an address under the 8 KB that servers take. */
const namesPerRequest = 40;

/** Those of some names that the records of a list have in `field`. */
const listedAmong = Effect.fnUntraced(function* (
  client: SiteClient,
  [path, field]: readonly [string, string],
  names: ReadonlyArray<string>,
  params: Params = {},
) {
  const pages = yield* Effect.forEach(
    chunksOf(names, namesPerRequest),
    (some) =>
      list(client, path, {
        ...params,
        [`search[${field}_comma]`]: some.join(),
        limit: recordsPerPage,
      }),
  );
  return new Set(pages.flat().map((raw) => recordOf(raw)[field]));
});

/** After a prefix, the engine reads a quote or a backslash as syntax. */
const takesPrefix = ({ name, category }: Tag): boolean =>
  category !== null && !/^["']|\\$/.test(name);

/** A prefix would change the category of a tag on all its posts, so only a new tag gets one. */
const tagString = Effect.fnUntraced(function* (
  client: SiteClient,
  tags: ReadonlyArray<Tag>,
) {
  const names = tags.filter(takesPrefix).map(({ name }) => name);
  const held = yield* listedAmong(client, ["tags", "name"], names);
  return tags
    .map((tag) =>
      takesPrefix(tag) && !held.has(tag.name)
        ? `${tag.category}:${tag.name}`
        : tag.name,
    )
    .join(" ");
});

/** Below Builder, an account may make this many tags in a minute. */
const newTagsAtOnce = 20;
const nextMinute: Outcome = { kind: "wait", millis: 60_000 };

/** The account that posts. */
export interface Uploader {
  readonly id: unknown;
  readonly isBuilder: boolean;
}

/** The new tags among these, in the parts that the account may make at once. */
const newTagParts = Effect.fnUntraced(function* (
  client: SiteClient,
  { isBuilder }: Uploader,
  tags: ReadonlyArray<Tag>,
) {
  if (isBuilder) return [];
  const names = tags.map(({ name }) => name);
  const held = yield* listedAmong(client, ["tags", "name"], names);
  return chunksOf(
    tags.filter(({ name }) => !held.has(name)),
    newTagsAtOnce,
  );
});

/** The engine resolves an alias and drops a deprecated tag, each without a word. */
const ownPost = Effect.fnUntraced(function* (
  client: SiteClient,
  draft: Draft,
  post: PostSnapshot,
  kind: "posted" | "existing",
): Effect.fn.Return<Outcome, BumpError> {
  const categories = new Map(post.tags.map((tag) => [tag.name, tag.category]));
  const sent = tagsIn(draft);
  const missing = sent.flatMap(({ name }) =>
    categories.has(name) ? [] : name,
  );
  const aliased = yield* listedAmong(
    client,
    ["tag_aliases", "antecedent_name"],
    missing,
    { "search[status]": "active" },
  );
  const losses = [
    missing.some((name) => !aliased.has(name)) &&
      "a tag that the target dropped, as deprecated or invalid",
    sent.some(
      ({ name, category }) =>
        category && (categories.get(name) ?? category) !== category,
    ) && "the category of a tag that the target has in another",
  ].filter((what) => what !== false);
  return { kind, id: post.id, tags: tagsKept(draft, post), losses };
});

const duplicateOf = Effect.fnUntraced(function* (
  client: SiteClient,
  draft: Draft,
  id: string,
  kind: "posted" | "existing" = "existing",
) {
  const read = yield* reader.thread(client, imagesBoard.id, id);
  const thread = read.kind === "ok" ? read.value.thread : undefined;
  const post = thread?.posts[0];
  if (!post || thread.removed) return takenDown(id);
  return isAsDrafted(draft, post)
    ? yield* ownPost(client, draft, post, kind)
    : leftAlone(id);
});

const createPost = Effect.fnUntraced(function* (
  client: SiteClient,
  draft: Draft,
  { asset, tags }: { asset: number; tags: string },
): Effect.fn.Return<Outcome, BumpError> {
  const { fields, shows } = draft;
  const post = {
    tag_string: tags,
    rating: ratingLetter(shows.rating),
    source: shows.sources?.[0] ?? "",
    artist_commentary: {
      original_title: fields.title,
      original_description: fields.text,
    },
  };
  const reply = yield* create(client, "posts", {
    json: { upload_media_asset_id: asset, post },
  });
  const answer = jsonOf(reply);
  const [made] =
    reply.status < 300 && idOf(answer) !== undefined
      ? readPost(answer, client.site.addresses).posts
      : [];
  if (made) return yield* ownPost(client, draft, made, "posted");
  const id = /\/posts\/(\d+)/.exec(String(reply.headers.location))?.[1];
  if (reply.status !== 302 || !id) return yield* refusalIn(client, reply);
  // Somebody posted the file between the last check and this request.
  const edit =
    "the former rating of a post that appeared during its upload: the target merged the two";
  return { kind: "existing", id, losses: [edit] };
});

const isAtWork = (record: unknown): boolean =>
  /^(?:pending|processing)$/.test(String(recordOf(record).status));

/** Gives a function that uploads a draft's file and makes a post of it. */
export const makeUploader = (client: SiteClient, uploader: Uploader) => {
  /** A draft that had to wait goes on with the upload that it has. */
  let last: { draft: Draft; id: number } | undefined;
  /** And with the tags that its post has yet to get. */
  let tagging: { draft: Draft; parts: Tag[][]; made: boolean } | undefined;

  const partsOf = (draft: Draft) =>
    tagsIn(draft).length > newTagsAtOnce
      ? newTagParts(client, uploader, tagsIn(draft))
      : Effect.succeed([]);

  /** A post of the account's own may be one that a killed run left half tagged. */
  const finishTags = Effect.fnUntraced(function* (draft: Draft, id: string) {
    if (tagging?.draft !== draft)
      tagging = { draft, parts: yield* partsOf(draft), made: false };
    const { parts, made } = tagging;
    if (parts[0]) {
      const reply = yield* addTags(
        client,
        id,
        yield* tagString(client, parts[0]),
      );
      if (reply.status >= 300) return yield* refusalIn(client, reply);
      parts.shift();
    }
    if (parts.length > 0) return nextMinute;
    return yield* duplicateOf(client, draft, id, made ? "posted" : "existing");
  });

  return Effect.fnUntraced(function* (
    draft: Draft,
    upload: Upload,
  ): Effect.fn.Return<Outcome, BumpError> {
    // To post a file again would edit the post that has it.
    const md5 = draft.files[0]?.md5;
    const twin = recordOf(yield* get(client, "posts", { md5 }));
    const known = idOf(twin);
    if (known !== undefined) {
      return yield* twin.uploader_id === uploader.id && !twin.is_deleted
        ? finishTags(draft, String(known))
        : duplicateOf(client, draft, String(known));
    }
    if (last?.draft !== draft) {
      const reply = yield* create(client, "uploads", {
        multipart: [["upload[files][0]", upload]],
      });
      const id = idOf(jsonOf(reply));
      if (id === undefined) return yield* refusalIn(client, reply);
      last = { draft, id };
    }
    const [, ...parts] = yield* partsOf(draft);
    const later = new Set(parts.flat().map(({ name }) => name));
    const tags = yield* tagString(
      client,
      tagsIn(draft).filter(({ name }) => !later.has(name)),
    );
    // It names any post that has the file, so nothing comes between it and the post.
    const state = recordOf(yield* get(client, `uploads/${last.id}`));
    const assets = listOf(state.upload_media_assets) ?? [];
    if ([state, ...assets].some(isAtWork)) return { kind: "wait" };
    const [first] = assets;
    const { status, error, media_asset } = recordOf(first);
    const asset = idOf(first);
    if (asset === undefined || status !== "active" || assets.length > 1)
      return fileRefused(
        unfit,
        wordsOf(state.error ?? error ?? `${assets.length} files in one`),
      );
    const late = idOf(recordOf(media_asset).post);
    if (late !== undefined)
      return yield* duplicateOf(client, draft, String(late));
    const outcome = yield* createPost(client, draft, { asset, tags });
    if (outcome.kind !== "posted" || parts.length === 0) return outcome;
    tagging = { draft, parts, made: true };
    return nextMinute;
  });
};
