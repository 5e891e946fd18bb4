import type { Served } from "../booru/site.ts";
import {
  type Comment,
  hashOf,
  type Image,
  type Message,
  mimes,
  type Topic,
} from "../booru/state.ts";

const timeJson = (site: Served, time: number) =>
  new Date(time).toISOString().replace(/\.\d+Z/, site.old ? "" : "Z");

export const folderOf = ({ created }: Image) => {
  const date = new Date(created);
  return `${date.getUTCFullYear()}/${date.getUTCMonth() + 1}/${date.getUTCDate()}`;
};

export const imageJson = (site: Served, image: Image) => {
  const { id, deleted, format } = image;
  const times = {
    created_at: timeJson(site, image.created),
    updated_at: timeJson(site, image.updated),
    first_seen_at: timeJson(site, image.created),
  };
  const state = {
    hidden_from_users: !!deleted,
    deletion_reason: deleted?.reason ?? null,
    duplicate_of: deleted?.into ?? null,
  };
  if (deleted) return { id, ...times, ...state };
  const shown = format === "svg" ? "png" : format;
  const sizes = [
    "thumb_tiny",
    "thumb_small",
    "thumb",
    "small",
    "medium",
    "large",
    "tall",
  ];
  return {
    id,
    ...times,
    ...state,
    width: image.width,
    height: image.height,
    aspect_ratio: image.width / image.height,
    format,
    mime_type: mimes[format],
    name: image.name,
    size: image.bytes.length,
    animated: format === "webm",
    duration: 0.04,
    sha512_hash: hashOf("sha512", image.bytes),
    orig_sha512_hash: hashOf("sha512", image.original ?? image.bytes),
    tags: image.tags,
    tag_ids: image.tags.map((name) => site.tag(name).id),
    tag_count: image.tags.length,
    uploader: image.uploader,
    uploader_id: image.uploader && 1,
    score: image.score,
    upvotes: image.score,
    downvotes: 0,
    faves: 0,
    wilson_score: 0,
    comment_count: site.commentCount(id),
    description: image.description,
    source_url: image.sources[0] ?? "",
    ...(!site.old && { source_urls: image.sources }),
    view_url: `/img/view/${folderOf(image)}/${id}__${image.tags.map(encodeURIComponent).join("_")}.${shown}`,
    representations: {
      ...Object.fromEntries(
        sizes.map((size) => [
          size,
          `/img/${folderOf(image)}/${id}/full.${shown}`,
        ]),
      ),
      full: `/img/view/${folderOf(image)}/${id}.${shown}`,
    },
    intensities: null,
    thumbnails_generated: image.processed,
    processed: image.processed,
    spoilered: false,
    ...image.wire,
  };
};

export const messageJson = (site: Served, message: Message) => ({
  id: message.id,
  author: message.author,
  user_id: 2,
  avatar: "/avatars/none.png",
  body: message.hidden ? null : message.body,
  created_at: timeJson(site, message.created),
  updated_at: timeJson(site, message.updated),
  edited_at:
    message.updated > message.created && !message.hidden
      ? timeJson(site, message.updated)
      : null,
  edit_reason: null,
  ...message.wire,
});

export const commentJson = (site: Served, comment: Comment) =>
  comment.destroyed
    ? null
    : { ...messageJson(site, comment), image_id: comment.image };

export const topicJson = (site: Served, topic: Topic) => ({
  slug: topic.slug,
  title: topic.title,
  sticky: !!topic.sticky,
  locked: !!topic.locked,
  post_count: topic.posts.filter((post) => !post.destroyed).length,
  view_count: 0,
  last_replied_to_at: timeJson(site, topic.updated),
  user_id: 2,
  author: topic.posts[0].author,
});
