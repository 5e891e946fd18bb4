import { randomBytes } from "node:crypto";
import * as Stream from "effect/Stream";
import type { Exporter } from "../../../core/index.ts";
import { type Bundle, bundleEntries } from "../../kit/imageboard/bundle.ts";
import {
  type ConvertedPost,
  type ConvertedThread,
  type Destination,
  digest,
} from "../../kit/imageboard/converted.ts";
import type { FileUses } from "../../kit/imageboard/file-uses.ts";
import { copyCommands, type Facts } from "../../kit/imageboard/guide.ts";
import {
  extendedJson,
  loadCommands,
  mongoRecords,
  objectId,
} from "../../kit/imageboard/mongo.ts";
import {
  fileCount,
  type ServedFile,
  unreported,
} from "../../kit/imageboard/numbered.ts";
import { merge } from "./loader.ts";
import { fileOf, flagsOf, pathsOf, postOf, shape } from "./records.ts";

const { date, id } = extendedJson;

/** The id of an `fs.files` document, which also names its bytes on disk. */
const mediaId = (path: string): string => digest(path).slice(0, 24);

const onDisk = (path: string): string => {
  const name = mediaId(path);
  return `media/${name.slice(-3)}/${name}`;
};

const postingOf = (post: ConvertedPost, thread: number, to: Destination) => ({
  _id: id(objectId(post.time, digest(to.uri, post.number))),
  boardUri: to.uri,
  threadId: thread,
  ...postOf(post, to, extendedJson),
  ...(post.files.length > 0 && {
    files: post.files.map((file) => ({ ...fileOf(file), sha256: file.sha256 })),
  }),
});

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
    return {
      ...postingOf({ ...post, time: last }, thread.number, to),
      postId: post.number,
    };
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

const records = ({ facts, losses, threads, files }: Bundle) => {
  const to = { uri: facts.uri, root: "/", losses };
  const now = Date.now();
  const collections = {
    threads: Stream.map(threads(losses), (one) => [threadOf(one, to)]),
    posts: Stream.map(threads(unreported), (one) => repliesOf(one, to)),
    uploadReferences: Stream.map(files, (file) => [referenceOf(file)]),
    "fs.files": Stream.map(files, (file) => storedFilesOf(file, now)),
  };
  return mongoRecords(facts, collections, merge);
};

const steps = ({ uri, threads, files, mostReplies }: Facts) => `## Steps

For LynxChan 2.4 or later. You need \`mongoimport\` and \`mongosh\`.

1. Create the board /${uri}/ on the site, if it is not there.

2. Raise these global settings first: **the next new thread deletes every thread beyond the limit**. Check that the board's own settings set no lower limit, and leave its early 404 off.

| Setting | Needs |
|---|---|
| \`maxThreadCount\` | ${threads} more than the board has threads |
| \`fileLimit\` | ${files} more than the site has files |
| \`autoSageLimit\` | more than ${mostReplies}, or the longest thread stops bumping and a cyclic one is cut |

3. Stop LynxChan. Name its \`src/be\` folder and its database (see \`settings/db.json\`).

\`\`\`sh
SITE=/srv/LynxChan/src/be
DB=mongodb://127.0.0.1:27017/lynxchan
\`\`\`

4. Load the documents.

\`\`\`sh
${loadCommands(["threads", "posts", "uploadReferences", "fs.files"])}
\`\`\`

5. Copy the media. It is served from disk, whatever \`diskMedia\` says.

\`\`\`sh
${copyCommands("media", "settings")}
\`\`\`

6. Start LynxChan. It builds its pages anew as they are asked for.
`;

export const exporter: Exporter = {
  entries: (request) =>
    bundleEntries(
      {
        uriRule: {
          banned: /\W/g,
          length: 32,
          allowed: 'letters, digits and "_"',
        },
        sharesFiles: true,
        shape: () => shape,
        paths: (_uri, _post, file) => {
          const paths = pathsOf(file);
          return {
            file: onDisk(paths.file),
            thumbnail: onDisk(paths.thumbnail),
          };
        },
        records,
        steps,
      },
      request,
    ),
};
