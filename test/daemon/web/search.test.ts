import { load } from "cheerio";
import * as Effect from "effect/Effect";
import sharp from "sharp";
import { expect, it } from "vitest";
import { measureNewPictures } from "../../../core/media/measure-blobs.ts";
import { post, seed, thread } from "../../support/archive.ts";
import { everyScreen, onScreens } from "./browser.ts";
import { ask, askJson } from "./requests.ts";
import { bytes, secret, seedSample, sha256 } from "./sample.ts";
import { serving } from "./serving.ts";

const site = serving(
  Effect.all([
    seedSample,
    seed("other.example/b", [thread([post(101, "101 ways with tea")])]),
    measureNewPictures(),
  ]),
  [],
  ["--public"],
);
const out = "/b/example.org/out";
const search = (query, viewer = 0) =>
  ask(site.urls[viewer], `/search?${new URLSearchParams(query)}`);
const searchJson = (query, viewer = 0) =>
  askJson(site.urls[viewer], `/search?${new URLSearchParams(query)}`);
const idsOf = ({ posts }) => posts.map(({ id }) => id).join(" ");

it.each([
  [{ subject: "hill pictures" }, "100"],
  [{ name: "Heath*", trip: "!Ep8pui8Vw2" }, "101"],
  [{ poster: "07be52" }, "103"],
  [{ filename: "aut*.png", type: "image" }, "104"],
  [{ q: "tea", board: "example.org/out", order: "date_asc" }, "100 101"],
  [{ q: "flask OR ways", board: "other.example/b", type: "none" }, "101"],
  [{ q: "flask", is: "reply", from: "2020-01-01", to: "2020-01-01" }, "101"],
  [{ q: "flask order:id", order: "score" }, "100 101"],
  [{ q: "flask", to: "2019" }, ""],
  [{ name: 'x" OR tea "' }, ""],
])(
  "finds by the form %j what the query that it shows finds",
  async (form, ids) => {
    const found = await searchJson(form);
    expect(idsOf(found)).toBe(ids);
    expect(found).toMatchObject({
      total: found.posts.length,
      totalCapped: false,
    });
    const shown = load((await search(form)).text)(".outcome code").text();
    expect(await searchJson({ q: shown })).toEqual(found);
  },
);

it("points at a mistake in a field", async () => {
  const { status, text } = await search({ q: "tea", from: "soon" });
  expect([status, load(text)("[role=alert] mark").text()]).toEqual([
    400,
    ">=soon",
  ]);
});

it("goes to the post that a number or an address names", async () => {
  for (const q of [
    "104",
    ">>104",
    "No. 104",
    "example.org/out/res/100.html#104",
  ]) {
    const { status, headers } = await search({ q });
    expect([q, status, headers.location]).toEqual([
      q,
      302,
      `${out}/thread/100#p104`,
    ]);
  }
  const choice = load((await search({ q: "101" })).text);
  expect(choice(".found")).toHaveLength(2);
  const asWord = await askJson(site.urls[0], choice(".outcome a").attr("href"));
  expect(asWord.posts).toContainEqual(expect.objectContaining({ id: "103" }));
  expect((await searchJson({ q: "101" })).posts).toEqual(asWord.posts);
  const scoped = await search({ q: "101", board: "other.example/b" });
  expect(scoped.headers.location).toBe("/b/other.example/b/thread/101#p101");
});

it("takes a removed post's number for one that was never held", async () => {
  const page = async (q: string) =>
    (await search({ q }, 1)).text.replaceAll(q, "N");
  expect((await search({ q: "300" })).status).toBe(302);
  expect(await page("300")).toBe(await page("399"));
  expect((await searchJson({ q: secret }, 1)).total).toBe(0);
});

const upload = async (viewer: number, content, headers = {}) => {
  const body = new FormData();
  body.set("file", new Blob([content]), "a.png");
  const url = `${site.urls[viewer]}search/picture.json`;
  const reply = await fetch(url, { method: "POST", body, headers });
  return { status: reply.status, ...(await reply.json().catch(() => ({}))) };
};

it("finds an uploaded picture and its like, among what the reader may see", async () => {
  const similar = (found) => found.similar.map((file) => file.sha256);
  const owner = await upload(0, bytes.ridge);
  expect(idsOf(owner)).toBe("300 201 100");
  expect(similar(owner)).toContain(sha256(bytes.ofDeletedPost));
  const stranger = await upload(1, bytes.ridge);
  expect(idsOf(stranger)).toBe("201 100");
  expect(similar(stranger)).toContain(sha256(bytes.ridgeSmaller));
  for (const hidden of [bytes.ofDeletedPost, bytes.removedFile]) {
    expect(similar(stranger)).not.toContain(sha256(hidden));
    expect((await upload(1, hidden)).posts).toEqual([]);
  }
  const sound = await upload(1, bytes.wind);
  expect([idsOf(sound), sound.problem]).toEqual([
    "105",
    expect.stringContaining("no PNG"),
  ]);
});

it("limits an upload, and takes one only from its own pages", async () => {
  expect((await upload(1, Buffer.alloc(17 << 20))).error.message).toContain(
    "larger than 16",
  );
  expect((await upload(1, "")).error.message).toContain("No file came");
  const huge = await sharp(bytes.tiny).jpeg().toBuffer();
  huge.writeUInt32BE(0x2000_2000, huge.indexOf("ffc0", 0, "hex") + 5);
  expect((await upload(1, huge)).problem).toContain("million pixels");
  for (const headers of [
    { origin: "http://elsewhere.example" },
    { origin: "null" },
    { "sec-fetch-site": "same-site" },
  ])
    expect((await upload(0, bytes.tiny, headers)).status).toBe(403);
  expect((await ask(site.urls[0], "/search", {}, "POST")).status).toBe(405);
});

onScreens(
  everyScreen,
  "searches by the form, in numbered pages, and by a picture",
  () => site.urls[0],
  async ({ page, open, press, audit }) => {
    await open("search");
    await page.locator("[name=board]").selectOption("example.org/out");
    await page.locator("[name=is]").selectOption("op");
    await press(page.getByRole("button", { name: "Search", exact: true }));
    await page.getByText("board:example.org/out is:op").waitFor();
    expect(await page.locator(".outcome h2").textContent()).toBe("9 posts");
    await page.goto(`${page.url()}&limit=5`);
    await press(page.getByLabel("Page 2"));
    await page.getByText("Page 2 of 2").waitFor();
    await audit();
    await press(page.getByText("Search by picture"));
    const file = { name: "a.png", mimeType: "image/png", buffer: bytes.ridge };
    await page.locator("[type=file]").setInputFiles(file);
    const sent = page.waitForRequest("**/search/picture");
    await press(page.getByRole("button", { name: "Find it" }));
    // Over plain HTTP, as to an onion service, only this names the sender.
    expect(`${await (await sent).headerValue("origin")}/`).toBe(site.urls[0]);
    await page.locator("#similar li").first().waitFor();
    expect(await page.locator("#uses .found").count()).toBe(3);
  },
);
