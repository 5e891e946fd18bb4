import * as Schema from "effect/Schema";
import {
  digest,
  makeAttachment,
  type PostSnapshot,
  type Tag,
  type ThreadSnapshot,
  typeOfName,
} from "../../../core/index.ts";
import { imagesBoard } from "../../kit/booru/boards.ts";
import {
  asComment,
  fileAddress,
  Instant,
  type Reply,
  type Roots,
  repliesOf,
  scoreOf,
  settingOf,
  updatedAt,
} from "../../kit/booru/wire.ts";
import {
  amountOf,
  decodePost,
  detailsOf,
  field,
  isOn,
  listOf,
  numberOf,
  recordOf,
  textOf,
  type WireRecord,
} from "../../kit/imageboard/wire.ts";
import { parseBody } from "./markup.ts";

export const ratings: Readonly<Record<string, string>> = {
  g: "general",
  s: "sensitive",
  q: "questionable",
  e: "explicit",
};

export const tagCategories = [
  "artist",
  "copyright",
  "character",
  "general",
  "meta",
];

/** Until 2022 `s` meant safe. The sites of that time still let a rating be locked. */
const ratingOf = (post: WireRecord): string | undefined => {
  const letter = textOf(post.rating) ?? "";
  if (letter === "s" && "is_rating_locked" in post) return "safe";
  return Object.hasOwn(ratings, letter)
    ? ratings[letter]
    : textOf(letter)?.toLowerCase();
};

const words = (value: unknown): string[] =>
  textOf(value)?.split(" ").filter(Boolean) ?? [];

const tagsOf = (post: WireRecord): Tag[] => {
  const categories = new Map(
    tagCategories.flatMap((category) =>
      words(post[`tag_string_${category}`]).map(
        (name) => [name, category] as const,
      ),
    ),
  );
  return words(post.tag_string).map((name) => ({
    name,
    category: categories.get(name) ?? null,
  }));
};

/** A restricted post is listed without its hash and its addresses. */
const fileOf = (post: WireRecord, id: string, roots: Roots) => {
  const md5 = textOf(post.md5)?.toLowerCase();
  const name = `${md5 ?? id}.${textOf(post.file_ext) ?? "bin"}`;
  const addresses = (address: unknown) =>
    [textOf(address) ?? []].flat().map((one) => fileAddress(roots, one));
  const urls = addresses(post.file_url);
  return makeAttachment({
    name,
    urls,
    thumbnailUrls: addresses(post.preview_file_url),
    mime: typeOfName(name),
    width: amountOf(post.image_width),
    height: amountOf(post.image_height),
    duration: amountOf(recordOf(post.media_asset).duration),
    removed: urls.length === 0 && isOn(post.is_banned),
    claims: { size: amountOf(post.file_size), md5 },
  });
};

const bodyOf = (
  roots: Roots,
  board: string,
  markup: string | null | undefined,
) => ({
  body: parseBody(markup ?? "", settingOf(roots, board)),
  markup,
});

const nameOf = (user: unknown): string | undefined =>
  textOf(recordOf(user).name);

/** How many milliseconds each frame of an ugoira shows. Its zip does not say. */
export const frameDelays = (post: WireRecord) => {
  const { metadata } = recordOf(post.media_metadata);
  const delays =
    listOf(recordOf(metadata)["Ugoira:FrameDelays"]) ??
    listOf(recordOf(post.pixiv_ugoira_frame_data).data)?.map(
      (frame) => recordOf(frame).delay,
    );
  return delays?.length ? delays : undefined;
};

const Post = Schema.Struct({
  id: Schema.optional(field.postNumber),
  created_at: Instant,
  tag_string: field.needed(
    (value) => (typeof value === "string" ? value : undefined),
    "a list of tags",
  ),
  source: field.written,
  score: field.hint(scoreOf),
});

const readOpening = (raw: unknown, roots: Roots): PostSnapshot =>
  decodePost(Post, raw, (wire, post) => {
    const said = recordOf(post.artist_commentary);
    const translation = {
      title: textOf(said.translated_title),
      description: textOf(said.translated_description),
    };
    // From 2020 to 2022 a restricted post was listed without even its id.
    const id =
      wire.id ?? `restricted-${digest([wire.created_at, post.uploader_id])}`;
    return {
      id,
      time: wire.created_at,
      name: nameOf(post.uploader) ?? textOf(post.uploader_name),
      subject: textOf(said.original_title) ?? translation.title,
      ...bodyOf(
        roots,
        imagesBoard.id,
        textOf(said.original_description) ?? translation.description,
      ),
      tags: tagsOf(post),
      rating: ratingOf(post),
      sources: wire.source ? [wire.source] : [],
      score: wire.score,
      details: {
        updated: updatedAt(post),
        faves: amountOf(post.fav_count),
        uploaderId: amountOf(post.uploader_id),
        parent: numberOf(post.parent_id) ?? null,
        pending: isOn(post.is_pending),
        frameDelays: frameDelays(post),
        translation:
          translation.title || translation.description
            ? detailsOf(translation)
            : undefined,
        notes:
          Array.isArray(post.notes) && post.notes.length > 0
            ? post.notes
            : undefined,
      },
      files: [fileOf(post, id, roots)],
    };
  });

const Message = Schema.Struct({
  id: field.postNumber,
  created_at: Instant,
  body: field.written,
  score: field.hint(scoreOf),
});

/** A comment or a forum post. */
export const readMessage = (
  raw: unknown,
  roots: Roots,
  board: string,
): PostSnapshot =>
  decodePost(Message, raw, (wire, record) => ({
    id: wire.id,
    time: wire.created_at,
    name: nameOf(record.creator) ?? textOf(record.creator_name),
    ...bodyOf(roots, board, wire.body),
    score: wire.score,
    details: { userId: amountOf(record.creator_id) },
  }));

export const isDeleted = (raw: unknown): boolean =>
  isOn(recordOf(raw).is_deleted);

export const readComment = (raw: unknown, roots: Roots): Reply =>
  asComment(readMessage(raw, roots, imagesBoard.id), isDeleted(raw));

export const removalOf = (raw: unknown) =>
  isDeleted(raw) ? { removed: { note: null } } : {};

/** A post as a thread, with all its comments if they are given. A deleted post is still served whole. */
export const readPost = (
  raw: unknown,
  roots: Roots,
  comments?: ReadonlyArray<unknown>,
): ThreadSnapshot => {
  const opening = readOpening(raw, roots);
  const { posts, deletedPosts } = repliesOf(
    (comments ?? []).map((one) => readComment(one, roots)),
  );
  const extent = comments ? "whole" : "partial";
  return {
    id: opening.id,
    flags: {},
    extent,
    posts: [opening, ...posts],
    deletedPosts,
    ...removalOf(raw),
  };
};
