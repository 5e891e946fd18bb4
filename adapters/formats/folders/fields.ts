import type { StoredFile } from "../../../core/model/file.ts";
import { extensionFor, extensionOf } from "../../../core/model/media-type.ts";
import type { Post } from "../../../core/model/post.ts";
import { plainText } from "../../../core/model/text.ts";
import type { FullThread } from "../../../core/model/thread.ts";

export type Value = string | ReadonlyArray<string> | Date | null;

/** What is being named. For a thread's folder, `post` is its first. */
export interface Subject {
  readonly thread: FullThread;
  readonly post: Post;
  readonly file?: StoredFile;
}

export interface Field {
  readonly of: "thread" | "post" | "file";
  readonly summary: string;
  readonly kind?: "date" | "list";
  readonly read: (subject: Subject) => Value;
}

type Plain = Value | number | boolean | undefined;

const asValue = (plain: Plain): Value => {
  if (typeof plain === "boolean") return plain ? "yes" : null;
  return typeof plain === "number" ? String(plain) : (plain ?? null);
};

const ofThread = (
  summary: string,
  read: (thread: FullThread, opening: Post | undefined) => Plain,
  kind?: Field["kind"],
): Field => ({
  of: "thread",
  summary,
  kind,
  read: ({ thread }) => {
    const [first] = thread.posts;
    return asValue(read(thread, first?.id === thread.opId ? first : undefined));
  },
});

const ofPost = (
  summary: string,
  read: (post: Post) => Plain,
  kind?: Field["kind"],
): Field => ({
  of: "post",
  summary,
  kind,
  read: ({ post }) => asValue(read(post)),
});

const ofFile = (
  summary: string,
  read: (file: StoredFile, post: Post) => Plain,
): Field => ({
  of: "file",
  summary,
  read: ({ file, post }) => asValue(file && read(file, post)),
});

/** The uploader's name, with an extension if it has none. */
const fileName = (file: StoredFile): string =>
  extensionOf(file.name) === null
    ? `${file.name || file.sha256.slice(0, 16)}.${extensionFor(file)}`
    : file.name;

/** Danbooru gives a tag a category, where Philomena gives it a prefix. */
const tagged = (kinds: ReadonlyArray<string>) => (post: Post) =>
  post.tags.flatMap(({ name, category }) => {
    const prefix = kinds.find((kind) => name.startsWith(`${kind}:`));
    if (prefix) return name.slice(prefix.length + 1);
    return kinds.includes(category ?? "") ? name : [];
  });

export const fields: Readonly<Record<string, Field>> = {
  site: ofThread("the site's name", (thread) => thread.site),
  board: ofThread("the board's name", (thread) => thread.board),
  thread: ofThread("the thread's number", (thread) => thread.id),
  subject: ofThread("the opening post's subject", (_, post) => post?.subject),
  text: ofThread(
    "the opening post's text",
    (_, post) => post && plainText(post.body),
  ),
  threadDate: ofThread(
    "when the thread began",
    (thread) => new Date(thread.time),
    "date",
  ),
  state: ofThread("live, archived, gone or deleted", (thread) => thread.state),
  sticky: ofThread("yes, if it is pinned", (thread) => thread.sticky),
  locked: ofThread("yes, if it is locked", (thread) => thread.locked),
  post: ofPost("the post's number", (post) => post.id),
  postSubject: ofPost("the post's subject", (post) => post.subject),
  postText: ofPost("the post's text", (post) => plainText(post.body)),
  date: ofPost("when it was posted", (post) => new Date(post.time), "date"),
  name: ofPost("the poster's name", (post) => post.name),
  trip: ofPost("the tripcode", (post) => post.trip),
  posterId: ofPost("the poster's id in the thread", (post) => post.posterId),
  flag: ofPost("the flag's name", (post) => post.flag?.name),
  tags: ofPost("every tag", (post) => post.tags.map((tag) => tag.name), "list"),
  artists: ofPost("the artist tags", tagged(["artist"]), "list"),
  characters: ofPost("the character tags", tagged(["character", "oc"]), "list"),
  rating: ofPost("a booru's rating", (post) => post.rating),
  score: ofPost("a booru's score", (post) => post.score),
  filename: ofFile("the uploader's name for it, with its extension", fileName),
  stem: ofFile("that name without its extension", (file) =>
    fileName(file).replace(/\.[^.]*$/, ""),
  ),
  ext: ofFile("the extension that fits its bytes", extensionFor),
  index: ofFile(
    "its place in the post, from 1",
    (file, post) => post.files.indexOf(file) + 1,
  ),
  type: ofFile(
    "image, video, audio, text or application",
    (file) => file.mime?.split("/")[0],
  ),
  sha256: ofFile("its SHA-256", (file) => file.sha256),
  md5: ofFile("its MD5", (file) => file.md5),
  size: ofFile("its size in bytes", (file) => file.size),
  width: ofFile("its width in pixels", (file) => file.width),
  height: ofFile("its height in pixels", (file) => file.height),
  spoiler: ofFile("yes, if it is spoilered", (file) => file.spoiler),
};
