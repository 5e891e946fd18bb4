import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { load } from "cheerio";
import * as Effect from "effect/Effect";
import { expect, test } from "vitest";
import { day, moment } from "../../../adapters/formats/html/words.ts";
import { updateThread } from "../../../core/archive/write.ts";
import { formatBytes } from "../../../core/base/units.ts";
import { quoteValue } from "../../../core/query/parse.ts";
import { Mistake } from "../../../core/query/query.ts";
import { compileWhere } from "../../../core/query/where.ts";
import { readSearch, searchPosts } from "../../../core/search/search.ts";
import { file, inArchive, post, seed, thread } from "../../support/archive.ts";
import { seeded } from "../../support/random.ts";
import { scratch } from "../../support/scratch.ts";
import { sized } from "../../support/size.ts";

const found = (text: string, asking = {}) =>
  Effect.gen(function* () {
    const scope = { public: false, ...asking };
    const query = yield* readSearch(text, scope);
    if (query instanceof Mistake) return query.message;
    const page = { ...scope, offset: 0, limit: 1000 };
    const { hits } = yield* searchPosts(query, page);
    return hits.map((hit) => hit.post.id).reverse();
  });

const tags = (...names) => names.map((name) => ({ name, category: null }));

/** The forms that tags have on real boorus. */
const oddTags = [
  ..."re:zero :d :) ;( ^_^ >_< -_- +_+ ! !? ... 3: \\m/ fate/stay_night".split(
    " ",
  ),
  ..."k-on! c.c. jack-o'-lantern mars_(planet) <o>_<o> 16:9 nyan~ 東方".split(
    " ",
  ),
  ...["oc:little pip", "art pack:summer", "rose (flower)", "trick or treat"],
  ...["artist:a_b", "spoiler:s01e02", '"quoted', "cat (unclosed"],
];

test.each(sized([1], [1, 2, 3, 4]))(
  "what bump prints as a value finds its post (seed %i)",
  (number) => {
    const random = seeded(number);
    const signs = (from: string, length: number) =>
      Array.from({ length }, () => random.pick([...from])).join("");
    const base64 = (length) => signs("ABCXYZabcxyz0189./", length);
    const places = ["a.example/b", "host.example~chan/x-y", "mine/板"];
    const posts = oddTags.map((tag, at) =>
      post(at + 1, "text", {
        time: 1e12 + random.below(1e9) * 500,
        trip: random.pick([`!${base64(9)}Q`, `!!${base64(10)}=`]),
        posterId: `a${base64(7)}`,
        rating: random.pick(["safe", "semi-grimdark", "general"]),
        tags: tags(
          tag,
          signs('ab "“＂\\*~,():-!＊|', 6).replace(/^ | $/g, "c"),
        ),
        files: [
          file("a.png", undefined, {
            claims: {
              size: Math.floor(2 ** (random.next() * 42)),
              md5: signs("0123456789abcdef", 32),
            },
          }),
        ],
      }),
    );
    return inArchive(
      scratch(),
      Effect.gen(function* () {
        for (const [at, one] of posts.entries())
          yield* seed(places[at % 3], [thread([one])]);
        for (const [at, one] of posts.entries()) {
          const place = places[at % 3];
          const [{ name: tag }, { name: anyText }] = one.tags;
          const { size, md5 } = one.files[0].claims;
          const iso = new Date(one.time).toISOString();
          for (const text of [
            tag,
            `tag:${quoteValue(tag)}`,
            `tag:${quoteValue(anyText)}`,
            `rating:${one.rating}`,
            one.trip,
            `trip:${one.trip}`,
            `poster:${one.posterId}`,
            md5,
            `hash:${md5}`,
            `hash:${Buffer.from(md5, "hex").toString("base64")}`,
            `filesize:${formatBytes(size)}`,
            `date:${iso}`,
            `date:${iso.slice(0, 16).replace("T", " ")}`,
            `date:${day(one.time)}`,
            `date:${load(String(moment(one.time))).text()}`,
            `site:${place.split("/")[0]}`,
            `board:${place}`,
            `thread:${place}/${one.id}`,
            `id:${place}/${one.id}`,
            `${place}/${one.id}`,
            "state:present state:live state:pending",
          ]) {
            const ids = yield* found(text);
            expect(ids, text).toEqual(expect.arrayContaining([one.id]));
            if (text === tag || text === one.trip)
              expect(ids, text).toEqual([one.id]);
          }
        }
      }),
    );
  },
);

test("names, addresses and tags mean what the archive holds, and nothing hidden", () => {
  const folder = scratch();
  const picture = join(folder, "cat.png");
  writeFileSync(picture, "a picture");
  const link = "http://localhost:8420/b/a.example/b";
  return inArchive(
    join(folder, "archive"),
    Effect.gen(function* () {
      const hidden = post(5, "gone", { tags: tags("secret:tag") });
      yield* seed("a.example/b", [
        thread([
          post(1, "one", { files: [file("a.png", Buffer.from("a picture"))] }),
          post(2, "two"),
        ]),
        thread([post(3, "see https://a.example/b/res/1.html#2")]),
        thread([hidden]),
      ]);
      yield* updateThread(
        { site: "a.example", board: "b", id: "5", time: hidden.time },
        (held) => ({ ...held, state: "deleted" }),
      );
      yield* seed("booru.example/images", [
        thread([post(7, "", { tags: tags("rainbow dash", "re:zero", ":d") })]),
        thread([post(8, "d", { tags: tags("rainbow", "dash") })]),
        thread([post(9, "", { tags: [{ name: "ann", category: "artist" }] })]),
      ]);
      for (const [text, ids] of Object.entries({
        "site:https://a.example/": "1 2 3 5",
        "site:a.example/b": "1 2 3 5",
        "board:https://a.example/b/catalog.html": "1 2 3 5",
        "thread:https://a.example/b/res/1.html#2": "1 2",
        [`thread:${link}/thread/3,${link}/thread/5`]: "3 5",
        [`id:${link}/post/2`]: "2",
        "https://a.example/b/res/1.html#2": "2 3",
        "artist:ann": "9",
        "re:zero rainbow": "7",
        "rainbow -:d": "8",
        "(:d~two)": "2 7",
        "rainbow dash OR ann": "7 9",
        "dash NOT rainbow dash": "8",
        "secret:tag": "5",
      }))
        expect(yield* found(text), text).toEqual(ids.split(" "));
      expect(yield* found("https://a.example/b/")).toContain(
        "board:a.example/b",
      );
      expect(yield* found("thread:a.example/b")).toContain("This is a board");

      for (const [text, secret, never] of [
        [`thread:${link}/thread/5`, "5", "6"],
        ["secret:tag", "tag", "not"],
      ]) {
        const refusal = yield* found(text, { public: true });
        const other = yield* found(text.replace(secret, never), {
          public: true,
        });
        expect(refusal.replace(`/${secret}`, `/${never}`)).toBe(other);
      }
      const byPath = `hash:${quoteValue(picture)}`;
      expect(yield* found(byPath, { commandLine: true })).toEqual(["1"]);
      expect(yield* found(byPath)).toContain("has nothing");

      const where = yield* compileWhere(
        "thread:https://a.example/b/res/3.html",
      );
      const held = (id) => ({
        site: "a.example",
        board: "b",
        id,
        posts: [hidden],
      });
      expect([where(held("3")), where(held("1"))]).toEqual([true, false]);
    }),
  );
});
