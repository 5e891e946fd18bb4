import { randomBytes } from "node:crypto";
import * as Stream from "effect/Stream";
import {
  type Bundle,
  type BundleDialect,
  bundleEntries,
  bundleExporter,
} from "../../kit/bundle/bundle.ts";
import type { FileUses } from "../../kit/bundle/file-uses.ts";
import { type BoardFacts, copyCommands } from "../../kit/bundle/guide.ts";
import {
  documentLines,
  loadCommands,
  mongoRecords,
} from "../../kit/bundle/mongo-load.ts";
import {
  type ConvertedPost,
  type ConvertedThread,
  type Destination,
  digest,
} from "../../kit/imageboard/converted.ts";
import { extendedJson, objectId } from "../../kit/imageboard/mongo.ts";
import {
  extended,
  fileCount,
  type ServedFile,
} from "../../kit/imageboard/numbered.ts";
import { installer } from "./installer.ts";
import { loader } from "./loader.ts";
import { pages } from "./pages.ts";
import {
  escapeField,
  fileOf,
  flagsOf,
  pathsOf,
  postOf,
  shape,
} from "./records.ts";

const { date, id } = extendedJson;

/** The id of an `fs.files` document, which also names its bytes on disk. */
const mediaId = (path: string): string => digest(path).slice(0, 24);

const onDisk = (path: string): string => {
  const name = mediaId(path);
  return `media/${name.slice(-3)}/${name}`;
};

/**
 * LynxChan fills a page by replacing `__names__` in it, and does not guard every
 * field. There `$'` would copy part of the page, and a name draw in another field.
 */
const inert = (html: string): string =>
  html.replace(/\$|_(?=_)/g, (char) => `&#${char.charCodeAt(0)};`);

const postingOf = (post: ConvertedPost, thread: number, to: Destination) => {
  const fields = postOf(post, to, extendedJson);
  return {
    _id: id(objectId(post.time, digest(to.uri, post.number))),
    boardUri: to.uri,
    threadId: thread,
    ...fields,
    markdown: inert(fields.markdown),
    signedRole: fields.signedRole && inert(fields.signedRole),
    ...(fields.flagName && { flagName: inert(fields.flagName) }),
    ...(post.files.length > 0 && {
      files: post.files.map((file) => ({
        ...fileOf(file),
        sha256: file.sha256,
      })),
    }),
  };
};

const threadOf = (thread: ConvertedThread, to: Destination) => ({
  ...postingOf(thread.opening, thread.number, to),
  // Poster ids are hashes of this and an address, so it must not be guessable.
  salt: randomBytes(32).toString("hex"),
  lastBump: date(thread.bumped),
  ...flagsOf(thread),
  ...(thread.state === "archived" && { archived: true }),
  page: 1,
  latestPosts: thread.replies.slice(-5).map((post) => post.number),
  postCount: thread.replies.length,
  fileCount: fileCount(thread.replies),
});

/** LynxChan orders replies by time alone, so those of one second are spread out. */
const repliesOf = (thread: ConvertedThread, to: Destination) => {
  let last = Number.NEGATIVE_INFINITY;
  return thread.replies.map((post) => {
    const tied = post.time <= last && last - post.time < 999;
    last = tied ? last + 1 : post.time;
    const posting = postingOf({ ...post, time: last }, thread.number, to);
    return extended(posting, { postId: post.number });
  });
};

const referenceOf = (file: ServedFile & FileUses) => ({
  _id: id(mediaId(file.sha256)),
  sha256: file.sha256,
  references: file.uses,
  size: file.size,
  extension: file.extension,
  width: file.pixels?.width ?? null,
  height: file.pixels?.height ?? null,
  ...(file.preview && { hasThumb: true }),
});

const storedFilesOf = (file: ServedFile & FileUses, now: number) => {
  const stored = (filename: string, contentType: string, length: number) => ({
    _id: id(mediaId(filename)),
    filename,
    onDisk: true,
    contentType,
    metadata: { sha256: file.sha256, type: "media", lastModified: date(now) },
    length,
  });
  const paths = pathsOf(file);
  return [
    stored(paths.file, file.mime, file.size),
    ...(file.preview
      ? [stored(paths.thumbnail, "image/png", file.previewBytes)]
      : []),
  ];
};

/** For a board that the site lacks. */
const asCreated = (board: BoardFacts) => {
  const field = (text: string, length: number) =>
    inert(escapeField([...text].slice(0, length).join("")));
  return {
    ...board,
    title: field(board.title, 32),
    description: field(board.description, 128),
    salt: randomBytes(32).toString("hex"),
  };
};

const records = ({ boards, text, files }: Bundle) => {
  const now = Date.now();
  const collections = {
    threads: text("threads"),
    posts: text("posts"),
    uploadReferences: Stream.map(files, (file) =>
      documentLines([referenceOf(file)]),
    ),
    "fs.files": Stream.map(files, (file) =>
      documentLines(storedFilesOf(file, now)),
    ),
  };
  return mongoRecords(boards.map(asCreated), collections, loader);
};

const steps =
  () => `For LynxChan 2.4 or later. You need \`mongoimport\` and \`mongosh\`.

1. Raise these global settings by the figures above: **the next new thread deletes every thread beyond the limit**.

| Setting | Must be above |
|---|---|
| \`maxThreadCount\` | A board's own threads and the bundle's |
| \`fileLimit\` | The site's files and the bundle's |
| \`autoSageLimit\` | The most replies, or that thread stops bumping and a cyclic one is cut |

2. Stop LynxChan. Name its \`src/be\` folder and its database (see \`settings/db.json\`).

\`\`\`sh
SITE=/srv/LynxChan/src/be
DB=mongodb://127.0.0.1:27017/lynxchan
\`\`\`

3. Load the documents. This creates the boards that the site lacks, raises a board's own thread limit to fit, and turns its early 404 off.

\`\`\`sh
${loadCommands(["threads", "posts", "uploadReferences", "fs.files"])}
\`\`\`

4. Copy the media. It is served from disk, whatever \`diskMedia\` says.

\`\`\`sh
${copyCommands(["media"], "settings")}
\`\`\`

5. Start LynxChan. It builds its pages anew as they are asked for.
`;

const dialect: BundleDialect = {
  uriRule: { banned: /\W/g, length: 32, allowed: 'letters, digits and "_"' },
  pages,
  sharesFiles: true,
  shape: () => shape,
  paths: (_uri, _post, file) => pathsOf(file),
  onDisk,
  texts: {
    threads: (thread, to) => documentLines([threadOf(thread, to)]),
    posts: (thread, to) => documentLines(repliesOf(thread, to)),
  },
  records,
  installer,
  steps,
};

export const exporter = bundleExporter((request) =>
  bundleEntries(dialect, request),
);
