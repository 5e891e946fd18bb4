import { expect, test } from "vitest";
import { philomena as adapter } from "../../../../adapters/engines/philomena/index.ts";
import { twibooru as twibooruAdapter } from "../../../../adapters/engines/twibooru/index.ts";
import { answer } from "../../../sites/booru/site.ts";
import { philomena, serveBooru, twibooru } from "../../../sites/boorus.ts";
import { fill, visitor } from "../../kit/booru/mirroring.ts";

const twoOfThreeHidden = async (engine = philomena) => {
  const site = await serveBooru(engine);
  for (const rating of ["explicit", "safe", "grotesque"])
    site.addImage({ tags: [rating, "hills", "sky"] });
  site.addComment(1);
  return { site, user: visitor(site), url: site.searchUrl("hills") };
};

test.each([philomena, twibooru])(
  "$name: the filter in force is named, with how to change it",
  async (engine) => {
    const { user, url } = await twoOfThreeHidden(engine);
    const { stderr } = await user.bump("mirror", url, "--rate", "0");
    expect(stderr).toMatch(
      /default.* is in force; .*hid 2 images of the 3 matches\. .*"everything" to --filter/,
    );
    expect(Object.keys(await user.held())).toEqual(["2"]);
    expect((await user.mirror(url)).said).toContain("hid 2 images");
    const lifted = await user.bump(
      "mirror",
      url,
      "--rate",
      "0",
      "--filter",
      "everything",
    );
    expect(lifted.stderr).toContain(
      '"Everything" (2) is in force; it hides nothing',
    );
    expect(Object.keys(await user.held())).toEqual(
      ["1", "c1", "2", "3"].sort(),
    );
    // What a narrower filter hides again is neither asked for nor taken as removed.
    expect((await user.mirror(url)).paths.join()).not.toMatch(
      /(images|posts)\/1/,
    );
    expect((await user.held())[1].threadState).toBe("live");
  },
);

test("the filter of a pasted address is used", async () => {
  const { user, url } = await twoOfThreeHidden();
  await user.mirror(`${url}&filter_id=2&sf=score&page=3`);
  expect(Object.keys(await user.held())).toHaveLength(4);
});

test.each([99, 3, "Nothing"])(
  "the filter %s, which the site would ignore, is refused",
  async (filter) => {
    const { user, url } = await twoOfThreeHidden();
    expect(await user.attempt(url, { filter })).toMatchObject({
      status: 1,
      said: expect.stringMatching(/has no filter.*"Everything" \(2\)/),
    });
  },
);

test("an image that the filter hides is mirrored by its address, with its comments", async () => {
  const { site, user } = await twoOfThreeHidden();
  await user.mirror(site.imageUrl(1));
  site.remove(1, "Stolen");
  expect((await user.attempt(site.imageUrl(1))).said).toContain("Stolen");
  expect(await user.held()).toMatchObject({
    1: { threadState: "deleted", rating: "explicit" },
    c1: { state: "present" },
  });
});

test("finds image 0, and an image that is approved or processed late", async () => {
  const site = await serveBooru(philomena);
  site.addImage({ id: 0 });
  site.addImage({ approved: false });
  site.addImage({ processed: false });
  fill(site, 60);
  const user = visitor(site);
  await user.mirror(site.searchUrl("hills"));
  let held = await user.held();
  expect([held[0].files[0].state, held[1], held[2].files[0].state]).toEqual([
    "stored",
    undefined,
    "missing",
  ]);
  site.edit(1, { approved: true });
  site.edit(2, { processed: true });
  await user.mirror(site.searchUrl("hills"));
  held = await user.held();
  expect([held[1].files, held[2].files]).toMatchObject([
    [{ state: "stored" }],
    [{ state: "stored" }],
  ]);
});

test.each([philomena, twibooru])(
  "$name: an SVG is fetched, not its rendering",
  async (engine) => {
    const site = await serveBooru(engine);
    site.addImage({
      format: "svg",
      bytes: Buffer.from(
        '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"/>',
      ),
    });
    const user = visitor(site);
    expect((await user.mirror(site.searchUrl("hills"))).downloads).toEqual([
      expect.stringMatching(/\.svg$/),
    ]);
    expect((await user.held())[1].files[0]).toMatchObject({
      state: "stored",
      mime: "image/svg+xml",
    });
  },
);

test("comments whose order by time is not their order by id are all found", async () => {
  const site = await serveBooru(philomena);
  site.addImage();
  for (let n = 0; n < 260; n++)
    site.addComment(1, {
      created: Date.UTC(2021, 0, 1, 0, (n * 97) % 260),
      destroyed: n % 40 === 7,
    });
  const user = visitor(site);
  await user.mirror(site.searchUrl("hills"));
  expect(Object.keys(await user.held())).toHaveLength(
    1 + site.comments.filter(({ destroyed }) => !destroyed).length,
  );
});

test("a comment that the search has lost is not taken as deleted", async () => {
  const site = await serveBooru(philomena);
  site.addComment(site.addImage().id);
  const user = visitor(site);
  await user.mirror(site.searchUrl("hills"));
  site.routes.push(
    ({ url }, response) =>
      url.includes("search/comments") &&
      answer(response, { body: { comments: [], total: 0 } }),
  );
  await user.mirror(site.searchUrl("hills"), { force: true });
  expect((await user.held()).c1.state).toBe("present");
});

test("a tag's page is a search for that tag, and a search that does not parse is named", async () => {
  const site = await serveBooru(philomena);
  site.addImage({ tags: ["safe", "artist:a.b-c (d)*"] });
  site.addImage();
  const user = visitor(site);
  await user.mirror(`${site.url}tags/artist-colon-a-dot-b-dash-c+%28d%29*`);
  expect(Object.keys(await user.held())).toEqual(["1"]);
  expect(await user.attempt(site.searchUrl("(hills"))).toMatchObject({
    status: 1,
    said: expect.stringContaining("Imbalanced"),
  });
  expect((await user.mirror(site.searchUrl("hils"))).said).toContain(
    '"hils" finds nothing',
  );
});

test("after a ban nothing is sent, even by a later run", async () => {
  const site = await serveBooru(philomena);
  fill(site, 120);
  const user = visitor(site);
  site.intercept = ({ url }, response) =>
    url.includes("id.gt%3A50&") && answer(response, { status: 500, body: "" });
  // On one connection no file begins before the ban.
  const banned = await user.attempt(site.searchUrl("hills"), {
    concurrency: 1,
  });
  expect(banned).toMatchObject({
    status: 3,
    said: expect.stringContaining("nothing for 16 min"),
    downloads: [],
  });
  expect(banned.paths.at(-1)).toContain("id.gt:50");
  expect(await user.attempt(site.searchUrl("hills"))).toMatchObject({
    status: 3,
    paths: [],
  });
});

test("a challenge and a spent allowance are sat out for as long as each site asks", () => {
  expect(adapter.manners.backOff(501, {}, "<html>")).toBeGreaterThanOrEqual(
    5000,
  );
  expect(
    adapter.manners.backOff(500, {}, "Internal Server Error"),
  ).toBeUndefined();
  const headers = {
    date: "Tue, 02 Jan 2024 03:03:25 GMT",
    "x-rl-reset": "2024-01-02 03:04:05 UTC",
  };
  expect(twibooruAdapter.manners.backOff(429, headers, "")).toBe(41_000);
});

test("Twibooru: a paste is kept, and every page of comments is read", async () => {
  const site = await serveBooru(twibooru);
  const locations = [
    {
      location: "derpibooru",
      id_at_location: 7,
      url_at_location: "https://booru.example/7",
    },
  ];
  site.addImage({
    format: "txt",
    bytes: Buffer.from("A story"),
    wire: { locations },
  });
  for (let n = 0; n < 60; n++) site.addComment(1);
  const user = visitor(site);
  await user.mirror(site.searchUrl("hills"));
  const held = await user.held();
  expect(held[1]).toMatchObject({
    details: { mediaType: "paste", locations },
    files: [{ state: "missing" }],
  });
  expect(Object.keys(held)).toHaveLength(61);
});

test.each([
  ["images", adapter],
  ["images", twibooruAdapter],
  ["posts", twibooruAdapter],
])(
  "the list /%s keeps the filter of its address (%#)",
  (path, { importer }) => {
    const [place] = importer.locate(
      new URL(`https://a.example/${path}?filter_id=7`),
    );
    expect(place).toMatchObject({ board: "images", search: "*&filter_id=7" });
  },
);
