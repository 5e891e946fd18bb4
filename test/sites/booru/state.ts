import { createHash } from "node:crypto";
import { picture } from "../../../cli/demo/picture.ts";
import { steppingClock } from "../model.ts";

export interface Image {
  id: number;
  created: number;
  updated: number;
  /** On Philomena the rating is one of them. */
  tags: string[];
  /** Danbooru's letter. */
  rating: string;
  sources: string[];
  title: string;
  description: string;
  uploader: string | null;
  score: number;
  name: string;
  format: string;
  width: number;
  height: number;
  bytes: Buffer;
  /** The bytes as uploaded, where the site serves others. */
  original?: Buffer;
  deleted?: { reason: string | null; into?: number };
  /** Philomena: in no search until then. Danbooru: pending. */
  approved: boolean;
  processed: boolean;
  /** Danbooru lists it without its file, below Gold. */
  restricted?: boolean;
  /** Of a Danbooru ugoira's frames. */
  delays?: number[];
  /** Laid over its JSON. */
  wire?: object;
}

export interface Message {
  id: number;
  created: number;
  updated: number;
  author: string;
  body: string;
  hidden?: boolean;
  destroyed?: boolean;
  /** Laid over its JSON. */
  wire?: object;
}

export interface Comment extends Message {
  image: number;
}

export interface Topic {
  id: number;
  forum: string;
  slug: string;
  title: string;
  updated: number;
  sticky?: boolean;
  locked?: boolean;
  hidden?: boolean;
  posts: Message[];
}

/** What a gallery or a pool has besides its images. */
export interface Gallery {
  title: string;
  description: string;
  updated: number;
  /** Philomena forgets it; Danbooru still lists it. */
  deleted?: boolean;
  /** Philomena: its page begins with the lowest position. */
  reversed?: boolean;
}

export interface Note {
  id: number;
  image: number;
  x: number;
  y: number;
  width: number;
  height: number;
  body: string;
  is_active: boolean;
  created: number;
  updated: number;
}

export interface Account {
  name: string;
  key: string;
  level: "member" | "gold" | "admin";
  /** Philomena: its current filter. */
  filter?: number;
  safeMode?: boolean;
}

export const mimes = {
  png: "image/png",
  jpg: "image/jpeg",
  gif: "image/gif",
  svg: "image/svg+xml",
  webm: "video/webm",
  webp: "image/webp",
  mp4: "video/mp4",
  txt: "text/plain",
  zip: "application/zip",
};

export const hashOf = (algorithm: string, bytes: Buffer) =>
  createHash(algorithm).update(bytes).digest("hex");

/** What every booru holds, and what its users and moderators can do to it. */
export const makeBooru = ({ now = steppingClock(), retagIsUpdate = false }) => {
  const images = new Map<number, Image>();
  const comments: Comment[] = [];
  const counts = new Map<number, number>();
  const topics: Topic[] = [];
  const tags = new Map<
    string,
    { id: number; name: string; category: string | null }
  >();
  const galleries = new Map<number, number[]>();
  const galleryFacts = new Map<number, Gallery>();
  const notes: Note[] = [];
  const last = { image: 0, post: 0 };

  const tag = (name: string, category?: string) => {
    if (!tags.has(name))
      tags.set(name, { id: tags.size + 1, name, category: null });
    return Object.assign(tags.get(name), category && { category });
  };
  const edit = (id: number, change: Partial<Image>) => {
    for (const name of change.tags ?? []) tag(name);
    return Object.assign(images.get(id), { updated: now() }, change);
  };
  const message = (id: number, given) => {
    const created = given.created ?? now();
    return {
      id,
      created,
      updated: created,
      author: "reader",
      body: `Message ${id}`,
      ...given,
    };
  };
  const addReply = (topic: Topic, given: Partial<Message> = {}) => {
    const post: Message = message(++last.post, given);
    topic.posts.push(post);
    topic.updated = post.created;
    return post;
  };

  return {
    now,
    images,
    comments,
    topics,
    tags,
    accounts: [] as Account[],
    /** Galleries, or pools: the ids of their images, in order. */
    galleries,
    allGalleries: () =>
      [...galleries].map(([id, images]) => ({
        id,
        images,
        title: `Gallery ${id}`,
        description: "",
        updated: 0,
        ...galleryFacts.get(id),
      })),
    /** Makes or changes one. To reorder it on Philomena, which is no update, set `galleries`. */
    setGallery: (id: number, ids: number[], change: Partial<Gallery> = {}) => {
      galleries.set(id, ids);
      galleryFacts.set(id, {
        ...galleryFacts.get(id),
        updated: now(),
        ...change,
      });
    },
    notes,
    /** Danbooru's. It does not move the image's `updated_at`. */
    addNote: (image: number, given: Partial<Note> = {}): Note => {
      const { id, created, updated } = message(notes.length + 1, {});
      const box = { x: 2, y: 2, width: 8, height: 4, body: `Note ${id}` };
      notes.push({
        id,
        image,
        created,
        updated,
        is_active: true,
        ...box,
        ...given,
      });
      return notes.at(-1);
    },
    /** Makes a tag, or gives it a category. */
    tag,
    commentCount: (id: number) => counts.get(id) ?? 0,
    addImage: (given: Partial<Image> = {}): Image => {
      const id = given.id ?? last.image + 1;
      const created = given.created ?? now();
      const { width = 24, height = 16 } = given;
      last.image = Math.max(last.image, id);
      const image = {
        id,
        created,
        updated: created,
        tags: ["safe", "hills", "sky"],
        rating: "g",
        sources: [],
        title: "",
        description: "",
        uploader: "painter",
        score: 0,
        name: `hills-${id}.png`,
        format: "png",
        width,
        height,
        bytes: given.bytes ?? picture(id, width, height),
        approved: true,
        processed: true,
        ...given,
      };
      for (const name of image.tags) tag(name);
      images.set(id, image);
      return image;
    },
    /** Any change that moves the image's `updated_at`. */
    edit,
    retag: (id: number, names: string[]) =>
      edit(id, {
        tags: names,
        ...(!retagIsUpdate && { updated: images.get(id).updated }),
      }),
    remove: (id: number, reason = "Off topic") =>
      edit(id, { deleted: { reason } }),
    merge: (id: number, into: number) =>
      edit(id, { deleted: { reason: null, into } }),
    restore: (id: number) => edit(id, { deleted: undefined }),
    expunge: (id: number) => images.delete(id),
    /** Empties the gallery, whose numbers then begin again. */
    wipe: () => {
      images.clear();
      counts.clear();
      comments.length = 0;
      last.image = 0;
    },
    addComment: (image: number, given: Partial<Comment> = {}): Comment => {
      const comment = { image, ...message(comments.length + 1, given) };
      comments.push(comment);
      counts.set(image, (counts.get(image) ?? 0) + 1);
      return comment;
    },
    /** Edits, hides or destroys a comment or a forum post. */
    editMessage: (held: Message, change: Partial<Message>) =>
      Object.assign(held, { updated: now() }, change),
    addTopic: (forum: string, { title, body = "Opening", ...flags }): Topic => {
      const slug = title.toLowerCase().replace(/\W+/g, "-");
      const topic = {
        id: topics.length + 1,
        forum,
        slug,
        title,
        updated: 0,
        posts: [],
        ...flags,
      };
      topics.push(topic);
      addReply(topic, { body });
      return topic;
    },
    addReply,
  };
};

export type BooruState = ReturnType<typeof makeBooru>;
