import * as Schema from "effect/Schema";
import {
  makeAttachment,
  type PostSnapshot,
  type ThreadSnapshot,
} from "../../../core/index.ts";
import { imagesBoard } from "../../kit/booru/boards.ts";
import {
  addition,
  asComment,
  fileAddress,
  hasZone,
  Instant,
  instantOf,
  noReplies,
  type Replies,
  type Reply,
  type Roots,
  scoreOf,
  settingOf,
  Texts,
} from "../../kit/booru/wire.ts";
import {
  amountOf,
  decodePost,
  field,
  numberOf,
  recordOf,
  textOf,
  type WireRecord,
} from "../../kit/imageboard/wire.ts";
import { parseBody } from "./markup.ts";
import { parseTextile } from "./textile.ts";

/** What a record does not say of itself. */
export interface Source {
  readonly roots: Roots;
  /** Whether the site's markup is Textile, whatever its age. */
  readonly textile?: boolean;
}

/** A site that leaves the zone out of its times is older than Markdown. */
const bodyOf = (
  source: Source,
  board: string,
  record: WireRecord,
  text: string | null | undefined,
) => {
  const parse =
    source.textile || !hasZone(record.created_at) ? parseTextile : parseBody;
  return {
    body: parse(text ?? "", settingOf(source.roots, board)),
    markup: text,
  };
};

/** An image can bear several. The first of these that it has is its rating. */
export const ratings = [
  "explicit",
  "questionable",
  "suggestive",
  "grimdark",
  "semi-grimdark",
  "grotesque",
  "safe",
];

const namespaces: Readonly<Record<string, string>> = {
  artist: "origin",
  colorist: "origin",
  editor: "origin",
  photographer: "origin",
  oc: "oc",
  spoiler: "spoiler",
};

/** The category that the engine gives a new tag. */
const usualCategory = (name: string): string | null => {
  const namespace = /^([a-z]+):/.exec(name)?.[1] ?? "";
  if (Object.hasOwn(namespaces, namespace))
    return namespaces[namespace] ?? null;
  return ratings.includes(name) ? "rating" : null;
};

/** By a tag's name. */
export type Categories = ReadonlyMap<string, string | null>;

const Image = Schema.Struct({
  id: field.postNumber,
  created_at: Instant,
  tags: Texts,
  description: field.written,
  uploader: field.written,
  source_url: field.written,
  source_urls: Texts,
  score: field.hint(scoreOf),
});

const fileOf = (image: WireRecord, roots: Roots) => {
  const sizes = recordOf(image.representations);
  const format =
    textOf(image.format) ?? (image.media_type === "paste" ? "txt" : "bin");
  // Until its thumbnails are made, the address answers 404.
  const full =
    image.thumbnails_generated === false
      ? undefined
      : textOf(sizes.full ?? image.view_url);
  // Every address of an SVG is that of a rendering.
  const original =
    format === "svg" ? full?.replace(/\.png(?=$|\?)/, ".svg") : full;
  const thumbnail = textOf(sizes.thumb)?.replace(/\.(webm|mp4)$/, ".gif");
  const addresses = (address?: string) =>
    address ? [fileAddress(roots, address)] : [];
  const mime = textOf(image.mime_type);
  const moves = image.animated === true || mime?.startsWith("video/");
  return makeAttachment({
    name: textOf(image.name) ?? `${image.id}.${format}`,
    urls: addresses(original),
    thumbnailUrls: addresses(original === thumbnail ? undefined : thumbnail),
    mime,
    width: amountOf(image.width),
    height: amountOf(image.height),
    duration: moves ? amountOf(image.duration) : null,
    claims: original
      ? {
          size: amountOf(image.size),
          sha512: textOf(image.sha512_hash)?.toLowerCase(),
        }
      : {},
  });
};

const readOpening = (
  raw: unknown,
  source: Source,
  categories: Categories,
): PostSnapshot =>
  decodePost(Image, raw, (wire, image) => ({
    id: wire.id,
    time: wire.created_at,
    name: wire.uploader,
    ...bodyOf(source, imagesBoard.id, image, wire.description),
    tags: wire.tags?.map((name) => ({
      name,
      category: categories.get(name) ?? usualCategory(name),
    })),
    rating: ratings.find((rating) => wire.tags?.includes(rating)),
    sources: wire.source_urls ?? (wire.source_url ? [wire.source_url] : []),
    score: wire.score,
    details: {
      comments: amountOf(image.comment_count),
      faves: amountOf(image.faves),
      upvotes: amountOf(image.upvotes),
      downvotes: amountOf(image.downvotes),
      uploaderId: amountOf(image.uploader_id),
      originalSha512: textOf(image.orig_sha512_hash),
      mediaType: textOf(image.media_type),
      locations: image.locations,
    },
    files: [fileOf(image, source.roots)],
  }));

/** Why an image is served as a stub; undefined if it is not one. */
export const removalOf = (
  raw: unknown,
): { note: string | null } | undefined => {
  const image = recordOf(raw);
  if (image.hidden_from_users !== true) return undefined;
  const target = numberOf(image.duplicate_of);
  return {
    note: target
      ? `merged into ${target}`
      : (textOf(image.deletion_reason) ?? null),
  };
};

/** An image or paste as a thread. A stub only marks the copy that is held. */
export const readImage = (
  raw: unknown,
  source: Source,
  categories: Categories = new Map(),
  comments: Replies = noReplies,
): ThreadSnapshot => {
  const removed = removalOf(raw);
  const id = numberOf(recordOf(raw).id);
  if (removed && id) return { ...addition(id), removed };
  const opening = readOpening(raw, source, categories);
  return {
    id: opening.id,
    flags: {},
    extent: "partial",
    ...comments,
    posts: [opening, ...comments.posts],
  };
};

const Message = Schema.Struct({
  id: field.postNumber,
  created_at: Instant,
  author: field.written,
  body: field.written,
});

/** A comment or a forum post. */
export const readMessage = (
  raw: unknown,
  source: Source,
  board: string,
): PostSnapshot =>
  decodePost(Message, raw, (wire, record) => ({
    id: wire.id,
    time: wire.created_at,
    name: wire.author,
    ...bodyOf(source, board, record, wire.body),
    edited: instantOf(record.edited_at),
    details: {
      userId: amountOf(record.user_id),
      editReason: textOf(record.edit_reason),
    },
  }));

export const isHidden = (raw: unknown): boolean => {
  const { body, hidden_from_users } = recordOf(raw);
  return body === null || hidden_from_users === true;
};

export const readComment = (raw: unknown, source: Source): Reply =>
  asComment(readMessage(raw, source, imagesBoard.id), isHidden(raw));

export const commentCount = (raw: unknown): number =>
  amountOf(recordOf(raw).comment_count) ?? 0;
