import { load } from "cheerio";
import * as Effect from "effect/Effect";
import { describe, expect, it } from "vitest";
import { periodsOf } from "../../../adapters/formats/html/activity.ts";
import { choices } from "../../../adapters/formats/html/choices.ts";
import { html } from "../../../adapters/formats/html/markup.ts";
import { numberedPager } from "../../../adapters/formats/html/pager.ts";
import { shortened } from "../../../adapters/formats/html/thread-preview.ts";
import { gapKey, gaps } from "../../../core/archive/gaps.ts";
import { commit } from "../../../core/archive/table.ts";
import { markThread } from "../../../core/mirror/save.ts";
import { emptyTally } from "../../../core/mirror/tally.ts";
import { fromPlainText, plainText } from "../../../core/model/text.ts";
import { completenessOf } from "../../../daemon/status/completeness.ts";
import { epoch, file, inArchive, seed, thread } from "../../support/archive.ts";
import { until } from "../../support/until.ts";
import { axeFindings, everyScreen, onScreens, withScript } from "./browser.ts";
import { ask, askJson } from "./requests.ts";
import { bytes, photo, said, secret, seedSample } from "./sample.ts";
import { serving } from "./serving.ts";

const day = 86_400_000;
const lines = (count: number) =>
  Array.from({ length: count }, (_, at) => `Line ${at + 1}`).join("\n");

/** Thread 1 has a reply a day. From 13 on they are spam, as is thread 90. */
const walks = (last: number) => [
  thread(
    [
      said(1, lines(40), { subject: "Daily walks" }),
      ...Array.from({ length: last - 1 }, (_, at) =>
        said(at + 2, at < 11 ? `>>${at + 1}\nWalked.` : secret, {
          time: epoch + (at + 1) * day,
          email: at < 11 ? null : "sage",
          files: at % 3 ? [] : [photo("a.png", bytes.tiny), file("b.png")],
        }),
      ),
    ],
    { bumped: epoch + 11 * day },
  ),
  thread([said(50, "Rules"), said(51, "One"), said(52, "Two")], {
    flags: { sticky: true },
  }),
  ...[60, 61, 62, 63].map((id) => thread([said(id, `Thread ${id}`)])),
];

const clean = { site: "clean.example", board: "w" };
const moderated = { site: "moderated.example", board: "w" };
const gapIn = (ref, thread: string, post?: string) =>
  gaps.put(gapKey(ref, { thread }), [
    { thread, post, kind: "files", amount: 2, reason: `${secret} sent none` },
  ]);

const site = serving(
  Effect.gen(function* () {
    yield* seedSample;
    yield* seed("clean.example/w", walks(12));
    yield* seed("clean.example/empty", []);
    yield* seed("moderated.example/empty", []);
    yield* seed("moderated.example/w", [
      ...walks(40),
      thread([said(90, secret, { time: epoch + 400 * day })]),
      thread([
        said(60, "Thread 60"),
        said(91, secret, { time: epoch + 30 * day }),
      ]),
      ...walks(12),
    ]);
    yield* markThread({ ref: moderated, tally: emptyTally() }, "90", "deleted");
    yield* commit([
      gapIn(clean, "60"),
      gapIn(moderated, "60"),
      gapIn(moderated, "90"),
      gapIn(moderated, "1", "20"),
    ]);
  }),
  [],
  ["--public"],
);
const w = "/b/clean.example/w";
const json = (path: string) => askJson(site.urls[0], path);
const page = async (path: string) => load((await ask(site.urls[0], path)).text);

it("lists pinned threads first, each with its last replies and what is omitted", async () => {
  const { threads, ...paging } = await json(`${w}/index?limit=2`);
  expect(paging).toEqual({ page: 1, more: true, total: 6, totalCapped: false });
  expect(threads.map(({ posts }) => posts.map(({ id }) => id).join())).toEqual([
    "50,52",
    "1,8,9,10,11,12",
  ]);
  const $ = await page(`${w}/index`);
  expect($(".thread").first().text()).toContain("1 reply omitted.");
  const daily = $(".thread").eq(1);
  expect(daily.text()).toContain("6 replies and 4 files omitted.");
  expect(daily.find(".body").first().text()).toMatch(/Line 15$/);
  expect(daily.find("a:contains(Read all)").attr("href")).toBe(
    `${w}/thread/1#p1`,
  );
  expect(daily.find(".body .quote").attr("href")).toBe(`${w}/thread/1#p7`);
});

it.each([0, 1])(
  "lists each thread once, whichever end a page is read from (viewer %i)",
  async (viewer) => {
    const ids = async (query: string) => {
      const { threads } = await askJson(
        site.urls[viewer],
        `/b/moderated.example/w?order=replies&${query}`,
      );
      return threads.map(({ id }) => id);
    };
    const pages = await Promise.all(
      [1, 2, 3, 4, 5].map((at) => ids(`limit=2&page=${at}`)),
    );
    expect(pages.flat()).toEqual(await ids("limit=9"));
    expect(pages.flat()).toHaveLength(7 - viewer);
  },
);

it("sends a reader to an imageboard's index and to a booru's grid", async () => {
  const $ = await page("/");
  expect($("a:contains(Outdoors)").attr("href")).toBe(
    "/b/example.org/out/index",
  );
  expect($("a:contains(Images)").attr("href")).toBe("/b/booru.example/images");
  expect((await page(w))(".cards > li")).toHaveLength(6);
});

it("cuts a long text within its styles, and no short one", () => {
  expect(shortened(fromPlainText(lines(15)))).toBeUndefined();
  const text = `x${"🌄".repeat(2000)}`;
  const [cut, ...rest] = shortened([
    { type: "spoiler", children: [{ type: "text", text }] },
    { type: "text", text: "after" },
  ]);
  expect([cut.type, rest]).toEqual(["spoiler", []]);
  expect(plainText(cut.children)).toBe(`x${"🌄".repeat(749)}…`);
  const code = { type: "code", block: true, text: lines(99) };
  expect(shortened([code])[0].text).toBe(`${lines(15)}…`);
});

it.each([
  [3, true, { count: 405 }, "1 2 3 4 5 … 41", "Page 3 of 41"],
  [41, false, { count: 405 }, "1 … 39 40 41", "Page 41 of 41"],
  [99, false, { count: 405 }, "1 … 41", "Page 99"],
  [
    1,
    true,
    { count: 10_000, capped: true },
    "1 2 3 … 1,000 …",
    "Page 1 of 1,000+",
  ],
  [2, true, undefined, "1 2 3 …", "Page 2"],
])("numbers page %i", (page, more, total, numbers, label) => {
  const pager = numberedPager({
    page,
    more,
    total,
    limit: 10,
    address: String,
  });
  const $ = load(String(html`${pager}`));
  expect([...$("li")].map((one) => $(one).text()).join(" ")).toBe(numbers);
  expect($("p").text()).toBe(label);
});

it.each([
  [100, "day", "2020-04-10"],
  [500, "week", "2021-05-10"],
  [2000, "month", "2025-06-01"],
  [9000, "year", "2044-01-01"],
])("charts %i days by the %s", (span, name, lastStart) => {
  const first = epoch / day;
  const { period, bars } = periodsOf(
    new Map([
      [first + span, 3],
      [0, 9],
      [first, 2],
    ]),
  );
  expect([period.name, ...bars.map(({ posts }) => posts)]).toEqual([
    name,
    2,
    3,
  ]);
  expect(bars[1].start).toBe(Date.parse(lastStart));
});

it("gives the figures of bump status, and follows the archive", async () => {
  const ref = { site: "example.org", board: "late" };
  const status = () =>
    until("a new count", async () => {
      const told = await json("/b/example.org/late/status");
      return told.completeness?.outdated === false && told;
    });
  const grown = (posts) =>
    inArchive(
      site.archive,
      Effect.andThen(
        seed("example.org/late", [thread(posts)]),
        completenessOf(ref),
      ),
    );
  const opening = said(1, "", { files: [file("a.png")] });
  const { held, listed, verdict, missingFiles } = await grown([opening]);
  expect((await status()).completeness).toMatchObject({
    held,
    listed,
    verdict,
    missingFiles,
  });
  await grown([
    { ...opening, body: fromPlainText("Edited") },
    said(2, "", { time: epoch + day }),
  ]);
  expect(await status()).toMatchObject({
    completeness: { held: { posts: 2 } },
    activity: [{ posts: 1 }, { start: "2020-01-02T00:00:00.000Z", posts: 1 }],
  });
  expect((await page(`${w}/status`))(".lacks").text()).toMatch(
    /4 files not fetched yet.*2 files lacking in thread 60: zanzibar.*bump mirror clean.example\/w --force/s,
  );
});

it.each([
  "/index?limit=2",
  "/index.json",
  "?limit=3",
  ".json",
  ".json?q=bumped:>2020-01-20",
  ".json?q=thread&order=bumped",
  "/thread/60.json",
  "/post/60.json",
  "/status",
  "/status.json",
])(
  "shows the public %s of a board as if what was removed had never been held",
  async (path) => {
    const both = (base: string) =>
      Promise.all(
        [clean, moderated].map(async (ref) => {
          const { text } = await ask(base, `/b/${ref.site}/w${path}`);
          // The stand-in addresses of files are numbered as they are made.
          return text.replaceAll(ref.site, "").replace(/\/src\/\d+/g, "");
        }),
      );
    const [never, removed] = await both(site.urls[1]);
    expect(removed).toBe(never);
    expect(removed).not.toMatch(/zanzibar|bump mirror/);
    expect(new Set(await both(site.urls[0])).size).toBe(2);
  },
);

it("lets a deleted reply raise its thread for the owner alone, in a read API too", async () => {
  const order = async (base: string) => {
    const [{ threads }] = await askJson(
      base,
      "/as/vichan/moderated.example/w/threads.json",
    );
    return threads.map(({ no }) => no).join();
  };
  expect(await order(site.urls[0])).toBe("50,90,60,1,63,62,61");
  expect(await order(site.urls[1])).toBe("50,1,63,62,61,60");
});

describe("in Chromium", () => {
  const home = () => site.urls[0];

  onScreens(
    everyScreen,
    "reads a board by its index, tabs and choices",
    home,
    async ({ page, open, press, audit, script }) => {
      const follow = async (name: string, address: RegExp) => {
        await press(page.getByRole("link", { name, exact: true }));
        await page.waitForURL(address);
      };
      await open("b/clean.example/w/index?limit=2");
      await follow("yotsuba", /limit=2&theme=yotsuba/);
      const reply = await page.locator(".post").last().boundingBox();
      expect(reply.width).toBeLessThan(640);
      const time = page.locator("time").first();
      expect(await time.innerText()).toMatch(/2020, 00:50/);
      if (script) {
        await follow("local", /times=local/);
        expect(await time.innerText()).toMatch(/2020, 06:35/);
      } else await open("b/clean.example/w/index?limit=2&times=local");
      expect(await page.locator(".zone").innerText()).toMatch(
        script ? /^Times are local \(Asia\/Kat/ : /^Times are UTC/,
      );
      await audit();
      await follow("Page 3", /page=3/);
      expect(await page.locator(".pager p").innerText()).toBe("Page 3 of 3");
      await follow("Catalog", /w$/);
      await page.getByRole("searchbox", { name: "Search /w/" }).fill("Rules");
      await page.keyboard.press("Enter");
      await page.waitForURL(/search/);
      expect(await page.locator(".post").count()).toBe(1);
      await open("b/clean.example/w/status");
      expect(await page.locator("html").getAttribute("data-theme")).toBe(
        "yotsuba",
      );
      const chart = page.getByRole("img", { name: /^Posts by day/ });
      expect(await chart.locator("rect").count()).toBe(12);
    },
    { timezoneId: "Asia/Kathmandu" },
  );

  onScreens(
    withScript,
    "shows a quoted reply that the index omits",
    home,
    async ({ page, open, press, touch }) => {
      await open("b/clean.example/w/index?limit=2");
      const quote = page.getByRole("link", { name: ">>7" });
      const numberIn = (box: string) =>
        page.locator(`${box} a.number`).textContent();
      if (!touch) {
        await quote.hover();
        expect(await numberIn(".preview")).toBe("No. 7");
      }
      await press(quote);
      expect(await numberIn(".inlined")).toBe("No. 7");
      expect(page.url()).toMatch(/index\?limit=2$/);
    },
  );

  onScreens(
    ["desktop"],
    "has every colour of text readable on every ground, in every theme",
    home,
    async ({ page, open }) => {
      await open("b/example.org/out/thread/100#p101");
      await page.evaluate(() => {
        const inks =
          "ink soft accent link quote name subject green teal blue violet pink red amber";
        const tint = "color-mix(in srgb, currentColor 8%, var(--card))";
        for (const ground of ["page", "card", "sunk", "lit", "dawn", "tint"]) {
          const line = document.body.appendChild(document.createElement("div"));
          for (const ink of inks.split(" ")) {
            const word = line.appendChild(document.createElement("span"));
            word.className = `${ink}-on-${ground}`;
            word.style.color = `var(--${ink})`;
            word.style.background =
              ground === "tint" ? tint : `var(--${ground})`;
            word.textContent = `${ink} `;
          }
        }
      });
      const findings = [];
      for (const theme of choices.theme.slice(1)) {
        await page.evaluate(
          `document.documentElement.dataset.theme = "${theme}"`,
        );
        for (const finding of await axeFindings(page, ["color-contrast"]))
          findings.push(`${theme}: ${finding}`);
      }
      expect(findings).toEqual([]);
      // axe passes over text whose ground it cannot tell.
      await page.evaluate("document.body.style.setProperty('--ink', '#333')");
      const spoilt = String(await axeFindings(page, ["color-contrast"]));
      expect(spoilt).toMatch(/#p100.*ink-on-page/s);
      await page.evaluate("document.body.style.removeProperty('--ink')");
    },
  );
});
