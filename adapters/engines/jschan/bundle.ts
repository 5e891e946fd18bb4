import { randomBytes } from "node:crypto";
import * as Stream from "effect/Stream";
import {
  type Bundle,
  type BundleDialect,
  bundleEntries,
  bundleExporter,
} from "../../kit/bundle/bundle.ts";
import { type BoardFacts, copyCommands } from "../../kit/bundle/guide.ts";
import {
  documentLines,
  loadCommands,
  mongoRecords,
} from "../../kit/bundle/mongo-load.ts";
import {
  type ConvertedThread,
  type Destination,
  digest,
} from "../../kit/imageboard/converted.ts";
import { extendedJson } from "../../kit/imageboard/mongo.ts";
import { extended, postsOf } from "../../kit/imageboard/numbered.ts";
import { installer } from "./installer.ts";
import { loader } from "./loader.ts";
import { pages } from "./pages.ts";
import {
  filenameOf,
  pathsOf,
  recorderFor,
  shape,
  thumbextension,
} from "./records.ts";

const documentsOf = (thread: ConvertedThread, to: Destination) => {
  const recordOf = recorderFor(thread, to, extendedJson);
  return postsOf(thread).map((post) => {
    // jschan's form for a forgotten address. "Delete by IP" takes all that share one.
    const address = `${digest(to.uri, post.number).slice(0, 16)}.PRUNED`;
    return extended(recordOf(post), {
      password: null,
      ip: { raw: address, cloak: address, type: 3 },
      reports: [],
      globalreports: [],
      // Poster ids are hashes of this and an address, so it must not be guessable.
      ...(post === thread.opening && {
        salt: randomBytes(128).toString("base64"),
      }),
    });
  });
};

const records = ({ boards, text, files }: Bundle) => {
  const collections = {
    posts: text("posts"),
    files: Stream.map(files, (file) =>
      documentLines([
        {
          _id: filenameOf(file),
          count: file.uses,
          exts: file.preview ? [thumbextension] : [],
          size: file.size,
        },
      ]),
    ),
  };
  return mongoRecords(boards, collections, loader);
};

const steps = (
  boards: ReadonlyArray<BoardFacts>,
): string => `You need \`mongoimport\` and \`mongosh\`.

1. Stop jschan. Name its folder and its database (\`dbURL\` in \`configs/secrets.js\`).

\`\`\`sh
SITE=/opt/jschan
DB=mongodb://jschan:PASSWORD@127.0.0.1:27017/jschan
\`\`\`

2. Load the documents. This creates the boards that the site lacks. It raises a board's thread and reply limits to fit and turns its early 404 off, since **the next new thread deletes every thread beyond them**. If the global limits are too low for that, it names them and changes nothing.

\`\`\`sh
${loadCommands(["posts", "files"])}
\`\`\`

3. Copy the media. nginx serves only the extensions that its \`jschan_common_routes.conf\` lists: add any others that \`site/static/file\` has, such as \`zip\`.

\`\`\`sh
${copyCommands(["static/file"], "static")}
\`\`\`

4. Drop the old pages and the cache, then start jschan. It builds its pages anew as they are asked for.

\`\`\`sh
${boards.map(({ uri }) => `rm -rf "$SITE"/static/html/${uri} "$SITE"/static/json/${uri}`).join("\n")}
(cd "$SITE" && gulp cache)
\`\`\`
`;

const dialect: BundleDialect = {
  uriRule: {
    banned: /[^a-z0-9]/g,
    length: 50,
    allowed: "small letters and digits",
    reserved: ["all", "captcha", "file", "forms", "randombanner"],
  },
  pages,
  sharesFiles: true,
  shape: () => shape,
  paths: (_uri, _post, file) => pathsOf(file),
  onDisk: (path) => `static/${path}`,
  texts: { posts: (thread, to) => documentLines(documentsOf(thread, to)) },
  records,
  installer,
  steps,
};

export const exporter = bundleExporter((request) =>
  bundleEntries(dialect, request),
);
