import type { Served } from "../booru/site.ts";
import {
  type Account,
  type Comment,
  hashOf,
  type Image,
  type Message,
  type Topic,
} from "../booru/state.ts";

/** In the viewer's zone, as the engine gives it. */
const timeJson = (time: number) =>
  new Date(time - 4 * 3_600_000).toISOString().replace("Z", "-04:00");

const stamps = ({ created, updated }) => ({
  created_at: timeJson(created),
  updated_at: timeJson(updated),
});

/** A record's own fields, and what only `only=` can embed. */
export interface Rendered {
  fields: Record<string, unknown>;
  embeds?: Record<string, object | undefined>;
}

export const noteJson = ({ image, created, updated, ...note }): Rendered => ({
  fields: { ...note, post_id: image, ...stamps({ created, updated }) },
});

export const poolJson = (pool): Rendered => ({
  fields: {
    id: pool.id,
    name: pool.title.replaceAll(" ", "_"),
    ...stamps({ created: 0, updated: pool.updated }),
    description: pool.description,
    is_active: true,
    is_deleted: !!pool.deleted,
    post_ids: pool.images,
    category: "series",
    post_count: pool.images.length,
  },
});

const seesFile = (image: Image, account?: Account) =>
  !image.restricted || (account && account.level !== "member");

export const postJson = (
  site: Served,
  image: Image,
  account?: Account,
): Rendered => {
  const md5 = hashOf("md5", image.bytes);
  const file = `${md5.slice(0, 2)}/${md5.slice(2, 4)}/${md5}`;
  const names = image.tags.toSorted();
  const categories = [
    "general",
    "artist",
    "copyright",
    "character",
    "meta",
  ].map((category) => [
    `tag_string_${category}`,
    names
      .filter((name) => (site.tag(name).category ?? "general") === category)
      .join(" "),
  ]);
  const sizes = {
    file_ext: image.format,
    file_size: image.bytes.length,
    image_width: image.width,
    image_height: image.height,
  };
  const visible = seesFile(image, account);
  const { title, description } = image;
  return {
    fields: {
      ...((visible || !site.old) && { id: image.id }),
      ...stamps(image),
      ...sizes,
      uploader_id: 1,
      approver_id: null,
      parent_id: null,
      score: image.score,
      fav_count: 0,
      source: image.sources[0] ?? "",
      rating: image.rating,
      tag_string: names.join(" "),
      ...Object.fromEntries(categories),
      is_pending: !image.approved,
      is_flagged: false,
      is_deleted: !!image.deleted,
      is_banned: false,
      ...(site.old
        ? { is_rating_locked: false }
        : {
            media_asset: {
              id: image.id,
              ...sizes,
              duration: null,
              ...(visible && { md5 }),
            },
          }),
      ...(visible && {
        md5,
        file_url: `${site.url}data/original/${file}.${image.format}`,
        large_file_url: `${site.url}data/sample/${file}.jpg`,
        preview_file_url: `${site.url}data/180x180/${file}.jpg`,
      }),
      ...image.wire,
    },
    embeds: {
      uploader: { id: 1, name: image.uploader },
      notes: site.notes
        .filter((note) => note.image === image.id)
        .map((note) => noteJson(note).fields),
      comments: site.commentCount(image.id)
        ? site.comments
            .filter((one) => one.image === image.id && !one.destroyed)
            .map((one) => commentJson(one).fields)
        : [],
      ...(site.old
        ? {
            pixiv_ugoira_frame_data: image.delays && {
              data: image.delays.map((delay, at) => ({
                file: `${at}.jpg`,
                delay,
              })),
            },
          }
        : {
            media_metadata: {
              media_asset_id: image.id,
              metadata: { "Ugoira:FrameDelays": image.delays },
            },
          }),
      artist_commentary:
        title || description
          ? {
              post_id: image.id,
              original_title: title,
              original_description: description,
              translated_title: "",
              translated_description: "",
            }
          : undefined,
    },
  };
};

const messageJson = (message: Message, place: object): Rendered => {
  const always = {
    id: message.id,
    ...place,
    ...stamps(message),
    is_deleted: !!message.hidden,
    ...message.wire,
  };
  return message.hidden
    ? { fields: always }
    : {
        fields: { ...always, creator_id: 2, updater_id: 2, body: message.body },
        embeds: { creator: { id: 2, name: message.author } },
      };
};

export const commentJson = (comment: Comment) =>
  messageJson(comment, { post_id: comment.image });

export const forumPostJson = (post: Message, topic: Topic) =>
  messageJson(post, { topic_id: topic.id });

export const topicJson = (topic: Topic): Rendered => ({
  fields: {
    id: topic.id,
    title: topic.title,
    creator_id: 2,
    category_id: 0,
    min_level: 0,
    ...stamps({ created: topic.posts[0].created, updated: topic.updated }),
    response_count: topic.posts.length - 1,
    is_sticky: !!topic.sticky,
    is_locked: !!topic.locked,
    is_deleted: !!topic.hidden,
  },
});

/** `only=` replaces the usual fields, and skips a name that it does not know. */
export const pick = ({ fields, embeds }: Rendered, only: string | null) => {
  if (!only) return fields;
  const entries = [...only.matchAll(/(\w+)(?:\[([^\]]*)\])?/g)].map(
    ([, name, inner]) => {
      const value = name in fields ? fields[name] : embeds?.[name];
      const part = (one) => (one && inner ? pick({ fields: one }, inner) : one);
      return [name, Array.isArray(value) ? value.map(part) : part(value)];
    },
  );
  return Object.fromEntries(entries);
};
