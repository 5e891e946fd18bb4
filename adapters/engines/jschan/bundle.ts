import { randomBytes } from "node:crypto";
import * as Stream from "effect/Stream";
import type { Exporter } from "../../../core/index.ts";
import { type Bundle, bundleEntries } from "../../kit/imageboard/bundle.ts";
import {
  type ConvertedThread,
  type Destination,
  digest,
} from "../../kit/imageboard/converted.ts";
import { copyCommands, type Facts } from "../../kit/imageboard/guide.ts";
import {
  extendedJson,
  loadCommands,
  mongoRecords,
} from "../../kit/imageboard/mongo.ts";
import { postsOf } from "../../kit/imageboard/numbered.ts";
import { merge } from "./loader.ts";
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
    return {
      ...recordOf(post),
      password: null,
      ip: { raw: address, cloak: address, type: 3 },
      reports: [],
      globalreports: [],
      // Poster ids are hashes of this and an address, so it must not be guessable.
      ...(post === thread.opening && {
        salt: randomBytes(128).toString("base64"),
      }),
    };
  });
};

const records = ({ facts, losses, threads, files }: Bundle) => {
  const to = { uri: facts.uri, root: "/", losses };
  const collections = {
    posts: Stream.map(threads(losses), (thread) => documentsOf(thread, to)),
    files: Stream.map(files, (file) => [
      {
        _id: filenameOf(file),
        count: file.uses,
        exts: file.preview ? [thumbextension] : [],
        size: file.size,
      },
    ]),
  };
  return mongoRecords(facts, collections, merge);
};

const steps = ({ uri, threads, mostReplies }: Facts): string => `## Steps

You need \`mongoimport\` and \`mongosh\`.

1. Create the board /${uri}/ on the site, if it is not there.

2. Raise these global limits first. The load raises the board's own to fit and turns its early 404 off, since **the next new thread deletes every thread beyond them**. But saving the board's settings brings them back under the global ones, and prunes at once.

| Global limit | Its maximum needs |
|---|---|
| Thread limit | ${threads} more than the board has threads |
| Reply limit | more than ${mostReplies}, or the longest thread takes no reply and a cyclic one is cut |

3. Stop jschan. Name its folder and its database (\`dbURL\` in \`configs/secrets.js\`).

\`\`\`sh
SITE=/opt/jschan
DB=mongodb://jschan:PASSWORD@127.0.0.1:27017/jschan
\`\`\`

4. Load the documents.

\`\`\`sh
${loadCommands(["posts", "files"])}
\`\`\`

5. Copy the media. nginx serves only the extensions that its \`jschan_common_routes.conf\` lists: add any others that \`site/static/file\` has, such as \`pdf\` and \`txt\`.

\`\`\`sh
${copyCommands("static/file", "static")}
\`\`\`

6. Drop the old pages and the cache, then start jschan. It builds its pages anew as they are asked for.

\`\`\`sh
rm -rf "$SITE"/static/html/${uri} "$SITE"/static/json/${uri}
(cd "$SITE" && gulp cache)
\`\`\`
`;

export const exporter: Exporter = {
  entries: (request) =>
    bundleEntries(
      {
        uriRule: {
          banned: /[^a-z0-9]/g,
          length: 50,
          allowed: "small letters and digits",
          reserved: ["all", "captcha", "file", "forms", "randombanner"],
        },
        sharesFiles: true,
        shape: () => shape,
        paths: (_uri, _post, file) => {
          const paths = pathsOf(file);
          return {
            file: `static/${paths.file}`,
            thumbnail: `static/${paths.thumbnail}`,
          };
        },
        records,
        steps,
      },
      request,
    ),
};
