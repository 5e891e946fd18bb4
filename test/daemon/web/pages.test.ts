import { Ajv } from "ajv";
import { load } from "cheerio";
import * as Effect from "effect/Effect";
import { expect, it } from "vitest";
import { boardPath, segment } from "../../../daemon/web/addresses.ts";
import { epoch, post, seed, thread } from "../../support/archive.ts";
import { until } from "../../support/until.ts";
import { ask, askJson, crawl } from "./requests.ts";
import { bytes, said, seedSample, sha256 } from "./sample.ts";
import { serving } from "./serving.ts";

const oddNames = ["a.json", "..", ".", "x~", "50%", "a b?#", "板"];
const oddSite = "127.0.0.1:8080~sub";
const wiped = epoch + 1e9;

const site = serving(
  Effect.gen(function* () {
    yield* seedSample;
    for (const name of oddNames)
      yield* seed(`${oddSite}/${name}`, [thread([post(name, `in ${name}`)])]);
    yield* seed("example.org/wiped", [
      thread([post(1, "before the wipe")]),
      thread([said(2, "about >>1")]),
      thread([post(1, "after the wipe", { time: wiped })]),
    ]);
  }),
  [],
);

const out = "/b/example.org/out";
const json = (path: string) => askJson(site.urls[0], path);
const page = async (path: string) => load((await ask(site.urls[0], path)).text);

it("links to nothing that it does not serve", async () => {
  const answers = await crawl(site.urls[0]);
  expect(answers.size).toBeGreaterThan(150);
  expect([...answers].filter(([, { status }]) => status !== 200)).toEqual([]);
});

it("shows each board's totals and health", async () => {
  const cards = (await page("/"))(".boards > li");
  const card = (label: string) => cards.filter(`:contains("${label}")`).text();
  expect(card("/out/")).toMatch(/9 threads.*16 posts.*1 file pending/s);
  expect(card("/forum-art/")).toMatch(/Failing.*the disk is full/s);
});

it("marks deleted posts and shows edits as differences", async () => {
  const $ = await page(`${out}/thread/100`);
  expect($(".post.deleted").attr("id")).toBe("p102");
  expect($("#p103 del").text()).toBe("zanzibar");
  expect($("#p103 ins").text()).toBe("second");
  expect($("#p104 .tile").text()).toContain("Not fetched yet");
  expect($("#p104").text()).toContain("Removed from the site");
  expect($("#p106").text()).toContain("could not be read");
});

it("links quotes within a thread and beyond it, and back", async () => {
  const $ = await page(`${out}/thread/100`);
  const targets = (at: string) => [...$(at)].map((one) => one.attribs.href);
  expect(targets("#p104 .body .quote")).toEqual([
    "#p103",
    `${out}/thread/200#p200`,
    undefined,
  ]);
  expect(targets("#p100 .backlinks a:not(.far)")).toEqual(["#p101", "#p102"]);
  expect($("#p104 .quote").attr("title")).toMatch(/top is \[spoiler\]/);
});

it("orders, filters and pages a catalog", async () => {
  const ids = async (path: string) =>
    (await json(path)).threads.map(({ id }) => id).join(" ");
  expect(await ids(`${out}?limit=3`)).toBe("100 450 440");
  expect(await ids(`${out}?limit=3&order=date&page=3`)).toBe("300 200 100");
  expect(await ids(`${out}?limit=2&order=replies`)).toBe("100 200");
  expect(await ids(`${out}?q=${encodeURI("写真")}`)).toBe("430");
  const booru = "/b/booru.example/images";
  expect(await ids(`${booru}?q=tag:dusk&order=score`)).toBe("7 4 1 10");
  expect(await ids(`${booru}?q=tag:dusk+order:id`)).toBe("1 4 7 10");
  const $ = await page(`${out}?limit=3&page=2&order=date`);
  expect($("[rel=next]").attr("href")).toBe(`${out}?limit=3&page=3&order=date`);
  expect((await page(`${out}?limit=3&page=3`))("[rel=next]")).toHaveLength(0);
});

it("highlights what a search found, and points at a mistake", async () => {
  const found = await page("/search?q=%22north+ridge%22");
  expect(found(".post mark").text()).toBe("north ridge");
  const wrong = await ask(site.urls[0], "/search?q=tea+age:3m");
  expect(wrong.status).toBe(400);
  expect(load(wrong.text)("[role=alert] mark").text()).toBe("3m");
  expect((await json("/search?q=tea+age:3m")).error).toMatchObject({
    start: 8,
    end: 10,
  });
});

it("offers only examples that are queries", async () => {
  const $ = await page("/search");
  expect($(".guide code").length).toBeGreaterThan(20);
  for (const example of $(".guide code")) {
    const q = new URLSearchParams({ q: $(example).text() });
    expect((await json(`/search?${q}`)).error).toBeUndefined();
  }
});

it("lists everywhere a file was posted, and what looks like it", async () => {
  const path = `/file/${sha256(bytes.ridge)}`;
  const { posts, similar } = await until(
    "the pictures to be measured",
    async () => {
      const page = await json(path);
      return page.similar.length >= 4 && page;
    },
  );
  expect(posts.map(({ id }) => id)).toEqual(["100", "201", "300"]);
  expect(similar.map((file) => file.sha256)).toEqual(
    expect.arrayContaining(
      [bytes.ridgeSmaller, bytes.ofDeletedPost].map(sha256),
    ),
  );
  expect(await json(`${path}?limit=1&page=2`)).toMatchObject({
    posts: [{ id: "201" }],
    more: true,
  });
});

it.each(oddNames)("serves a board and a thread named %s", async (name) => {
  const board = boardPath({ site: oddSite, board: name });
  const url = new URL(`${board}/thread/${segment(name)}`, site.urls[0]);
  expect(await (await fetch(url)).text()).toContain("<!doctype html>");
  const { posts } = await (await fetch(`${url}.json`)).json();
  expect(posts[0].text).toBe(`in ${name}`);
});

it("keeps apart the threads that have had one number", async () => {
  const path = "/b/example.org/wiped/thread";
  expect((await json(`${path}/1`)).posts[0].text).toBe("after the wipe");
  const quoted = (await page(`${path}/2`))(".quote").attr("href");
  expect((await json(quoted.split("#")[0])).posts[0].text).toBe(
    "before the wipe",
  );
  expect((await page(`${path}/1`))(".notice a").attr("href")).toBe(
    quoted.split("#")[0],
  );
});

it("gives each page as the JSON that its OpenAPI description promises", async () => {
  const api = await json("/openapi.json");
  const examples = {
    "/": "/index",
    "/b/{site}/{board}": out,
    "/b/{site}/{board}/index": `${out}/index`,
    "/b/{site}/{board}/status": `${out}/status`,
    "/b/{site}/{board}/tags": "/b/booru.example/images/tags",
    "/b/{site}/{board}/pools": "/b/booru.example/images/pools",
    "/b/{site}/{board}/pool/{id}": "/b/booru.example/images/pool/1",
    "/b/{site}/{board}/thread/{id}": `${out}/thread/100`,
    "/b/{site}/{board}/post/{id}": `${out}/post/104`,
    "/search": "/search",
    "/search/picture": "/search/picture",
    "/file/{sha256}": `/file/${sha256(bytes.ridge)}`,
  };
  const ajv = new Ajv({ strict: false, validateFormats: false });
  const checked = [];
  for (const [pattern, { get }] of Object.entries<never>(api.paths)) {
    const { schema } = get.responses[200].content["application/json"] ?? {};
    if (!schema) continue;
    const path = examples[pattern];
    const bySuffix = await ask(site.urls[0], `${path}.json?q=ridge`);
    const value = JSON.parse(bySuffix.text);
    ajv.validate({ ...schema, components: api.components }, value);
    expect(ajv.errors).toBeNull();
    expect(await json(`${path.replace(/^\/index/, "/")}?q=ridge`)).toEqual(
      value,
    );
    checked.push(pattern);
  }
  expect(checked).toEqual(Object.keys(examples));
});

it.each([
  ["/nothing", 404, "no page"],
  ["/b/example.org/none", 404, "no board example.org/none"],
  [`${out}/thread/999`, 404, "no thread 999"],
  [`${out}/post/999`, 404, "no post 999"],
  ["/blob/..%2f..%2fformat.json", 404, "no file"],
  ["/assets/../../format.json", 404, "no page"],
  ["/b/%ff/x", 400, "broken % escape"],
  [`${out}?page=0`, 400, '"page" must be'],
  [`${out}?limit=1e9`, 400, '"limit" must be'],
  [`${out}?order=size`, 400, '"order" must be'],
])("answers %s with %i", async (path, status, words) => {
  expect((await ask(site.urls[0], path)).status).toBe(status);
  expect((await json(path)).error.message).toContain(words);
});
