import { readFileSync } from "node:fs";
import { json } from "node:stream/consumers";
import { describe, expect, it } from "vitest";
import { picture } from "../../../../cli/demo/picture.ts";
import { answer } from "../../../sites/booru/site.ts";
import { danbooru, philomena } from "../../../sites/boorus.ts";
import { imageJson } from "../../../sites/philomena/records.ts";
import { captures, lacksCaptures } from "../../../support/needs.ts";
import { image, lost, porting, tagged } from "./porting.ts";

const reply = (engine, name: string) =>
  JSON.parse(
    readFileSync(captures(engine.name, "constructed", `${name}.json`), "utf8"),
  );

/** A port of one image, whose requests `answers` may take from the stand-in. */
const answered = async (engine, answers) => {
  const setting = await porting(engine);
  await setting.hold([image(1)]);
  setting.site.intercept = async (request, response) => {
    const given = await answers(`${request.method} ${request.url}`, request);
    return !!given && answer(response, given);
  };
  return setting;
};

describe.skipIf(lacksCaptures())("the replies in the captures", () => {
  const uploading = (status: number, name: string) =>
    answered(
      philomena,
      (asked) =>
        asked.startsWith("POST") && { status, body: reply(philomena, name) },
    );

  it.each([
    [200, "upload-200-unprocessed", 1],
    [400, "upload-400-duplicate", 0],
  ])("give Philomena's number for %i %s", async (status, name, posts) => {
    const { site, port } = await uploading(status, name);
    site.addImage({ id: 900_005 });
    const { sent, mapFile } = await port();
    expect(sent.posts).toBe(posts);
    expect(readFileSync(mapFile, "utf8")).toContain("\n1,1,900005,900005,1\n");
  });

  it("give Philomena's words on tags", async () => {
    const { fails } = await uploading(400, "upload-400-tags");
    expect((await fails()).message).toMatch(/one rating tag.*at least 3 tags/);
  });

  it("lead from Danbooru's pending upload to a post of its entry", async () => {
    const polls = ["upload-pending", "upload-completed"];
    const { fails } = await answered(danbooru, async (asked, request) => {
      if (asked === "POST /uploads.json")
        return { status: 201, body: reply(danbooru, "upload-pending") };
      if (asked === "GET /uploads/7.json")
        return { body: reply(danbooru, polls.shift()) };
      if (asked !== "POST /posts.json") return undefined;
      expect(await json(request)).toMatchObject({ upload_media_asset_id: 71 });
      return { status: 422, body: reply(danbooru, "error-422-validation") };
    });
    expect((await fails()).message).toContain("No file or source given");
    expect(polls).toEqual([]);
  });

  it.each([
    ["tags-2016", "blue_reflection"],
    ["tags-2023", "holding_book"],
  ])(
    "show in Danbooru's %s that %s must keep its category",
    async (list, name) => {
      const { site, hold, port } = await porting(danbooru);
      await hold([
        image(1, { tags: tagged(`${name}@character`, "ann@artist") }),
      ]);
      const body = JSON.parse(
        readFileSync(captures("danbooru", `${list}.json`), "utf8"),
      );
      site.intercept = (request, response) =>
        request.url.startsWith("/tags.json") && answer(response, { body });
      const report = await port();
      expect(report.sent.posts).toBe(1);
      // Sent without its prefix, it is a general tag to the stand-in.
      expect(lost(report, /target has in another/)).toEqual(["1"]);
    },
  );
});

it("takes no other image for a duplicate where a search by hash is loose", async () => {
  const { site, port, images } = await answered(
    philomena,
    (asked) =>
      asked.includes("sha512_hash") && {
        body: { images: [imageJson(site, images()[0])], total: 1 },
      },
  );
  site.addImage({ id: 50 });
  expect(lost(await port(), /had already/)).toEqual([]);
  expect(images()).toHaveLength(2);
});

it("owns up to an edit that Danbooru makes of a post from the last instant", async () => {
  const { site, port, images } = await answered(danbooru, (asked) => {
    if (asked === "POST /posts.json") site.addImage({ bytes: picture(1) });
  });
  expect(lost(await port(), /merged the two/)).toEqual(["1"]);
  expect(images()).toHaveLength(1);
});
