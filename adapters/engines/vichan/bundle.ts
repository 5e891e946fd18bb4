import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { type Entry, excerpt, failure } from "../../../core/index.ts";
import {
  type Bundle,
  bundleEntries,
  bundleExporter,
  siteUrlIn,
} from "../../kit/bundle/bundle.ts";
import { type BoardFacts, copyCommands } from "../../kit/bundle/guide.ts";
import type {
  ConvertedThread,
  Destination,
} from "../../kit/imageboard/converted.ts";
import { postsOf } from "../../kit/imageboard/numbered.ts";
import { soleValue, type UriRule } from "../../kit/imageboard/placement.ts";
import { installerFor } from "./installer.ts";
import { pages } from "./pages.ts";
import { embeds, pathsOf, shapeOf } from "./records.ts";
import { rowOf } from "./rows.ts";
import { closing, opening, stage, titleText } from "./sql.ts";

const uriRule: UriRule = {
  banned: /[^\w\p{L}]|[^\0-\uffff]/gu,
  length: 58,
  allowed: 'letters, digits and "_"',
  reserved: "docker inc js static stylesheets templates tmp tools vendor".split(
    " ",
  ),
};

const rows = (thread: ConvertedThread, to: Destination): string => {
  const posts = postsOf(thread);
  return stage(
    to.uri,
    posts.map((post) => rowOf(post, thread, to)),
    posts.flatMap((post) =>
      [...post.quotes.values()].map(
        ({ board, number }): [number, string, number] => [
          post.number,
          board,
          number,
        ],
      ),
    ),
  );
};

const script = (
  { boards, losses, text, posts }: Bundle,
  prefix: string,
): Entry => {
  for (const { uri, title, description } of boards) {
    if ([title, description].some((one) => titleText(one) !== one))
      losses.add('the end of a long board title, or its <, > and "', uri);
  }
  const chunks = Stream.make(opening).pipe(
    Stream.concat(text("rows")),
    Stream.concat(Stream.make(closing(boards, posts, prefix))),
  );
  return { path: "load.sql", chunks };
};

const roomOn = ({
  uri,
  threads,
}: BoardFacts): string => `mkdir -p "$SITE"/${uri}
[ -s "$SITE"/${uri}/config.php ] || echo '<?php' > "$SITE"/${uri}/config.php
echo '$config["max_pages"] += (int) ceil(${threads} / $config["threads_per_page"]);' >> "$SITE"/${uri}/config.php`;

const steps = (
  boards: ReadonlyArray<BoardFacts>,
): string => `1. Name vichan's folder and its database. Add \`-u\` and \`-p\` to step 3 if your database needs them.

\`\`\`sh
SITE=/var/www/vichan
DB=vichan
\`\`\`

2. Raise the limits first: **the next new thread deletes every thread beyond them**. This gives each board room for the bundle's threads. Leave \`early_404\` off. A cyclic thread is cut to \`reply_limit\` at its next reply.

\`\`\`sh
${boards.map(roomOn).join("\n")}
\`\`\`

If such a file was there before and ends in \`?>\`, move the new line above it.

3. Load the posts. This creates the boards that the site lacks, and widens a column if a post would not fit. With MySQL, the command is \`mysql\`.

\`\`\`sh
mariadb "$DB" < load.sql
\`\`\`

4. Copy the media.

\`\`\`sh
${copyCommands(
  boards.map(({ uri }) => uri),
  "main.js",
)}
\`\`\`

5. Rebuild: log in at \`mod.php\`, open \`mod.php?/rebuild\` and press Rebuild. Leave "Rebuild replies" unticked, as it would drop formatting that vichan has no markup for. Nothing shows before this step.
`;

const settings = Effect.fnUntraced(function* (
  options: Parameters<typeof soleValue>[0],
) {
  const path =
    (yield* soleValue(options, "site-root")) ??
    (yield* siteUrlIn(options))?.pathname ??
    "/";
  const prefix = (yield* soleValue(options, "table-prefix")) ?? "";
  if (!/^(?:\/[\w.~%-]+)*\/?$/.test(path)) {
    return yield* failure(
      "usage",
      `--site-root takes the site's path, such as /forum/, not "${excerpt(path)}".`,
    );
  }
  if (!/^\w{0,32}$/.test(prefix)) {
    return yield* failure(
      "usage",
      `--table-prefix takes up to 32 letters, digits and "_", not "${excerpt(prefix)}".`,
    );
  }
  return { root: path.replace(/\/?$/, "/"), prefix };
});

export const exporter = bundleExporter((request) =>
  Stream.flatMap(settings(request.options), ({ root, prefix }) =>
    bundleEntries(
      {
        // A table's name has at most 64 characters.
        uriRule: { ...uriRule, length: uriRule.length - prefix.length },
        pages,
        root,
        embeds,
        sharesFiles: false,
        shape: (file) => (file.spoiler ? undefined : shapeOf(file)),
        paths: pathsOf,
        onDisk: (path) => path,
        texts: { rows },
        records: (bundle) => [script(bundle, prefix)],
        installer: installerFor(prefix),
        steps,
      },
      request,
    ),
  ),
);
