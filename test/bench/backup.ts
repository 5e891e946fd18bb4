// npm run build && npx tsx test/bench/backup.ts [--kind sql|mongo] [posts...]
// Peak memory and time of importing a database backup, whose threads interleave.

import { appendFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import {
  bson,
  closing,
  definition,
  lynxchanPost,
  opening,
  tuple,
  vichanRow,
} from "../core/import/backup/dumps.ts";
import { seeded } from "../support/random.ts";
import { inScratch, measure } from "./measure.ts";

const { values, positionals } = parseArgs({
  options: { kind: { type: "string", default: "sql" } },
  allowPositionals: true,
});
const sizes = positionals.length > 0 ? positionals.map(Number) : [1e5, 1e6];

const random = seeded(1);
const text = () =>
  Array.from({ length: 25 }, () => random.below(5e6).toString(36)).join(" ");

/** Each 10,000 posts are 100 threads of 100. */
const block = (first: number) =>
  Array.from({ length: 10_000 }, (_, at) => ({
    id: first + at,
    thread: first + (at % 100),
    words: text(),
  }));

const writers = {
  sql: (path, posts, isFirst, isLast) => {
    const rows = posts.map(({ id, thread, words }) =>
      vichanRow(id, id === thread ? null : thread, {
        body: `<a href="/b/res/${thread}.html#${thread}">&gt;&gt;${thread}</a><br/>${words}`,
        body_nomarkup: `>>${thread}\n${words}`,
      }),
    );
    if (isFirst) appendFileSync(path, opening + definition("posts_b", rows[0]));
    appendFileSync(path, `INSERT INTO posts_b VALUES ${rows.map(tuple)};\n`);
    if (isLast) appendFileSync(path, closing);
  },
  mongo: (path, posts) => {
    mkdirSync(path, { recursive: true });
    const documents = posts.map(({ id, thread, words }) =>
      lynxchanPost(thread, id === thread ? undefined : id, {
        message: words,
        markdown: words,
      }),
    );
    appendFileSync(join(path, "threads.bson"), bson(documents.slice(0, 100)));
    appendFileSync(join(path, "posts.bson"), bson(documents.slice(100)));
  },
};

for (const posts of sizes) {
  await inScratch(async (home) => {
    const path = join(home, "dump");
    for (let at = 0; at < posts; at += 10_000)
      writers[values.kind](path, block(at + 1), at === 0, at + 10_000 >= posts);
    const args = ["import", path, "--site", "s", "--archive", "a", "--json"];
    const { stdout, cost } = await measure(home, args);
    const [{ newPosts }] = JSON.parse(stdout).boards;
    console.log(JSON.stringify({ kind: values.kind, newPosts, ...cost }));
  });
}
