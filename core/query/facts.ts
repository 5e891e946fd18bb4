import type { BoardRef } from "../model/board.ts";
import type { File } from "../model/file.ts";
import { extensionFor, listedType } from "../model/media-type.ts";
import type { Post } from "../model/post.ts";
import { plainText } from "../model/text.ts";
import type { Thread } from "../model/thread.ts";
import { roundRatio } from "./amounts.ts";
import type { FileLabel, FileNumber, PostLabel, PostNumber } from "./query.ts";
import { foldLabel } from "./words.ts";

// What a query can ask of a post. The index and the plain test both read it here.

type Maybe = string | null | undefined | false;

const folded = (...values: Maybe[]): string[] =>
  values.flatMap((value) => (value ? foldLabel(value) : []));

export const idNumber = (id: string): number | null =>
  /^\d{1,15}$/.test(id) ? Number(id) : null;

export const placeOf = ({ site, board }: BoardRef): string =>
  JSON.stringify([site, board]);

export const postLabels: Readonly<
  Record<PostLabel, (post: Post, thread: Thread) => string[]>
> = {
  place: (_, thread) => [placeOf(thread)],
  site: (_, thread) => folded(thread.site),
  board: (_, thread) => folded(thread.board),
  thread: (_, thread) => folded(thread.id),
  id: ({ id }) => folded(idNumber(id) === null && id),
  name: (post) => folded(post.name),
  trip: (post) => folded(post.trip?.replace(/^!+/, "")),
  poster: (post) => folded(post.posterId),
  capcode: (post) => folded(post.capcode),
  flag: (post) => folded(post.flag?.code, post.flag?.name),
  tag: (post) => post.tags.map((tag) => foldLabel(tag.name)),
  categorized: (post) =>
    post.tags.flatMap(({ name, category }) =>
      folded(category && category !== "general" && `${category}:${name}`),
    ),
  rating: (post) => folded(post.rating),
  mark: (post, thread) =>
    folded(
      post.state,
      thread.state,
      post.id === thread.opId ? "op" : "reply",
      thread.sticky && "sticky",
      thread.locked && "locked",
      post.subject && "subject",
      post.trip && "trip",
      post.tags.length > 0 && "tag",
    ),
};

export const fileLabelsOf: Readonly<
  Record<FileLabel, (file: File) => string[]>
> = {
  type: (file) => {
    const mime = listedType(file);
    const extension = extensionFor({ name: file.name, mime });
    return folded(mime, mime?.split("/")[0], extension);
  },
  hash: ({ sha256, md5, claims }) =>
    folded(sha256, md5, claims.md5, claims.sha256, claims.sha512),
  filename: (file) => [foldLabel(file.name)],
  fileMark: (file) =>
    folded(
      "file",
      file.state,
      file.removed && "removed",
      file.spoiler && "spoiler",
    ),
};

export const postNumbers = (post: Post): Record<PostNumber, number | null> => ({
  id: idNumber(post.id),
  score: post.score,
  date: post.time,
  tagcount: post.tags.length,
});

export const fileNumbersOf = (
  file: File,
): Record<FileNumber, number | null> => {
  const { width, height } = file;
  return {
    width,
    height,
    mpixels: width && height ? (width * height) / 1e6 : null,
    ratio: width && height ? roundRatio(width, height) : null,
    filesize: file.size ?? file.claims.size ?? null,
  };
};

export const replyCount = (posts: ReadonlyArray<Post>, opId: string): number =>
  posts.reduce((sum, post) => sum + (post.id === opId ? 0 : 1), 0);

/** Besides the subject, where plain words are sought. No phrase spans two. */
export const passagesOf = (post: Post): string[] => [
  plainText(post.body),
  ...post.tags.map((tag) => tag.name),
];
