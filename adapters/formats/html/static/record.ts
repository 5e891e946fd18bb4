import { type File, makeAttachment } from "../../../../core/model/file.ts";
import { makePost, type Post } from "../../../../core/model/post.ts";
import { postLinks } from "../../../../core/model/text.ts";
import type {
  FullThread,
  PostRef,
  ThreadRef,
} from "../../../../core/model/thread.ts";
import type { FarQuotes } from "../quotes.ts";

/** A thread with what it takes to match its posts, and to show them as its page does. */
export interface ThreadRecord {
  readonly thread: FullThread;
  /** From the top of the site. */
  readonly folder: string;
  /** Their names in the folder, by their files' hashes. */
  readonly thumbnails?: Readonly<Record<string, string | undefined>>;
  /** The quotes that leave it, each by its place among all its quotes. */
  readonly far?: ReadonlyArray<[place: number, to: PostRef, folder: string]>;
}

const isPurged = ({ state }: File): boolean => state === "blocked";

/** What was purged stays out, even of a site that shows what moderators removed. */
export const withoutPurged = (thread: FullThread): FullThread => ({
  ...thread,
  posts: thread.posts.map((post) =>
    post.files.some(isPurged)
      ? { ...post, files: post.files.filter((file) => !isPurged(file)) }
      : post,
  ),
});

export const quotesIn = (thread: FullThread) =>
  thread.posts.flatMap((post) => postLinks(post.body));

export const placedQuotes = (
  thread: FullThread,
  far: FarQuotes,
  folderOf: (ref: ThreadRef) => string,
): ThreadRecord["far"] =>
  far.size === 0
    ? undefined
    : quotesIn(thread).flatMap((quote, place) => {
        const to = far.get(quote);
        return to ? [[place, to, folderOf(to.thread)]] : [];
      });

/** What only this archive knows, what no result shows, and what is costly to ship. */
const unshown = new Set(
  "raw revisions markup seen stateSince wholeAt listedPosts note problem origin timePrecision urls thumbnailUrls reason banned".split(
    " ",
  ),
);

/** `restored` puts these back. A text or a style's children may be empty, and stay. */
const isUsual = (key: string, value: unknown): boolean =>
  value === null ||
  value === undefined ||
  value === false ||
  (key !== "children" && Array.isArray(value) && value.length === 0);

/** JSON with sorted keys, so that it is the same however the thread came into the archive. */
export const shortJson = (value: unknown): string => {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(shortJson)}]`;
  let members = "";
  for (const key of Object.keys(value).sort()) {
    const member: unknown = Reflect.get(value, key);
    if (unshown.has(key) || isUsual(key, member)) continue;
    members += `${members && ","}${JSON.stringify(key)}:${shortJson(member)}`;
  }
  return `{${members}}`;
};

const shownOf = (post: Post) => {
  const { numberInThread, writtenOnArchive } = post.details;
  const isPlain = typeof numberInThread !== "string" && !writtenOnArchive;
  return {
    ...post,
    details: isPlain
      ? undefined
      : {
          numberInThread: typeof numberInThread === "string" && numberInThread,
          writtenOnArchive: writtenOnArchive === true,
        },
  };
};

export const recordText = (record: ThreadRecord): string =>
  shortJson({
    ...record,
    thread: {
      ...record.thread,
      posts: record.thread.posts.map(shownOf),
    },
  });

const restoredPost = (post: Post): Post => ({
  ...makePost(post),
  state: post.state,
  stateSince: 0,
  seen: 0,
  revisions: [],
  tags: (post.tags ?? []).map(({ name, category = null }) => ({
    name,
    category,
  })),
  files: (post.files ?? []).map((file) => ({
    ...makeAttachment({ ...file, urls: [] }),
    state: file.state,
    sha256: file.sha256 ?? null,
    md5: file.md5 ?? null,
    size: file.size ?? null,
    thumbnail: file.thumbnail ?? null,
    standIn: file.standIn && {
      ...file.standIn,
      mime: file.standIn.mime ?? null,
    },
    reason: null,
  })),
});

/** The whole record, from the parsed `recordText`. */
export const restored = (record: ThreadRecord): ThreadRecord => ({
  ...record,
  thread: { ...record.thread, posts: record.thread.posts.map(restoredPost) },
});
