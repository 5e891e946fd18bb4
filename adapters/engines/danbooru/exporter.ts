import * as Effect from "effect/Effect";
import { extensionFor } from "../../../core/index.ts";
import {
  type Comment,
  type Message,
  type Picture,
  titledBody,
} from "../../kit/booru/pictures.ts";
import { readApi } from "../../kit/booru/read-api.ts";
import { textOf } from "../../kit/drafts/header.ts";
import { sizeOf } from "../../kit/imageboard/appearance.ts";
import type { ServedFile } from "../../kit/imageboard/numbered.ts";
import { amountOf } from "../../kit/imageboard/wire.ts";
import { render, typedTitle } from "./render.ts";
import { commentSearch, hasCursor, postSearch } from "./served-search.ts";
import { ratingLetter, vocabulary } from "./vocabulary.ts";
import { tagCategories } from "./wire.ts";

const filePath = ({ id }: Picture, { md5, extension }: ServedFile) =>
  `data/original/${id}/${md5}.${extension}`;

const thumbnailPath = ({ id }: Picture, { md5 }: ServedFile) =>
  `data/180x180/${id}/${md5}.jpg`;

const commonFields = ({ id, post, deleted }: Message) => ({
  id,
  created_at: new Date(post.time).toISOString(),
  updated_at: new Date(post.edited ?? post.time).toISOString(),
  score: post.score ?? 0,
  is_deleted: deleted,
});

const tagFields = (suffix: string, tags: Picture["tags"]) => ({
  [`tag_string${suffix}`]: tags
    .map(({ name }) => name)
    .sort()
    .join(" "),
  [`tag_count${suffix}`]: tags.length,
});

/** A post has one source, so any others stand below its description. */
const commentaryOf = ({ id, post, body, sources }: Picture) => {
  const bare = { embed: null, banMessage: null, rating: null, tags: [] };
  const text = textOf({ ...post, ...bare, body, sources: sources.slice(1) });
  return {
    post_id: id,
    original_title: typedTitle(post.subject ?? ""),
    original_description: render(text),
    translated_title: "",
    translated_description: "",
  };
};

/** With its uploader and its commentary, which the engine embeds if asked to. */
const postRecord = Effect.fnUntraced(function* (picture: Picture) {
  const { post, listed, file, tags, comments } = picture;
  const { width, height } = (file && (yield* sizeOf(file))) ?? listed;
  const uploaderId = amountOf(post.details.uploaderId) ?? null;
  const lastComment = comments.at(-1);
  const inCategory = (name: string) =>
    tags.filter(({ category }) => (category ?? "general") === name);
  return {
    ...commonFields(picture),
    rating: ratingLetter(picture.ratings[0]) ?? null,
    source: picture.sources[0] ?? "",
    ...Object.assign(
      tagFields("", tags),
      ...tagCategories.map((name) => tagFields(`_${name}`, inCategory(name))),
    ),
    file_ext: file?.extension ?? extensionFor(listed),
    file_size: file?.size ?? listed.claims.size ?? null,
    image_width: width,
    image_height: height,
    fav_count: amountOf(post.details.faves) ?? 0,
    uploader_id: uploaderId,
    approver_id: null,
    parent_id: null,
    has_children: false,
    has_large: false,
    is_pending: post.details.pending === true,
    is_flagged: false,
    is_banned: false,
    last_commented_at: lastComment
      ? commonFields(lastComment).created_at
      : null,
    // The engine leaves these out where it withholds a file.
    ...(file && {
      md5: file.md5,
      file_url: `/${filePath(picture, file)}`,
      large_file_url: `/${filePath(picture, file)}`,
      preview_file_url: `/${thumbnailPath(picture, file)}`,
    }),
    uploader: { id: uploaderId, name: post.name },
    artist_commentary: commentaryOf(picture),
  };
});

const commentRecord = (comment: Comment) => {
  const { name, details } = comment.post;
  const id = amountOf(details.userId) ?? null;
  return Effect.succeed({
    ...commonFields(comment),
    post_id: comment.picture,
    body: render(titledBody(comment)),
    creator_id: id,
    updater_id: id,
    is_sticky: false,
    do_not_bump_post: false,
    creator: { id, name },
  });
};

export const exporter = readApi({
  vocabulary,
  pictures: {
    record: postRecord,
    path: (id) => `posts/${id}.json`,
    listPath: "posts.json",
    search: postSearch,
  },
  comments: {
    record: commentRecord,
    path: (id) => `comments/${id}.json`,
    listPath: "comments.json",
    search: commentSearch,
  },
  falls: hasCursor,
  filePath,
  thumbnailPath,
  thumbnail: { width: 180, height: 180, format: "jpeg" },
  mediaPattern: /^data\/\w+\/(\d{1,15})\//,
  keepsFileNames: false,
});
