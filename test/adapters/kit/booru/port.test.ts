import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { picture } from "../../../../cli/demo/picture.ts";
import { keepCollection } from "../../../../core/archive/collections.ts";
import { measureNewPictures } from "../../../../core/media/measure-blobs.ts";
import { hashOf } from "../../../sites/booru/state.ts";
import { danbooru, philomena } from "../../../sites/boorus.ts";
import { file, post, seed, thread } from "../../../support/archive.ts";
import { hills, image, lost, porting, tagged } from "./porting.ts";

const agrees = (agreeing: number) => ({ agreeing, differences: [] });
const uploaded = ({ original, bytes }) => original ?? bytes;

describe.each([philomena, danbooru])("into $name", (engine) => {
  it("uploads an imageboard's pictures with the given tags and a link to their post", async () => {
    const { hold, port, images } = await porting(engine);
    const notes = file("notes.txt", Buffer.from("plain notes"));
    await hold(
      [
        thread([
          post(1, "Two views", { files: [hills(1), hills(2)] }),
          post(2, "", { files: [hills(3), notes] }),
        ]),
      ],
      {},
    );
    const options = { tags: ["hills", "Old Board"], rating: "safe" };
    const report = await port({ ...options, header: true });
    expect(report.readBack).toMatchObject(agrees(3));
    expect(images().map(uploaded)).toEqual([1, 2, 3].map((n) => picture(n)));
    expect(images().map(({ sources }) => sources)).toEqual(
      [1, 1, 2].map((id) => [`http://old/b/res/1.html#${id}`]),
    );
    expect(images()[0]).toMatchObject({
      ...(engine === danbooru
        ? { tags: ["hills", "old_board"], rating: "g" }
        : { tags: ["safe", "hills", "old board"] }),
      description: expect.stringMatching(/No. 1, 2020.*Anonymous\nTwo views$/),
    });
    expect(lost(report, /text\/plain|type unknown/)).toEqual(["2"]);
    expect((await port(options)).plan.posts).toBe(0);
  });

  it("sends nothing until the user has given a rating, valid tags and a key", async () => {
    const { site, sites, hold, fails } = await porting(engine);
    await hold([thread([post(1, "", { files: [hills(1)] })])], {});
    const good = { tags: ["hills", "sky"], rating: "safe" };
    const refuses = async (more, reason: string, words: RegExp) =>
      expect(await fails({ ...good, ...more })).toMatchObject({
        reason,
        message: expect.stringMatching(words),
      });
    await refuses({ rating: undefined }, "usage", /never guesses.*--rating/);
    await refuses({ rating: "mild" }, "usage", /no rating "mild".*explicit/);
    await refuses({ tags: ["a", "b", "explicit"] }, "usage", /is a rating/);
    await refuses({ tags: ["a", "b", "___"] }, "usage", /"___"/);
    await refuses({ target: "fresh/forum" }, "usage", /only into.*images/);
    sites.fresh.ratingMap = { safe: "mild" };
    await refuses({}, "config", /ratingMap/);
    sites.fresh.ratingMap = undefined;
    site.accounts[0].key = "another";
    await refuses({}, "config", /does not accept the API key/);
    sites.fresh.apiKey = undefined;
    await refuses({}, "config", /BUMP_API_KEY/);
    expect(site.requests.filter(({ method }) => method !== "GET")).toEqual([]);
  });

  it("holds back an image with no rating, and sends it once one is given", async () => {
    const { hold, port, images } = await porting(engine);
    await hold([image(1), image(2, { rating: null })]);
    expect(lost(await port(), /no rating/)).toEqual(["2"]);
    expect(images()).toHaveLength(1);
    expect(lost(await port({ rating: "explicit" }), /no rating/)).toEqual([]);
    const isExplicit = ({ tags, rating }) =>
      rating === "e" || tags.includes("explicit");
    expect(images().map(isExplicit)).toEqual([false, true]);
  });

  it("leaves a picture that the target has as it is, and one that it has deleted out", async () => {
    const { site, hold, port, images } = await porting(engine);
    const tags = ["explicit", "theirs", "own"];
    site.addImage({
      bytes: picture(1),
      original: picture(9),
      tags,
      rating: "e",
    });
    site.remove(site.addImage({ bytes: picture(2) }).id);
    const before = images().map((one) => ({ ...one }));
    await hold([image(1), image(2)]);
    const report = await port();
    expect(images()).toEqual(before);
    expect(report.readBack.unplanned).toBe(0);
    expect(lost(report, /had already/)).toEqual(["1"]);
    expect(lost(report, /staff have deleted/)).toEqual(["2"]);
  });

  it("takes the target's aliases for no difference, and notices a tag that goes later", async () => {
    const aliases = { hills: "hill" };
    const { site, hold, port, images } = await porting(engine, { aliases });
    await hold([image(1)]);
    const report = await port();
    expect(images()[0].tags).toContain("hill");
    expect(report.readBack).toMatchObject(agrees(1));
    expect(lost(report, /a tag/)).toEqual([]);
    site.retag(1, ["safe", "hill", "other"]);
    expect((await port()).readBack.differences).toMatchObject([
      { what: "not as sent: tags" },
    ]);
  });

  it("goes on past a file that the target cannot read, and cuts what is too long", async () => {
    const { hold, port, images } = await porting(engine);
    const cut = file("cut.png", picture(1).subarray(0, 80));
    const sources = [
      "a scan",
      ...Array.from({ length: 17 }, (_, at) => `https://art.example/${at}`),
    ];
    const named = file(`${"写".repeat(110)}.png`, picture(2));
    await hold([
      image(1, { files: [cut] }),
      image(2, { sources, files: [named], subject: "t".repeat(601) }),
    ]);
    const report = await port();
    expect(lost(report, /unreadable/)).toEqual(["1"]);
    expect(report.readBack).toMatchObject(agrees(1));
    const [{ description, sources: kept }] = images();
    expect(description).toContain("t".repeat(601));
    expect(kept).toHaveLength(engine === danbooru ? 1 : 15);
    expect(
      sources.filter(
        (one) => !kept.includes(one) && !description.includes(one),
      ),
    ).toEqual([]);
  });

  it("doubles nothing when every reply is lost and every other request never arrives", async () => {
    const { site, hold, port, images } = await porting(
      engine,
      { afterPost: () => true, approves: false },
      { retries: 5 },
    );
    let posts = 0;
    site.intercept = ({ method }, response) =>
      method === "POST" && posts++ % 2 === 0 && !!response.writeHead(502).end();
    const same = [1, 2].map((n) => post(`c${n + 10}`, "nice"));
    await hold([image(1, {}, same), image(2)]);
    const report = await port();
    expect(images().map(uploaded)).toEqual([picture(1), picture(2)]);
    expect(site.comments).toHaveLength(engine === danbooru ? 2 : 0);
    expect(report.readBack).toMatchObject(agrees(2 + site.comments.length));
    expect(lost(report, /had already/)).toEqual([]);
  });
});

it("hints at a rescaled copy, on the source or on the target, and sends it all the same", async () => {
  const { run, hold, port, images } = await porting(danbooru);
  const large = (n: number) => file("large.png", picture(n, 480, 320));
  const larger = (n: number) => file("larger.png", picture(n, 720, 480));
  await run(seed("fresh/images", [image(70, { files: [large(2)] })]));
  await run(measureNewPictures());
  await hold([
    image(1, { files: [large(1)] }),
    image(2, { files: [larger(2)] }),
    image(3, { files: [larger(1)] }),
  ]);
  expect((await port()).plan.hints).toMatchObject([
    { what: expect.stringContaining("on the target"), where: ["2 like 70"] },
    { what: expect.stringContaining("earlier"), where: ["3 like 1"] },
  ]);
  expect(images()).toHaveLength(3);
});

describe("Philomena", () => {
  it("gets no image with too few tags, and says what it cannot hold", async () => {
    const { hold, port, fails, images } = await porting(philomena, {
      processes: false,
    });
    const long = { body: [{ type: "text", text: "é ".repeat(20_000) }] };
    await hold([
      image(1, { tags: tagged("tagme", "sky") }),
      image(2, long, [post("c5", "nice")]),
    ]);
    const report = await port();
    expect(lost(report, /too few tags/)).toEqual(["1"]);
    expect(lost(report, /too long for a description/)).toEqual(["2"]);
    expect(lost(report, /API cannot write/)).toEqual(["c5"]);
    expect((await port({ tags: ["old"] })).readBack).toMatchObject(agrees(2));
    expect(images()[1].tags).toEqual(["safe", "old", "sky"]);
    await hold([], { kind: "imageboard" });
    expect((await fails({ rating: "safe", tags: ["a"] })).message).toMatch(
      /wants 2/,
    );
  });

  it("knows an upload by its original's hash, and follows a merge", async () => {
    const { site, hold, port, images } = await porting(philomena);
    site.addImage({ original: picture(8) });
    site.merge(site.addImage({ bytes: picture(2) }).id, 1);
    const details = { originalSha512: hashOf("sha512", picture(8)) };
    await hold([image(1, { details }), image(2)]);
    const { mapFile } = await port();
    expect(images()).toHaveLength(2);
    expect(readFileSync(mapFile, "utf8")).toContain("\n1,1,1,1,1\n2,2,1,1,1\n");
  });

  it("stops at a site's own blacklist until the tag is mapped away, and at a ban", async () => {
    const { site, sites, hold, port, fails } = await porting(philomena, {
      blacklist: ["sky"],
    });
    await hold([image(1)]);
    expect((await fails()).message).toContain("forbidden tag `sky'");
    sites.fresh.tagMap = { sky: "heavens" };
    site.rules.banned = true;
    expect((await fails()).reason).toBe("wall");
    site.rules.banned = false;
    expect((await port()).readBack).toMatchObject(agrees(1));
  });
});

describe("Danbooru", () => {
  it("runs no tag as a command, keeps a tag's category, and reports what it drops", async () => {
    const { site, hold, port, images } = await porting(danbooru, {
      deprecated: ["old"],
    });
    site.tag("rose", "general");
    const tags = tagged(
      "rating:e",
      "parent:1",
      "-sky",
      "rose@character",
      "artist:ann@origin",
      "old",
      "artist:a\\",
      "pool:2",
    );
    await hold([image(1, { tags, subject: '"here":/users @ann' })]);
    const report = await port();
    expect(site.rules.accidents).toEqual([]);
    expect(images()[0]).toMatchObject({
      rating: "g",
      title: "&quot;here&quot;&colon;/users &commat;ann",
      tags: [
        "e_(rating)",
        "1_(parent)",
        "sky",
        "rose",
        "ann",
        "a\\",
        "2_(pool)",
      ],
    });
    expect(["rose", "ann"].map((name) => site.tag(name).category)).toEqual([
      "general",
      "artist",
    ]);
    expect(lost(report, /deprecated|has in another/)).toEqual(["1", "1"]);
    expect(report.readBack).toMatchObject(agrees(1));
  });

  it("does not edit a post that somebody made during the upload", async () => {
    const { site, hold, port } = await porting(danbooru);
    site.rules.afterUpload = (bytes) => site.addImage({ bytes, rating: "e" });
    await hold([image(1)]);
    expect(lost(await port(), /had already/)).toEqual(["1"]);
    expect(site.rules.accidents).toEqual([]);
  });

  it("polls an upload and sits out a rate limit, with the file sent once", async () => {
    const { site, hold, port } = await porting(danbooru, {
      polls: 2,
      limited: ["posts"],
    });
    await hold([image(1)]);
    expect((await port()).readBack).toMatchObject(agrees(1));
    const posted = site.requests.filter(({ method }) => method === "POST");
    expect(posted.map(({ path }) => path)).toEqual([
      "/uploads.json",
      "/posts.json",
      "/posts.json",
    ]);
  });

  it("makes comments of replies, with quotes renumbered and long ones split", async () => {
    const { site, hold, port } = await porting(danbooru);
    site.addComment(site.addImage({ id: 40 }).id);
    const quote = (id) => ({ type: "postLink", id });
    const words = "word ".repeat(4000).trim();
    await hold(
      [
        thread([
          post(1, "no picture"),
          post(2, "before the first"),
          post(3, "", { files: [hills(3)] }),
          post(4, words),
          post(5, "", {
            body: [quote("3"), { type: "text", text: " @ann " }, quote("4")],
          }),
        ]),
      ],
      {},
    );
    const report = await port({ rating: "g" });
    const [, first, second, last] = site.comments;
    expect(`${first.body} ${second.body}`).toBe(words);
    expect(last).toMatchObject({
      image: 41,
      body: "post #41 &commat;ann comment #2",
    });
    expect(report.readBack).toMatchObject(agrees(4));
    expect(lost(report, /no picture on the target/)).toEqual(["1", "2"]);
    expect((await port({ rating: "g" })).plan.posts).toBe(0);
  });

  it("names safe mode and the upload limit as what stops it", async () => {
    const { site, hold, port, fails } = await porting(danbooru, {
      uploadLimit: true,
    });
    await hold([image(1)]);
    expect((await fails()).message).toContain("Contributor");
    site.accounts[0].safeMode = true;
    expect((await port()).plan.obstacle.message).toContain("safe mode");
  });
});

it("a port reports the pools that it leaves behind", async () => {
  const { hold, run, port } = await porting(danbooru);
  await hold([image(1)]);
  const pool = {
    id: "7",
    kind: "pool",
    title: "Walk",
    description: [],
    state: "live",
    raw: null,
    seen: 1,
  };
  await run(
    keepCollection({ site: "old", board: "b" }, { ...pool, threads: ["1"] }),
  );
  expect(lost(await port(), /title and order/)).toEqual(["pool 7"]);
});
