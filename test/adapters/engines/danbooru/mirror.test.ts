import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  broaderSearch,
  plainSearch,
} from "../../../../adapters/engines/danbooru/search.ts";
import { answer } from "../../../sites/booru/site.ts";
import { danbooru, serveBooru } from "../../../sites/boorus.ts";
import { fill, visitor } from "../../kit/booru/mirroring.ts";

test("a post with no file address is kept, its file is missing, and the crawl goes on", async () => {
  const site = await serveBooru(danbooru);
  for (const restricted of [false, true, false]) site.addImage({ restricted });
  const user = visitor(site);
  await user.mirror(site.searchUrl("hills"));
  expect(
    Object.values(await user.held()).map(({ files }) => files[0].state),
  ).toEqual(["stored", "missing", "stored"]);

  site.accounts.push({
    name: "ada",
    key: "k3y",
    level: "gold",
    safeMode: true,
  });
  writeFileSync(join(user.home, "key"), "k3y");
  const { said } = await user.mirror(site.searchUrl("hills"), {
    username: "ada",
    apiKey: { file: "key" },
  });
  expect(said).toContain("safe mode is in force");
  expect((await user.held())[2].files).toMatchObject([{ state: "stored" }]);
});

test("a whole page of posts without ids does not stop the cursor", async () => {
  const site = await serveBooru(danbooru, { old: true });
  fill(site, 230, { restricted: true, rating: "s" });
  site.addImage();
  const user = visitor(site);
  await user.mirror(site.searchUrl("hills"));
  const held = Object.values(await user.held());
  expect(held).toHaveLength(231);
  expect(held.at(-1)).toMatchObject({
    id: expect.stringMatching(/^restricted-/),
    rating: "safe",
    files: [{ state: "missing" }],
  });
  expect(
    (await user.mirror(site.searchUrl("hills"))).paths.length,
  ).toBeLessThanOrEqual(3);
});

test("a short page is not the end", async () => {
  const site = await serveBooru(danbooru);
  fill(site, 30);
  site.intercept = (request) => {
    request.url = request.url.replace("limit=200&page=a", "limit=7&page=a");
  };
  const user = visitor(site);
  await user.mirror(site.searchUrl("hills"));
  expect(Object.keys(await user.held())).toHaveLength(30);
});

test("a search that uses up the account's tags is still followed for edits", async () => {
  const site = await serveBooru(danbooru);
  fill(site, 2);
  fill(site, 2, { tags: ["hills"] });
  const user = visitor(site);
  const url = site.searchUrl("hills sky order:score");
  await user.mirror(url);
  site.retag(1, ["hills", "sky", "cloud"]);
  site.retag(3, ["hills", "sky"]);
  site.retag(4, ["hills", "sea"]);
  await user.mirror(url);
  const held = await user.held();
  expect([Object.keys(held), held[1].tags]).toEqual([
    ["1", "2", "3"],
    ["cloud", "hills", "sky"],
  ]);
  expect((await user.mirror(url)).paths).toHaveLength(3);
  expect((await user.attempt(site.searchUrl("a b c"))).said).toContain(
    "more than 2 tags",
  );
});

test("a site that ignores the cursor is named, not read for ever", async () => {
  const site = await serveBooru(danbooru);
  site.routes.push(
    ({ url }, response) =>
      url.includes("page=a") &&
      answer(response, { body: [{ id: 5, tag_string: "" }] }),
  );
  expect((await visitor(site).attempt(site.searchUrl("hills"))).said).toContain(
    "does not page by id",
  );
});

test.each([
  ["*", "", ""],
  ["ordpool:5 limit:10 -rain sky", "pool:5 -rain sky", "sky"],
  ["sky or sea order:score", "( sky or sea )", ""],
  ['~sky ~sea source:"a or b"', '~sky ~sea source:"a or b"', ""],
])("the search %s", (search, plain, broader) => {
  expect([plainSearch(search), broaderSearch(plainSearch(search))]).toEqual([
    plain,
    broader,
  ]);
});
