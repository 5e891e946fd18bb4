import * as Effect from "effect/Effect";
import {
  type BoardView,
  type File,
  type FullThread,
  fromPlainText,
  isStored,
  type Leaf,
  type Losses,
  mapLeaves,
  type Post,
  type PostLink,
  postLinks,
  type RichText,
  type Tag,
} from "../../../core/index.ts";
import { isUnreadable, type Numbering } from "../../../core/writing.ts";
import { identityOf, joinLines, textOf } from "../drafts/header.ts";
import type { ServedFile } from "../imageboard/numbered.ts";
import { opaque, servedType } from "../imageboard/served-type.ts";
import { commentId, commentNumber } from "./boards.ts";
import { extrasOf, sourcesOf } from "./origin.ts";
import type { TagTable } from "./tag-table.ts";

/** A post under a booru's number. Its quotes bear those numbers too. */
export interface Message {
  readonly id: number;
  readonly post: Post;
  readonly body: RichText;
  readonly deleted: boolean;
}

export interface Comment extends Message {
  readonly picture: number;
}

/** One image record of a booru. */
export interface Picture extends Message {
  readonly listed: File;
  /** Undefined if the archive lacks its bytes. */
  readonly file: ServedFile | undefined;
  readonly tags: ReadonlyArray<Tag>;
  readonly ratings: ReadonlyArray<string>;
  readonly sources: ReadonlyArray<string>;
  readonly comments: ReadonlyArray<Comment>;
}

/** A board as a booru. */
export interface Gallery {
  readonly view: BoardView;
  readonly numbering: Numbering;
  readonly table: TagTable;
  /** Added to every picture. */
  readonly tags: ReadonlyArray<Tag>;
}

/** An imageboard's post has many files, so each post has this many ids. */
export const idsPerPost = ({ board }: BoardView): number =>
  board.kind === "booru" ? 1 : 100;

/** The files that become pictures. A booru's is its latest, held or not. */
const filesOf = (view: BoardView, post: Post): Array<[number, File]> => {
  const files = [...post.files.entries()];
  return view.board.kind === "booru"
    ? files.slice(-1)
    : files.slice(0, idsPerPost(view)).filter(([, file]) => isStored(file));
};

/** The thread's posts, each with its pictures' ids, or else its id as a comment. */
const placesIn = Effect.fnUntraced(function* (
  { view, numbering }: Gallery,
  thread: FullThread,
) {
  const numberOf = yield* numbering.within(thread);
  const spread = idsPerPost(view);
  return thread.posts.flatMap((post) => {
    // Philomena has an image 0, and numbers its comments apart.
    const own = post.id === "0" ? "0" : commentNumber(post.id);
    const number = own === undefined ? numberOf(post) : Number(own);
    if (number === undefined || isUnreadable(post)) return [];
    const files = filesOf(view, post).map(([position, listed]) => ({
      id: number * spread + (position % spread),
      position,
      listed,
    }));
    return { post, number, files };
  });
});

type Places = Effect.Effect.Success<ReturnType<typeof placesIn>>;

const linkIn = (places: Places, { id }: PostLink): PostLink | undefined => {
  const place = places.findLast(({ post }) => post.id === id);
  if (!place || places.every(({ files }) => files.length === 0)) return;
  const picture = place.files[0]?.id;
  return { type: "postLink", id: `${picture ?? commentId(place.number)}` };
};

const withLinks = Effect.fnUntraced(function* (
  gallery: Gallery,
  places: Places,
  post: Post,
  losses: Losses,
) {
  const { view } = gallery;
  const links = new Map<Leaf, Leaf>();
  for (const link of postLinks(post.body).filter(({ dead }) => !dead)) {
    const near = (link.board ?? view.board.id) === view.board.id;
    let made = near ? linkIn(places, link) : undefined;
    const at = near && !made ? yield* view.locate(link, post.time) : undefined;
    const other = at && (yield* view.thread(at.thread.id, at.thread.time));
    if (other) made = linkIn(yield* placesIn(gallery, other), link);
    if (!made) losses.add("quote links to posts that are left out", post.id);
    links.set(link, made ?? { ...link, dead: true });
  }
  const body = mapLeaves(post.body, (leaf) => [links.get(leaf) ?? leaf]);
  return textOf({ ...post, body, rating: null, tags: [], sources: [] });
});

const lossesOf = (post: Post, pictures: number): string[] =>
  [
    post.files.length > pictures && "files that are not stored, or replaced",
    post.files.some(({ spoiler }) => spoiler) && "spoilers on files",
    post.revisions.length > 0 && "earlier revisions",
    post.email !== null && "an email field",
    ...identityOf({ ...post, score: null }).map(([what]) => what),
    ...extrasOf(post),
  ].filter((what) => what !== false);

/** Each file of a thread is a picture. The posts that have none are the first one's comments. */
export const picturesOf = Effect.fnUntraced(function* (
  gallery: Gallery,
  thread: FullThread,
  losses: Losses,
) {
  const { view, table } = gallery;
  const places = yield* placesIn(gallery, thread);
  const first = places.flatMap(({ files }) => files)[0]?.id;
  const placed = new Set(places.map(({ post }) => post));
  for (const post of thread.posts) {
    if (!placed.has(post)) losses.add("posts that could not be read", post.id);
    else if (first === undefined)
      losses.add("posts of threads that have no file", post.id);
  }
  if (first === undefined) return [];
  const pictures: Picture[] = [];
  const comments: Comment[] = [];
  for (const { post, number, files } of places) {
    const lose = (what: string) => losses.add(what, post.id);
    for (const what of lossesOf(post, files.length)) lose(what);
    const body = yield* withLinks(gallery, places, post, losses);
    const deleted = thread.state === "deleted" || post.state === "deleted";
    if (files.length === 0) {
      comments.push({ id: number, picture: first, post, body, deleted });
      continue;
    }
    const tags = table.tagsOf([...gallery.tags, ...post.tags], lose);
    const ratings = table.ratingsOf(post);
    if (ratings.length === 0) lose("ratings, where --rating gives none");
    for (const { id, position, listed } of files) {
      const type = servedType(listed);
      if (!isStored(listed)) lose(`files that are ${listed.state}`);
      else if (type === opaque)
        lose("file types unsafe to serve (kept as .bin)");
      pictures.push({
        id,
        post,
        body,
        deleted: deleted || listed.removed,
        listed,
        file: isStored(listed) ? { ...listed, ...type, position } : undefined,
        tags,
        ratings,
        sources: sourcesOf(view, thread, post),
        comments: id === first ? comments : [],
      });
    }
  }
  return pictures;
});

/** The text, under its subject, for a record that has no title. */
export const titledBody = ({ post, body }: Message): RichText =>
  joinLines([
    post.subject
      ? [{ type: "bold", children: fromPlainText(post.subject) }]
      : [],
    body,
  ]);
