import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { updateThread } from "../../core/archive/write.ts";
import { mergeThread } from "../../core/mirror/merge-thread.ts";
import { makeAttachment } from "../../core/model/file.ts";
import { makePost } from "../../core/model/post.ts";
import { fromPlainText } from "../../core/model/text.ts";
import { epoch, inArchive, seed, thread } from "../support/archive.ts";
import { seeded } from "../support/random.ts";

/** Each board with its share of the posts, and its longest thread. */
const boards = [
  ["bench.example/tech", 0.5, 300],
  ["bench.example/random", 0.39, 100],
  ["bench.example/quiet", 0.01, 20],
  ["booru.example/images", 0.1, 3],
] as const;

const syllables = "ka to mi ru sen ba lo fi dan pe no shi gu vo ter ya".split(
  " ",
);

/** The word of this rank: 1 is the commonest. */
export const wordAt = (rank: number) =>
  [...(rank + 16).toString(16)]
    .map((digit) => syllables[Number.parseInt(digit, 16)])
    .join("");

/** A rank up to `most`, as often as Zipf's law has it. */
export const zipf = (random, most: number) => Math.floor(most ** random.next());

/** Some fifty poster ids are in use among each 200 posts. */
export const posterAt = (number: number) =>
  Math.imul(number, 0x9e3779b1).toString(36).replace("-", "X");

const someFile = (random, id: number) =>
  makeAttachment({
    name: `${wordAt(zipf(random, 5000))} ${id}.${random.pick(["jpg", "jpg", "png", "gif", "webm"])}`,
    urls: [],
    width: 200 + random.below(3800),
    height: 200 + random.below(2800),
    claims: { size: zipf(random, 2e7), md5: id.toString(16).padStart(32, "0") },
  });

const categories = ["general", "general", "general", "artist", "character"];

/** Most replies quote the post before them, and one in thirty an earlier thread too. */
const someQuotes = (random, id: number) =>
  [id - 1, ...(random.chance(1 / 30) ? [id - zipf(random, id)] : [])].flatMap(
    (quoted) =>
      [{ type: "postLink", id: String(quoted) }, { type: "break" }] as const,
  );

const somePost = (
  random,
  id: number,
  time: number,
  opening: boolean,
  booru: boolean,
) => {
  const words = (count: number) =>
    Array.from({ length: count }, () => wordAt(zipf(random, 50_000))).join(" ");
  const image = booru && opening;
  const tags = new Set(
    Array.from({ length: image ? 15 : 0 }, () => zipf(random, 5000)),
  );
  return makePost({
    id: String(id),
    time,
    name: random.chance(0.9) ? "Anonymous" : wordAt(zipf(random, 2000)),
    subject: opening && !booru ? words(4) : null,
    body: [
      ...(opening ? [] : someQuotes(random, id)),
      ...fromPlainText(words(1 + random.below(49))),
    ],
    trip: random.chance(0.02) ? `!${wordAt(zipf(random, 2000))}` : null,
    posterId: booru ? null : posterAt(id - (id % 200) + zipf(random, 50)),
    tags: [...tags].map((rank) => ({
      name: `${wordAt(rank)}_tag`,
      category: categories[rank % categories.length],
    })),
    rating: image ? random.pick(["general", "sensitive"]) : null,
    score: image ? zipf(random, 2000) : null,
    files:
      opening || (!booru && random.chance(0.25)) ? [someFile(random, id)] : [],
  });
};

/** Moderators have removed one thread and one reply in a hundred. */
const moderated = (held) => ({
  ...held,
  state: Number(held.id) % 100 === 7 ? "deleted" : held.state,
  posts: held.posts.map((post) =>
    post.id !== held.opId && Number(post.id) % 100 === 9
      ? { ...post, state: "deleted" }
      : post,
  ),
});

const fill = (name: string, posts: number, longest: number) =>
  Effect.gen(function* () {
    const random = seeded(longest);
    const [site, board] = name.split("/");
    const booru = board === "images";
    yield* seed(name, [], booru ? { kind: "booru", engine: "danbooru" } : {});
    const step = Math.ceil(1e11 / posts);
    function* served() {
      for (let id = 1; id <= posts; ) {
        const length = Math.min(1 + random.below(longest), posts - id + 1);
        yield thread(
          Array.from({ length }, (_, at) =>
            somePost(
              random,
              id + at,
              epoch + (id + at) * step,
              at === 0,
              booru,
            ),
          ),
        );
        id += length;
      }
    }
    const threads = served();
    const save = Effect.gen(function* () {
      for (const one of threads) {
        const ref = { site, board, id: one.id, time: one.posts[0].time };
        yield* updateThread(ref, () =>
          moderated(mergeThread(ref, undefined, one, epoch)),
        );
      }
    });
    yield* Effect.all(Array(16).fill(save), { concurrency: "unbounded" });
  });

/** Makes an archive of made-up posts of 25 words, unless it is there. Files have no bytes. */
export const bigArchive = async (path: string, posts: number) => {
  const marker = join(path, `made-with-${posts}-posts`);
  if (existsSync(marker)) return;
  if (existsSync(join(path, "format.json")))
    throw new Error(`${path} holds another archive. Name an empty folder.`);
  await inArchive(
    path,
    Effect.forEach(boards, ([name, share, longest]) =>
      fill(name, Math.round(posts * share), longest),
    ),
  );
  writeFileSync(marker, "");
};
