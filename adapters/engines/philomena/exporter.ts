import { createHash } from "node:crypto";
import * as Effect from "effect/Effect";
import { extensionFor } from "../../../core/index.ts";
import { hashOf, readBlob } from "../../../core/writing.ts";
import {
  type Comment,
  type Picture,
  titledBody,
} from "../../kit/booru/pictures.ts";
import { readApi } from "../../kit/booru/read-api.ts";
import { timeText } from "../../kit/booru/wire.ts";
import { sizeOf } from "../../kit/imageboard/appearance.ts";
import type { ServedFile } from "../../kit/imageboard/numbered.ts";
import { amountOf, textOf } from "../../kit/imageboard/wire.ts";
import { philomenaRoutes } from "./api.ts";
import { render } from "./render.ts";
import { commentSearch, imageSearch, tagNames } from "./served-search.ts";
import { vocabulary } from "./vocabulary.ts";

const folderOf = ({ post }: Picture): string =>
  timeText(post.time).slice(0, 10).split("-").map(Number).join("/");

const filePath = (picture: Picture, { extension }: ServedFile) =>
  `img/view/${folderOf(picture)}/${picture.id}.${extension}`;

const thumbnailPath = (picture: Picture) =>
  `img/${folderOf(picture)}/${picture.id}/thumb.png`;

/** The archive keeps no ids of tags. This one is the same in every export. */
const tagId = (name: string): number =>
  createHash("sha256").update(name).digest().readUIntBE(0, 6);

const sha512For = Effect.fnUntraced(function* (file: ServedFile) {
  const { sha512, size } = file.claims;
  if (sha512 && size === file.size) return sha512;
  return yield* hashOf("sha512", file.name, yield* readBlob(file.sha256));
});

const addressesOf = (picture: Picture, file: ServedFile) => {
  const full = `/${filePath(picture, file)}`;
  const thumb = `/${thumbnailPath(picture)}`;
  const small = { thumb_tiny: thumb, thumb_small: thumb, thumb, small: thumb };
  const large = { medium: full, large: full, tall: full, full };
  return { view_url: full, representations: { ...small, ...large } };
};

const imageRecord = Effect.fnUntraced(function* (picture: Picture) {
  const { id, post, listed, file, sources } = picture;
  const { width, height } = (file && (yield* sizeOf(file))) ?? listed;
  const hash = file ? yield* sha512For(file) : null;
  const tags = tagNames(picture);
  const count = (name: string) => amountOf(post.details[name]) ?? 0;
  return {
    id,
    created_at: timeText(post.time),
    updated_at: timeText(post.edited ?? post.time),
    first_seen_at: timeText(post.time),
    name: listed.name,
    format: file?.extension ?? extensionFor(listed),
    mime_type: file?.mime ?? listed.mime,
    size: file?.size ?? listed.claims.size ?? null,
    width,
    height,
    aspect_ratio: width && height ? width / height : null,
    animated: listed.duration !== null,
    duration: listed.duration ?? 0.04,
    sha512_hash: hash,
    orig_sha512_hash: textOf(post.details.originalSha512) ?? hash,
    tags,
    tag_ids: tags.map(tagId),
    tag_count: tags.length,
    description: render(titledBody(picture)),
    source_url: sources[0] ?? "",
    source_urls: sources,
    uploader: post.name,
    uploader_id: amountOf(post.details.uploaderId) ?? null,
    score: post.score ?? 0,
    wilson_score: 0,
    upvotes: count("upvotes"),
    downvotes: count("downvotes"),
    faves: count("faves"),
    comment_count: picture.comments.length,
    intensities: null,
    spoilered: false,
    hidden_from_users: picture.deleted,
    deletion_reason: null,
    duplicate_of: null,
    processed: file !== undefined,
    thumbnails_generated: file !== undefined,
    ...(file
      ? addressesOf(picture, file)
      : { view_url: null, representations: {} }),
  };
});

const commentRecord = (comment: Comment) => {
  const { time, edited, name, details } = comment.post;
  return Effect.succeed({
    id: comment.id,
    image_id: comment.picture,
    author: name ?? "Anonymous",
    user_id: amountOf(details.userId) ?? null,
    avatar: null,
    body: render(titledBody(comment)),
    created_at: timeText(time),
    updated_at: timeText(edited ?? time),
    edited_at: edited === null ? null : timeText(edited),
    edit_reason: textOf(details.editReason) ?? null,
    ...(comment.deleted && { hidden_from_users: true }),
  });
};

const { base } = philomenaRoutes;

export const exporter = readApi({
  vocabulary,
  pictures: {
    record: imageRecord,
    path: (id) => `${base}images/${id}`,
    listPath: `${base}search/images`,
    keys: ["image", "images"],
    search: imageSearch,
  },
  comments: {
    record: commentRecord,
    path: (id) => `${base}comments/${id}`,
    listPath: `${base}search/comments`,
    keys: ["comment", "comments"],
    search: commentSearch,
  },
  filePath,
  thumbnailPath,
  thumbnail: { width: 250, height: 250, format: "png" },
  mediaPattern: /^img\/(?:view\/)?\d+\/\d+\/\d+\/(\d{1,15})[./]/,
  keepsFileNames: true,
});
