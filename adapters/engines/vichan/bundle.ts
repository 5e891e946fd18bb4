import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import {
  type Entry,
  type Exporter,
  excerpt,
  failure,
} from "../../../core/index.ts";
import { type Bundle, bundleEntries } from "../../kit/imageboard/bundle.ts";
import { copyCommands, type Facts } from "../../kit/imageboard/guide.ts";
import { postsOf } from "../../kit/imageboard/numbered.ts";
import { soleValue, type UriRule } from "../../kit/imageboard/placement.ts";
import { embeds, pathsOf, shapeOf } from "./records.ts";
import { rowOf } from "./rows.ts";
import { closing, opening, stage, tiny } from "./sql.ts";

const uriRule: UriRule = {
  banned: /[^\w\p{L}]|[^\0-\uffff]/gu,
  length: 58,
  allowed: 'letters, digits and "_"',
  reserved: "docker inc js static stylesheets templates tmp tools vendor".split(
    " ",
  ),
};

const script = (bundle: Bundle, root: string, prefix: string): Entry => {
  const { board, facts, losses } = bundle;
  const to = { uri: facts.uri, root, losses };
  for (const text of [board.title, board.description]) {
    if (text && tiny(text) !== text)
      losses.add("the end of a long board title");
  }
  let staged = 0;
  const rows = Stream.map(bundle.threads(losses), (thread) => {
    const posts = postsOf(thread);
    staged += posts.length;
    return stage(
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
  });
  const end = Stream.sync(() => closing(facts, staged, board, prefix));
  const chunks = Stream.make(opening).pipe(
    Stream.concat(rows),
    Stream.concat(end),
  );
  return { path: "load.sql", chunks };
};

const steps = ({ uri, threads, mostReplies }: Facts): string => `## Steps

1. Name vichan's folder and its database. Add \`-u\` and \`-p\` to step 3 if your database needs them.

\`\`\`sh
SITE=/var/www/vichan
DB=vichan
\`\`\`

2. Raise the limits first: **the next new thread deletes every thread beyond them**. This gives the board room for ${threads} more threads. Leave \`early_404\` off. A cyclic thread is cut to \`reply_limit\` at its next reply; the longest thread here has ${mostReplies} replies.

\`\`\`sh
mkdir -p "$SITE"/${uri}
[ -s "$SITE"/${uri}/config.php ] || echo '<?php' > "$SITE"/${uri}/config.php
echo '$config["max_pages"] += (int) ceil(${threads} / $config["threads_per_page"]);' >> "$SITE"/${uri}/config.php
\`\`\`

If that file was there before and ends in \`?>\`, move the new line above it.

3. Load the posts. This creates the board if there is none, and widens a column if a post would not fit. With MySQL, the command is \`mysql\`.

\`\`\`sh
mariadb "$DB" < load.sql
\`\`\`

4. Copy the media.

\`\`\`sh
${copyCommands(uri, "main.js")}
\`\`\`

5. Rebuild: log in at \`mod.php\`, open \`mod.php?/rebuild\` and press Rebuild. Leave "Rebuild replies" unticked, as it would drop formatting that vichan has no markup for. Nothing shows before this step.
`;

const settings = Effect.fnUntraced(function* (
  options: Parameters<typeof soleValue>[0],
) {
  const path = (yield* soleValue(options, "site-root")) ?? "/";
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

export const exporter: Exporter = {
  entries: (request) =>
    Stream.flatMap(settings(request.options), ({ root, prefix }) =>
      bundleEntries(
        {
          // A table's name has at most 64 characters.
          uriRule: { ...uriRule, length: uriRule.length - prefix.length },
          embeds,
          sharesFiles: false,
          shape: (file) => (file.spoiler ? undefined : shapeOf(file)),
          paths: pathsOf,
          records: (bundle) => [script(bundle, root, prefix)],
          steps,
        },
        request,
      ),
    ),
};
