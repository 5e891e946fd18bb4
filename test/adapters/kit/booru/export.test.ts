import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { beforeAll, describe, expect, it } from "vitest";
import { exporter as danbooru } from "../../../../adapters/engines/danbooru/exporter.ts";
import * as danbooruWire from "../../../../adapters/engines/danbooru/wire.ts";
import { exporter as philomena } from "../../../../adapters/engines/philomena/exporter.ts";
import * as philomenaWire from "../../../../adapters/engines/philomena/wire.ts";
import { picture } from "../../../../cli/demo/picture.ts";
import { makeLosses } from "../../../../core/adapter/losses.ts";
import { openView } from "../../../../core/export/view.ts";
import { plainText } from "../../../../core/model/text.ts";
import { serving } from "../../../daemon/web/serving.ts";
import { hashOf } from "../../../sites/booru/state.ts";
import {
  epoch,
  file,
  inArchive,
  post,
  seed,
  thread,
} from "../../../support/archive.ts";
import { newUser } from "../../../support/command.ts";
import { scratch } from "../../../support/scratch.ts";
import { exportTo, nasty, quote, text } from "../imageboard/exported.ts";
import { hills, image, tagged } from "./porting.ts";

const images = (secret: boolean) => [
  image(0),
  image(
    1,
    {
      name: "painter",
      score: 7,
      rating: "suggestive",
      tags: tagged("suggestive@rating", "artist:ann@origin", "blue sky"),
      sources: ["https://art.example/1", "https://art.example/2"],
      body: [text(nasty)],
    },
    [
      post("c8", "", { body: [quote(0), text(" and "), quote("c9")] }),
      ...(secret ? [post("c9", "a secret")] : []),
    ],
  ),
  image(2, { files: [file("lost.png")] }),
  { ...image(3), ...(!secret && { removed: { note: null } }) },
  image(10, { rating: "explicit" }),
];

const seeding = Effect.all([
  seed("booru/images", images(true), { kind: "booru" }),
  seed("booru/images", images(false), { kind: "booru" }),
  seed("chan/b", [
    thread([
      post(1, "Two views", { files: [hills(21), hills(22)] }),
      post(2, "", { body: [quote(1)] }),
      post(4, "", { files: [file("run.html", Buffer.from("<html>hi"))] }),
    ]),
    thread([post(3, "", { body: [quote(2)], files: [hills(23)] })]),
    thread([post(5, "no picture")]),
  ]),
]);

const roots = ["http://copy/"];
const engines = [
  {
    name: "philomena",
    exporter: philomena,
    one: (id) => `api/v1/json/images/${id}`,
    all: "api/v1/json/search/images",
    comments: "api/v1/json/search/comments",
    read: (raw, comments) =>
      philomenaWire.readImage(raw.image, { roots }, undefined, {
        posts: comments.comments.map((one) =>
          philomenaWire.readComment(one, { roots }),
        ),
        deletedPosts: [],
      }),
    tags: ["suggestive", "artist:ann", "blue sky"],
    rating: "suggestive",
    searches: {
      "q=*&per_page=3": [10, 2, 1],
      "q=*&per_page=3&page=2": [0],
      "q=id.gt:0&sf=id&sd=asc&per_page=2": [1, 2],
      "q=id.lte:1": [1, 0],
      "q=id:2": [2],
      "q=sky, -explicit": [2, 0],
    },
    refused: ["q=sky || hills", "q=score.gt:1", "q=*&sf=score"],
    commentsOn: (id) => `q=image_id:${id}`,
  },
  {
    name: "danbooru",
    exporter: danbooru,
    one: (id) => `posts/${id}.json`,
    all: "posts.json",
    comments: "comments.json",
    read: (raw, comments) => danbooruWire.readPost(raw, roots, comments),
    tags: ["ann", "blue_sky"],
    rating: "sensitive",
    searches: {
      "limit=3": [10, 2, 1],
      "limit=3&page=2": [0],
      "page=a0&limit=2": [2, 1],
      "page=b2": [1, 0],
      "tags=id:3,2,10 order:id": [2, 10],
      "tags=sky -rating:e": [2, 0],
    },
    refused: ["tags=sky or hills", "tags=score:1", "tags=sk*"],
    commentsOn: (id) => `search[post_id]=${id}`,
  },
];

const idsIn = (list) =>
  (list.images ?? list.comments ?? list).map(({ id }) => id);

/** An export's entries by path, with the lists' text joined, and its losses. */
const exported = (exporter, site: string, board: string, options = {}) =>
  inArchive(
    join(scratch(), "archive"),
    Effect.gen(function* () {
      yield* seeding;
      const losses = makeLosses();
      const view = yield* openView({ site, board });
      const tree = {};
      for (const entry of yield* Stream.runCollect(
        exporter.entries({ view, options, losses }),
      )) {
        expect(tree).not.toHaveProperty([entry.path]);
        const json = entry.chunks
          ? yield* Stream.mkString(entry.chunks)
          : entry.text;
        tree[entry.path] = json ? JSON.parse(json) : entry;
      }
      const lost = Object.fromEntries(
        losses.list().map(({ what, where }) => [what, where]),
      );
      return { tree, lost };
    }),
  );

const viewer = serving(seeding, ["--public"]);

describe.each(engines)("as $name", (engine) => {
  const { exporter, one, all, comments } = engine;
  let live: (path: string) => Promise<Response>;
  beforeAll(() => {
    live = (path) => fetch(`${viewer.urls[0]}as/${engine.name}/${path}`);
  });
  const json = async (path: string) => (await live(path)).json();

  it("writes records that the engine's importer reads as they were", async () => {
    const { tree, lost } = await exported(exporter, "booru", "images");
    const [opening, ...replies] = engine.read(
      tree[one(1)],
      tree[comments],
    ).posts;
    expect(opening).toMatchObject({
      id: "1",
      time: epoch + 60_000,
      name: "painter",
      score: 7,
      rating: engine.rating,
      problem: null,
      files: [{ width: 48, height: 32 }],
    });
    expect(opening.tags.map(({ name }) => name)).toEqual(engine.tags);
    expect(plainText(opening.body)).toContain(nasty);
    expect(JSON.stringify(opening)).toContain("https://art.example/2");
    const [{ urls, thumbnailUrls, claims }] = opening.files;
    expect(tree[urls[0].slice(1)].blob).toBe(hashOf("sha256", picture(1)));
    expect(tree[thumbnailUrls[0].slice(1)].bytes.length).toBeGreaterThan(0);
    expect(claims.md5 ?? claims.sha512).toBe(
      hashOf(claims.md5 ? "md5" : "sha512", picture(1)),
    );
    expect(replies).toMatchObject([
      { id: "c8", body: [quote(0), text(" and >>c9")] },
    ]);
    expect(
      engine.read(tree[one(2)], tree[comments]).posts[0].files[0].urls,
    ).toEqual([]);
    expect(idsIn(tree[all])).toEqual([0, 1, 2, 10]);
    expect(JSON.stringify(tree)).not.toContain("a secret");
    expect(lost).toMatchObject({
      "files that are pending": ["2"],
      "quote links to posts that are left out": ["c8"],
    });
  });

  it("makes a picture of each file of an imageboard, and guesses no rating", async () => {
    const { tree, lost } = await exported(exporter, "chan", "b");
    expect(idsIn(tree[all])).toEqual([100, 101, 400, 300]);
    const read = (id) => engine.read(tree[one(id)], tree[comments]).posts;
    expect(read(100)).toMatchObject([
      { rating: null, sources: ["http://chan/b/res/1.html#1"] },
      { id: "c2", body: [quote(100)] },
    ]);
    expect(read(300)[0].body).toEqual([quote("c2")]);
    expect(read(400)[0].files[0].urls[0]).toMatch(/\.bin$/);
    expect(lost["posts of threads that have no file"]).toEqual(["5"]);
    expect(lost["ratings, where --rating gives none"]).toEqual(["1", "4", "3"]);
  });

  it("is served live as it is written, without what moderators removed", async () => {
    for (const [site, board, root] of [
      ["booru", "images", ""],
      ["chan", "b", "b/"],
    ]) {
      const { tree } = await exported(exporter, site, board);
      for (const [path, held] of Object.entries(tree)) {
        if (path === all || path === comments) continue;
        const reply = await live(`${site}/${root}${path}`);
        const bytes = Buffer.from(await reply.arrayBuffer());
        if (held.blob) expect(hashOf("sha256", bytes), path).toBe(held.blob);
        else if (held.bytes) expect(bytes.equals(held.bytes), path).toBe(true);
        else expect(JSON.parse(String(bytes)), path).toEqual(held);
      }
    }
    const hidden = [one(3), one(9).replace(/images|posts/, "comments")];
    for (const path of hidden)
      expect((await live(`booru/${path}`)).status).toBe(404);
  });

  it("answers searches and pages, and refuses what it would answer wrongly", async () => {
    for (const [query, ids] of Object.entries(engine.searches))
      expect(idsIn(await json(`booru/${all}?${query}`)), query).toEqual(ids);
    expect(idsIn(await json(`chan/b/${all}`))).toEqual([400, 300, 101, 100]);
    expect(
      idsIn(await json(`booru/${comments}?${engine.commentsOn(1)}`)),
    ).toEqual([8]);
    for (const query of engine.refused)
      expect((await live(`booru/${all}?${query}`)).status, query).toBe(400);
  });
});

it("takes --tags and --rating on the command line", async () => {
  const user = newUser();
  await inArchive(user.archive, seeding);
  const flags = ["--tags", "old board,hills", "--rating", "safe"];
  const { json, read } = await exportTo(user, "chan/b", "danbooru", ...flags);
  const record = json("posts/101.json");
  expect(record).toMatchObject({ rating: "g", tag_string: "hills old_board" });
  expect(read(record.file_url)).toEqual(picture(22));
  await expect(
    exportTo(user, "chan/b", "philomena", "--rating", "mild"),
  ).rejects.toThrow(/ended with 2/);
});
