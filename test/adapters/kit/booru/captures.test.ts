import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { readTopicPosts as readDanbooruTopic } from "../../../../adapters/engines/danbooru/forums.ts";
import * as danbooru from "../../../../adapters/engines/danbooru/wire.ts";
import { hidesNothing } from "../../../../adapters/engines/philomena/filter.ts";
import {
  readForum,
  readTopic,
  readTopicPosts,
} from "../../../../adapters/engines/philomena/forums.ts";
import { tagOfSlug } from "../../../../adapters/engines/philomena/locate.ts";
import {
  readComment,
  readImage,
} from "../../../../adapters/engines/philomena/wire.ts";
import { leaves, plainText, quotedIds } from "../../../../core/model/text.ts";
import { answer } from "../../../sites/booru/site.ts";
import {
  danbooru as danbooruSite,
  philomena,
  serveBooru,
} from "../../../sites/boorus.ts";
import { captures, lacksCaptures } from "../../../support/needs.ts";
import { visitor } from "./mirroring.ts";

const load = (path: string) =>
  JSON.parse(readFileSync(captures(`${path}.json`), "utf8"));
const roots = ["https://booru.example/"];
const source = { roots };
const opening = (raw, from = source) => readImage(raw, from).posts[0];

describe
  .skipIf(lacksCaptures())
  .each(["UTC", "America/Los_Angeles", "Asia/Kathmandu"])(
  "in the zone %s",
  (zone) => {
    beforeAll(() => void vi.stubEnv("TZ", zone));
    afterAll(() => void vi.unstubAllEnvs());

    test("the zone is in force", () => {
      expect(new Date(2020, 0, 1).getTimezoneOffset() === 0).toBe(
        zone === "UTC",
      );
    });

    test("Philomena's images of every year", () => {
      const images = [2020, 2023, 2024].flatMap(
        (year) => load(`philomena/search-images-${year}`).images,
      );
      for (const raw of [...images, load("philomena/image-2023").image]) {
        const post = opening(raw);
        expect(post).toMatchObject({
          id: String(raw.id),
          time: Date.parse(raw.created_at.replace(/Z?$/, "Z")),
          problem: null,
          name: raw.uploader,
          rating: "safe",
          score: raw.score,
          raw,
          files: [
            {
              name: raw.name,
              urls: [raw.representations.full],
              width: raw.width,
              claims: { sha512: raw.sha512_hash },
            },
          ],
        });
        expect(post.tags.map(({ name }) => name)).toEqual(raw.tags);
        expect(post.sources).toEqual(
          raw.source_urls ?? [raw.source_url].filter(Boolean),
        );
      }
      expect(images.map(({ id }) => id)).toContain(0);
      expect(opening(images[0]).time).toBe(Date.UTC(2020, 3, 7, 17, 4, 59));
      expect(opening(images[1]).body[0]).toEqual({
        type: "bold",
        children: [{ type: "text", text: "NOTE:" }],
      });
    });

    test("Philomena's stubs, drawings and fresh uploads", () => {
      const read = (name: string) =>
        readImage(load(`philomena/constructed/${name}`).image, source);
      expect(read("image-deleted")).toMatchObject({
        id: "900001",
        posts: [],
        removed: { note: "Off topic" },
      });
      expect(read("image-merged")).toMatchObject({
        posts: [],
        removed: { note: "merged into 900003" },
      });
      expect(read("image-svg-relative-urls").posts[0].files[0].urls).toEqual([
        "/img/view/2024/1/2/900004.svg",
      ]);
      expect(read("upload-200-unprocessed").posts[0].files[0].urls).toEqual([]);
    });

    test("Philomena's comments, forums, topics and filter", () => {
      expect(
        readComment(load("philomena/search-comments-2024").comments[0], source),
      ).toMatchObject({
        id: "c1000",
        name: "user1006",
        time: Date.UTC(2013, 10, 28, 14, 40, 56),
      });
      expect(
        load("philomena/forums-2024").forums.map(readForum)[0],
      ).toMatchObject({ id: "forum-art", title: "Art Chat", kind: "forum" });
      const [topic] = load("philomena/topics-2024").topics;
      expect(readTopic(topic)).toMatchObject({
        id: "artists-group-chat",
        flags: { sticky: true, locked: false },
        bumped: Date.UTC(2024, 10, 26, 23, 43, 49),
      });
      const { posts } = readTopicPosts(
        topic,
        load("philomena/topic-posts-2024").posts,
        { source, board: "forum-art", extent: "partial" },
      );
      expect(posts.map(({ subject }) => subject)).toEqual([
        topic.title,
        null,
        null,
        null,
      ]);
      expect(quotedIds(posts[2].body, "forum-art")).toEqual(["2039251"]);
      expect(plainText(posts[2].body)).toBe(
        ">>2039251 @someone\n\nYou're already doing so, silly!",
      );
      expect(hidesNothing(load("philomena/filter-everything-2024"))).toBe(true);
    });

    test("Twibooru's posts, pastes and comments", () => {
      const from = { roots, textile: true };
      expect(opening(load("twibooru/post-1-partial").post, from)).toMatchObject(
        {
          id: "1",
          time: Date.UTC(2020, 6, 8, 22, 26, 55, 743),
          markup: "Why have I done this?",
          details: {
            locations: [{ location: "derpibooru", id_at_location: 1676547 }],
          },
          files: [
            {
              urls: ["https://cdn.twibooru.org/img/2020/7/8/1/full.png"],
              duration: null,
            },
          ],
        },
      );
      expect(
        load("twibooru/constructed/search-posts").posts.map((raw) =>
          opening(raw, from),
        ),
      ).toMatchObject([
        {
          problem: null,
          details: { mediaType: "paste" },
          files: [{ name: "900002.txt", urls: [] }],
        },
        {
          problem: null,
          files: [
            { urls: ["https://cdn.twibooru.org/img/2024/1/2/900001/full.png"] },
          ],
        },
      ]);
      expect(
        readComment(
          load("twibooru/constructed/post-comments").comments[0],
          from,
        ),
      ).toMatchObject({ id: "c1", name: null, markup: "Example comment." });
    });

    test("Danbooru's posts of every year, its comments and its forum", () => {
      const read = (path: string) =>
        load(`danbooru/${path}`).map(
          (raw) => danbooru.readPost(raw, roots).posts[0],
        );
      const [first, second] = read("posts-2020");
      expect(first).toMatchObject({
        id: "4018204",
        time: Date.UTC(2020, 6, 26, 14, 31, 20, 176),
        rating: "safe",
      });
      expect(first.tags).toContainEqual({
        name: "eyjafjalla_(arknights)",
        category: "character",
      });
      expect(second.tags).toContainEqual({ name: ":d", category: "general" });
      expect(read("posts-2023")).toMatchObject([
        {
          rating: "general",
          files: [
            {
              mime: "image/jpeg",
              claims: { md5: "35285a8853db237e43ef01883738c833" },
            },
          ],
        },
      ]);
      expect(
        read("constructed/posts-visible-and-restricted").map(
          ({ files }) => files[0].urls,
        ),
      ).toEqual([
        [],
        ["/data/original/1a/79/1a79a4d60de6718e8e5b326e338ae533.png"],
      ]);
      const [deleted, comment] = load("danbooru/constructed/comments").map(
        (raw) => danbooru.readComment(raw, roots),
      );
      expect([deleted, comment.id, quotedIds(comment.body, "images")]).toEqual([
        "c12",
        "c11",
        ["c10", "102"],
      ]);
      expect(leaves(comment.body)).toContainEqual({
        type: "url",
        url: "https://booru.example/wiki_pages/cloud",
        label: "cloud",
      });
      const { posts } = readDanbooruTopic(
        { id: 3, title: "Hello" },
        load("danbooru/constructed/forum-posts"),
        roots,
      );
      expect(plainText(posts[0].body)).toBe("Welcome\n\n• one\n  • two");
    });
  },
);

test.skipIf(lacksCaptures())(
  "Philomena's tags give their categories and slugs",
  async () => {
    const listed = load("philomena/search-tags-2024");
    for (const { slug, name } of [
      ...listed.tags,
      load("philomena/tag-alias-2020").tag,
    ])
      expect(tagOfSlug(slug)).toBe(name);
    const site = await serveBooru(philomena);
    site.addImage({
      wire: {
        tags: listed.tags.map(({ name }) => name),
        tag_ids: listed.tags.map(({ id }) => id),
      },
    });
    site.routes.push(
      ({ url }, response) =>
        url.includes("search/tags") && answer(response, { body: listed }),
    );
    const user = visitor(site);
    await user.mirror(site.imageUrl(1));
    expect((await user.held())[1].tagCategories).toEqual({
      "artist:fleet-wing": "origin",
      "oc:shield wing": "oc",
    });
  },
);

test.skipIf(lacksCaptures())(
  "Danbooru's refusal of a page is not taken for the end of the list",
  async () => {
    const site = await serveBooru(danbooruSite);
    site.addImage();
    const user = visitor(site);
    const body = load("danbooru/constructed/error-410");
    site.intercept = ({ url }, response) =>
      url.includes("page=a") && answer(response, { status: 410, body });
    const { status, said } = await user.attempt(site.searchUrl("hills"));
    expect(status).not.toBe(0);
    expect(said).toContain("posts.json does not answer with the list");

    site.intercept = undefined;
    await user.mirror(site.searchUrl("hills"));
    expect(Object.keys(await user.held())).toEqual(["1"]);
  },
);
