import { createHash } from "node:crypto";
import sharp from "sharp";
import { expect, it } from "vitest";
import { seedBooru, ugoira } from "./booru-sample.ts";
import { everyScreen, onScreens } from "./browser.ts";
import { ask, askJson } from "./requests.ts";
import { serving } from "./serving.ts";

const site = serving(seedBooru(true), [], ["--public"]);
const clean = serving(seedBooru(false), ["--public"]);
const images = "/b/booru.example/images";
const owner = (path: string) => askJson(site.urls[0], images + path);

it("shows the public what an archive would that never held the removed things", async () => {
  const paths = [
    ...["", "/tags", "/tags?q=sky", "/tags?category=meta", "/pools"],
    ...["/pools?limit=1", "/pools?limit=1&before=3", "/pool/1", "/pool/2"],
    ...["/thread/2", "/thread/4", "/thread/2?pool=1", "/thread/2?pool=2"],
    "/thread/5?q=tag:sky&n=1",
  ];
  for (const path of paths) {
    for (const accept of ["text/html", "application/json"]) {
      const [shown, never] = await Promise.all(
        [site.urls[1], clean.urls[0]].map(async (base) =>
          // The two archives were seeded with other addresses for their files.
          (await ask(base, images + path, { accept })).text.replace(
            /\/src\/\d+/g,
            "",
          ),
        ),
      );
      expect(shown, path).toBe(never);
      expect(shown, path).not.toContain("rude");
      if (accept === "text/html")
        expect(shown, path).not.toContain("<img src=x");
    }
  }
});

it("shows the owner what was removed, and what was not mirrored", async () => {
  const { pool, threads } = await owner("/pool/1");
  expect(threads.map(({ id }) => id)).toEqual(["5", "3", "2", "1"]);
  expect(pool.revisions).toMatchObject([
    { title: "A rude walk", threads: ["1", "2"] },
  ]);
  expect((await ask(site.urls[0], `${images}/pool/1`)).text).toContain(
    "1 other not mirrored",
  );
  expect((await ask(site.urls[0], `${images}/thread/2`)).text).toContain(
    "rude too",
  );
  expect((await owner("/thread/2")).tagCounts).toMatchObject({
    sky: 4,
    ann: 1,
  });
});

it("pages through pools both ways", async () => {
  const ids = async (query: string) => {
    const { pools, next } = await owner(`/pools?limit=2${query}`);
    return [pools.map(({ id }) => id).join(), next];
  };
  expect(await ids("")).toEqual(["3,2", "2"]);
  expect(await ids("&before=2")).toEqual(["1", null]);
  expect(await ids("&after=1")).toEqual(["3,2", "2"]);
});

it("finds a picture's neighbours though it has moved in its search, or left it", async () => {
  const steps = async (path: string) => {
    const [{ previous, next }] = (await owner(`/thread/${path}`)).lists;
    return [previous, next].map((url) =>
      url?.slice(`${images}/thread/`.length),
    );
  };
  expect(await steps("4?q=tag:sea&n=9")).toEqual([
    "6?q=tag%3Asea&order=date&n=1",
    "1?q=tag%3Asea&order=date&n=3",
  ]);
  expect(await steps("3?order=score&n=1")).toEqual([
    undefined,
    "6?order=score&n=2",
  ]);
  expect(await steps("5?q=tag:sea&n=1")).toEqual(["6", "4"]);
  expect((await owner("/tags?order=size")).error.message).toContain(
    "count or name",
  );
});

it("plays a ugoira with its delays, and has its first frame for a thumbnail", async () => {
  const hash = createHash("sha256").update(ugoira).digest("hex");
  const { text } = await ask(site.urls[1], `${images}/thread/6`);
  expect(text).toContain(`<img src="/animation/${hash}"`);
  expect(text).toContain(`href="/blob/${hash}/6.zip"`);
  const { bytes } = await ask(site.urls[1], `/animation/${hash}`);
  expect(await sharp(bytes).metadata()).toMatchObject({
    pages: 3,
    delay: [50, 200, 80],
    loop: 0,
  });
  const cover = await ask(site.urls[1], `/thumbnail/${hash}`);
  expect((await sharp(cover.bytes).stats()).dominant.r).toBeGreaterThan(240);
});

onScreens(
  everyScreen,
  "searches by tag, steps through the results and a pool, and reads notes",
  () => site.urls[1],
  async ({ page, open, press, audit, script, touch }) => {
    const at = (id: number) => page.waitForURL(new RegExp(`thread/${id}\\b`));
    const step = (name: string) =>
      script && !touch
        ? page.keyboard.press(name === "Next" ? "ArrowRight" : "ArrowLeft")
        : press(page.getByRole("link", { name: `${name} in` }).first());
    await open(`${images.slice(1)}/tags`);
    if (touch) await audit();
    await press(page.getByRole("link", { name: "Artist" }));
    await page.waitForURL(/category=artist/);
    expect(await page.locator(".tag").allTextContents()).toEqual(["skye 1"]);

    await open(images.slice(1));
    const box = page.locator("main input[name=q]");
    await box.fill(script ? "-sea sk" : "tag:sky");
    if (script) {
      const offers = page.getByRole("option");
      await offers.first().waitFor();
      expect(await offers.allTextContents()).toEqual(["sky 3", "skye 1"]);
      if (touch) await press(offers.first());
      else {
        await box.press("ArrowDown");
        await audit();
        await box.press("Enter");
      }
      expect(await box.inputValue()).toBe("-sea tag:sky ");
    }
    await box.press("Enter");
    await page.waitForURL(/q=/);
    await press(page.locator(".cards a").first());
    await at(5);
    await step("Next");
    await at(2);
    expect(await page.locator(".tag-groups h2").allTextContents()).toEqual([
      "Artist",
      "Character",
      "General",
    ]);

    const drawn = page.locator(".noted rect").last();
    const [shown, note] = [
      await page.locator(".noted img").boundingBox(),
      await drawn.boundingBox(),
    ];
    expect((note.x + note.width / 2 - shown.x) / shown.width).toBeCloseTo(
      475 / 600,
      2,
    );
    expect((note.y + note.height / 2 - shown.y) / shown.height).toBeCloseTo(
      320 / 400,
      2,
    );
    expect(await page.locator(".notes li").allTextContents()).toEqual([
      "Good morning\n<3",
      "Fine weather",
    ]);
    await (touch || !script
      ? press(drawn)
      : page.locator(".noted svg a").last().focus());
    expect(
      await page.locator(script ? ".note" : ".notes li:target").textContent(),
    ).toBe("Fine weather");
    await audit();

    await press(page.getByRole("link", { name: "A walk", exact: true }));
    await page.waitForURL(/pool\/1/);
    await press(page.locator(".cards a").last());
    await at(1);
    await step("Previous");
    await at(2);
    expect(await page.locator(".steps p").first().textContent()).toBe(
      "A walk 2 of 3",
    );
    await open(`${images.slice(1)}/${touch ? "pool/1" : "pools"}`);
  },
);
