import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as Effect from "effect/Effect";
import sharp from "sharp";
import { describe, expect, it } from "vitest";
import { standalonePage } from "../../../adapters/formats/html/standalone.ts";
import { openView } from "../../../core/export/view.ts";
import { filesIn } from "../../core/import/copies.ts";
import { file, inArchive, post, seed, thread } from "../../support/archive.ts";
import { runBump } from "../../support/command.ts";
import { lacksProgram } from "../../support/needs.ts";
import { scratch } from "../../support/scratch.ts";
import { until } from "../../support/until.ts";
import { openTab } from "./browser.ts";
import { attack, hostileFiles, seedHostile } from "./hostile.ts";
import { ask } from "./requests.ts";
import { bytes, seedSample, sha256 } from "./sample.ts";
import { serving } from "./serving.ts";

describe.skipIf(lacksProgram("chromium"))("in Chromium", () => {
  const site = serving(Effect.all([seedSample, seedHostile]), []);

  const out = "b/example.org/out";
  const visit = async (path: string, options = {}, home = site.urls[0]) => {
    const tab = await openTab(home, options);
    await tab.page.goto(home + path);
    return tab;
  };
  const loaded = (image) =>
    until("a picture", () => image.evaluate((it) => it.naturalWidth));
  const exported = async (board: string, ...flags: string[]) => {
    const folder = scratch();
    const args = ["export", board, "--to", "html", "--out", folder, ...flags];
    expect((await runBump(site.home, args).finished).status).toBe(0);
    return { folder, home: `${pathToFileURL(folder)}/` };
  };

  describe.each([true, false])("with script %s", (javaScriptEnabled) => {
    const options = { javaScriptEnabled };
    /** With script, a quote first opens in place. */
    const follow = async (quote) => {
      await quote.click();
      const way = quote.locator("..").getByText("Go to this post");
      if (javaScriptEnabled) await way.click();
    };

    it("browses, follows quotes, searches and opens a file", async () => {
      const { page, strays } = await visit("", options);
      await page.getByRole("link", { name: "Outdoors" }).click();
      await page.getByRole("link", { name: "Ridge walks" }).click();
      await follow(page.locator("#p103 .body .quote"));
      expect(await page.locator(":target").innerText()).toContain("Heather");
      await follow(page.getByRole("link", { name: ">>200" }));
      await page.waitForURL("**/thread/200#p200");

      await page.getByRole("searchbox").fill("dawn");
      await page.keyboard.press("Enter");
      expect(await page.locator(".post mark").innerText()).toBe("dawn");
      await page.getByText("north-ridge.png").last().click();
      await page.waitForURL("**/file/*");
      expect(await loaded(page.locator(".panel img"))).toBe(640);
      expect(await page.locator("#uses .post").count()).toBe(3);
      expect(strays).toEqual([]);
    });

    it("narrows a booru's grid by its tags", async () => {
      const { page, strays } = await visit("b/booru.example/images", options);
      await page.getByRole("link", { name: "dusk" }).click();
      await page.waitForURL(/dusk/);
      await page.getByRole("link", { name: "high res" }).click();
      await page.waitForURL(/high/);
      expect(await page.locator(".cards > li").count()).toBe(2);
      await page.locator(".cards a").first().click();
      expect(await loaded(page.locator(".large img"))).toBe(480);
      expect(strays).toEqual([]);
    });

    it("reveals a spoiler to the keyboard, and remembers a theme", async () => {
      const { page } = await visit(`${out}/thread/100`, options);
      const colour = (selector: string) =>
        page.locator(selector).evaluate((it) => getComputedStyle(it).color);
      expect(await colour(".spoiler")).toBe("rgba(0, 0, 0, 0)");
      await page.locator("#p103 .body .quote").focus();
      await page.keyboard.press("Tab");
      const light = await colour("body");
      expect(await colour(".spoiler")).toBe(light);
      await page.getByRole("link", { name: "dark" }).click();
      await page.waitForURL(/dark/);
      await page.goto(site.urls[0]);
      expect(await colour("body")).not.toBe(light);
    });

    it("runs nothing hostile and asks nothing of another origin", async () => {
      const { page, strays } = await visit("", options);
      const link = page.locator("section", { hasText: "pwned" }).first();
      const paths = [
        "",
        (await link.locator("a").first().getAttribute("href")).slice(1),
        ...["b", "images"].flatMap((board) =>
          ["", "/index", "/status", "/thread/1", "/post/1"].map(
            (end) => `b/evil.example/${board}${end}`,
          ),
        ),
        "search?q=findme",
        `search?q=${encodeURIComponent(`"${attack.slice(1)}"`)}`,
        ...Object.values(hostileFiles).map((it) => `file/${sha256(it)}`),
      ];
      for (const path of paths) {
        await page.goto(site.urls[0] + path);
        expect(await page.locator("body").innerText()).toContain("onerror=");
        expect(await page.locator("#pwned, body script").count()).toBe(0);
        const schemes = await page
          .locator("a[href]")
          .evaluateAll((links) => links.map((it) => it.protocol));
        expect([...new Set(schemes)]).toEqual(["http:"]);
      }
      for (const content of Object.values(hostileFiles)) {
        await page.goto(`${site.urls[0]}file/${sha256(content)}`);
        const download = page.waitForEvent("download");
        // Opened as a pasted address, with no download attribute to help.
        await page
          .goto(`${site.urls[0]}blob/${sha256(content)}`)
          .catch(() => {});
        expect(readFileSync(await (await download).path())).toEqual(content);
      }
      expect(strays).toEqual([]);
    });

    it("reads the static site from a folder", async () => {
      const { home } = await exported("example.org/out");
      const { page, strays } = await visit("index.html", options, home);
      expect(await loaded(page.locator(".cards img").first())).toBe(400);
      await page.getByRole("link", { name: "Ridge walks" }).click();
      await page.getByRole("link", { name: ">>200" }).click();
      await page.waitForURL("**/200/index.html#p200");
      const card = page.locator(".post").first();
      expect(await card.evaluate((it) => getComputedStyle(it).display)).toBe(
        "flow-root",
      );
      await page.getByText("sheet.png").last().click();
      await page.waitForURL("**/*.png");
      expect(await loaded(page.locator("img"))).toBe(500);
      expect(strays).toEqual([]);
    });
  });

  it("remembers a static site's theme and times in the browser", async () => {
    const { home } = await exported("example.org/out", "--thumbnails", "none");
    const options = { timezoneId: "America/Lima" };
    const { page, strays } = await visit("index.html", options, home);
    const choose = (name) => page.getByRole("button", { name }).click();
    await choose("tomorrow");
    await choose("local");
    await page.goto(`${home}threads/0/01/100/index.html`);
    const look = await page.evaluate("getComputedStyle(document.body).color");
    expect(look).toBe("rgb(201, 204, 202)");
    const time = page.locator("#p100 time");
    expect(await time.innerText()).toMatch(/^31.Dec.2019, 20:40$/);
    await choose("UTC");
    expect(await time.innerText()).toMatch(/^1.Jan.2020, 01:40$/);
    expect(await page.locator(".zone").innerText()).toBe("Times are UTC.");
    expect(strays).toEqual([]);
  });

  it("runs nothing hostile from any file of a static site", async () => {
    const { folder, home } = await exported(
      "evil.example/b",
      "--include-deleted",
    );
    const { page, strays } = await openTab(home);
    const names = filesIn(folder).filter((name) => !name.startsWith("assets"));
    expect(names.filter((name) => /\.txt$/.test(String(name)))).toHaveLength(4);
    for (const name of names) {
      await page.goto(home + name);
      expect(await page.locator("#pwned").count()).toBe(0);
    }
    expect(strays).toEqual([]);
  });

  it("shows a lone thread page that needs no other file", async () => {
    const held = await inArchive(
      site.archive,
      Effect.flatMap(openView({ site: "example.org", board: "out" }), (view) =>
        view.thread("100"),
      ),
    );
    const folder = scratch();
    writeFileSync(join(folder, "a #1?.png"), bytes.ridge);
    const pathOf = ({ sha256: hash }) =>
      hash === sha256(bytes.ridge) ? "a #1?.png" : "never linked.html";
    writeFileSync(join(folder, "t.html"), standalonePage({}, held, pathOf));
    const home = `${pathToFileURL(folder)}/`;
    const { page, strays } = await visit("t.html", {}, home);
    expect(await loaded(page.locator("img"))).toBe(640);
    expect(await page.content()).not.toContain("never");
    await page.locator("#p101 .body .quote").hover();
    expect(await page.locator(".preview").innerText()).toContain("before dawn");
    expect(strays).toEqual([]);
  });

  it("previews quotes, opens pictures in place and moves by key", async () => {
    const { page, strays } = await visit(`${out}/thread/100`);
    await page.keyboard.press("j");
    await page.keyboard.press("j");
    expect(await page.locator(":focus").getAttribute("id")).toBe("p101");
    const preview = page.locator(".preview");
    await page.getByRole("link", { name: ">>200" }).hover();
    expect(await preview.innerText()).toContain("Printing your own maps");
    await page.locator("#p103 .body .quote").hover();
    expect(await preview.innerText()).toContain("first gate");
    await page.keyboard.press("Escape");
    expect(await preview.count()).toBe(0);
    await page.locator("#p100 .face").click();
    expect(await loaded(page.locator(".full"))).toBe(640);
    await page.locator(".full").click();
    expect(await page.locator(".full").count()).toBe(0);
    expect(strays).toEqual([]);
  });

  const seek = (player, seconds: number) =>
    player.evaluate(async (it, to) => {
      const once = (name) => new Promise((go) => it.addEventListener(name, go));
      it.preload = "metadata";
      it.load();
      await once("loadedmetadata");
      it.pause();
      it.currentTime = to;
      await once("seeked");
      return Math.round(it.currentTime);
    }, seconds);

  it("seeks in sound", async () => {
    const { page } = await visit(`${out}/thread/100`);
    expect(await seek(page.locator("audio"), 25)).toBe(25);
  });

  it.skipIf(lacksProgram("ffmpeg"))("shows and seeks in a video", async () => {
    const path = join(scratch(), "clip.webm");
    const source = "-v error -f lavfi -i testsrc=d=20:s=96x64:r=2 -c:v libvpx";
    execFileSync("ffmpeg", [...source.split(" "), path]);
    const clip = readFileSync(path);
    const posts = [post(1, "", { files: [file("clip.webm", clip)] })];
    await inArchive(site.archive, seed("example.org/film", [thread(posts)]));
    const still = await ask(site.urls[0], `/thumbnail/${sha256(clip)}`);
    expect((await sharp(still.bytes).metadata()).width).toBe(96);
    const { page, strays } = await visit("b/example.org/film/thread/1");
    await page.locator(".face").click();
    expect(await seek(page.locator("video"), 15)).toBe(15);
    await page.goto(`${site.urls[0]}blob/${sha256(clip)}`);
    expect(await seek(page.locator("video"), 7)).toBe(7);
    expect(strays).toEqual([]);
  });

  it("fits every page on a narrow phone", async () => {
    const viewport = { width: 320, height: 640 };
    const { page } = await visit("", { viewport });
    for (const path of [
      "",
      out,
      `${out}/index`,
      `${out}/status`,
      `${out}/thread/100?theme=yotsuba`,
      "b/evil.example/b/index",
      `${out}/thread/100?theme=auto`,
      `${out}/thread/200`,
      "b/booru.example/images",
      "b/booru.example/images/thread/4",
      "b/evil.example/b/thread/1",
      "b/evil.example/images/thread/1",
      "search",
      "search?q=ridge",
      `file/${sha256(bytes.ridge)}`,
    ]) {
      await page.goto(site.urls[0] + path);
      const width = await page.evaluate("document.documentElement.scrollWidth");
      expect([path, width]).toEqual([path, viewport.width]);
    }
  });
});
