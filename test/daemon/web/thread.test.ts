import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import * as Effect from "effect/Effect";
import { expect, it } from "vitest";
import { templateKey } from "../../../adapters/kit/pages/links.ts";
import { picture } from "../../../cli/demo/picture.ts";
import { diskBlobs } from "../../../core/archive/disk-blobs.ts";
import { commit } from "../../../core/archive/table.ts";
import { notes } from "../../../core/net/client.ts";
import { catchUpIndex } from "../../../core/search/search.ts";
import { file, seed, thread } from "../../support/archive.ts";
import { runBump } from "../../support/command.ts";
import { lacksProgram } from "../../support/needs.ts";
import { scratch } from "../../support/scratch.ts";
import { unzip } from "../../support/unzip.ts";
import { onScreens, openTab, withScript } from "./browser.ts";
import { hostileFiles } from "./hostile.ts";
import { ask, askJson } from "./requests.ts";
import { photo, said, secret, sha256 } from "./sample.ts";
import { serving } from "./serving.ts";

const [first, veiled, last, removed, purged, lost, rotten] = [
  300, 310, 320, 330, 340, 350, 360,
].map((width) => picture(width, width, 60));

const clip =
  !lacksProgram("ffmpeg") &&
  execFileSync(
    "ffmpeg",
    "-v error -f lavfi -i testsrc=d=9:s=96x64:r=1 -c:v libvpx -f webm -".split(
      " ",
    ),
  );

const talk = (withRemoved: boolean) => [
  thread([
    said(1, "Who has seen the comet?", {
      posterId: "aaa",
      files: [photo("comet.png", first)],
    }),
    said(2, ">>1\nLow in the west.", {
      posterId: "bbb",
      files: [photo("ending.png", veiled, { spoiler: true })],
    }),
    said(3, ">>2\nThanks.", {
      posterId: "aaa",
      files: [
        ...(clip ? [file("sky.webm", clip)] : []),
        photo("tail.png", last),
      ],
    }),
    ...(withRemoved
      ? [
          said(4, `>>1 ${secret}`, {
            email: "sage",
            posterId: "aaa",
            files: [photo("x.png", removed)],
          }),
        ]
      : []),
  ]),
  thread([
    said(10, "A telescope for >>2"),
    ...(withRemoved ? [said(11, `>>1 ${secret}`)] : []),
  ]),
];

/** By board: the thread path that a mirror found, and the original of thread 1. */
const learnt = {
  a: ["res/{thread}.htm", "http://d.example/a/res/1.htm"],
  b: [`img.php?res={thread}&sid=${secret}`, "http://d.example/b/img.php?res=1"],
  _: [`thread/{thread}/${secret}`, "http://d.example/thread/1/"],
  c: [null, null],
};

const site = serving(
  Effect.gen(function* () {
    yield* seed("a.example/sky", [...talk(true), ...talk(false)]);
    yield* seed("b.example/sky", talk(false));
    const files = [
      ...Object.entries(hostileFiles).map(([name, bytes]) => file(name, bytes)),
      file("../../run.exe", Buffer.from("MZ")),
      photo("same.png", first),
      photo("SAME.png", last),
      photo("purged.png", purged),
      photo("lost.png", lost),
    ];
    yield* seed('c.example/"板"', [
      thread([said(1, "", { files })]),
      thread([said(2, "", { files: [photo("rotten.png", rotten)] })]),
    ]);
    for (const [board, [template]] of Object.entries(learnt)) {
      yield* seed(`d.example/${board}`, [thread([said(1, "")])], {
        engine: "futaba",
      });
      if (template)
        yield* commit([notes.put(["d.example", templateKey(board)], template)]);
    }
    yield* catchUpIndex;
  }),
  [],
  ["--public"],
);

const path = "b/b.example/sky/thread/1";
const odd = `/b/c.example/${encodeURIComponent('"板"')}/thread`;
/** A search waits for the index to be open, which a thread's page does not. */
const indexed = (base: string) => ask(base, "/search?q=comet");
const zipAt = async (base: string, thread: string) =>
  unzip((await ask(base, `${thread}/zip`)).bytes);

it("gives a thread's backlinks and original as JSON", async () => {
  await indexed(site.urls[0]);
  expect(await askJson(site.urls[0], `/${path}`)).toMatchObject({
    original: "http://b.example/sky/res/1.html",
    quotedBy: [
      {
        to: "2",
        thread: "10",
        id: "10",
        url: "/b/b.example/sky/thread/10#p10",
      },
    ],
  });
});

it("links to the original where a site names its pages freely", async () => {
  for (const [board, [, original]] of Object.entries(learnt)) {
    const path = `/b/d.example/${board}/thread/1`;
    expect((await askJson(site.urls[1], path)).original).toBe(original);
  }
});

it("shows and packs a thread in public as if nothing had been removed", async () => {
  const everything = async (base: string, name: string) => {
    await indexed(base);
    const thread = `/b/${name}/sky/thread/1`;
    const texts = [
      (await ask(base, thread)).text,
      (await ask(base, `${thread}.json`)).text,
      ...Object.entries(await zipAt(base, thread)).flat(),
    ];
    // Each listing of a sample file has an address of its own.
    return texts
      .join()
      .replaceAll(name, "site")
      .replace(/\/src\/\d+/g, "");
  };
  expect(await everything(site.urls[0], "a.example")).toContain(secret);
  expect(await everything(site.urls[1], "a.example")).toBe(
    await everything(site.urls[1], "b.example"),
  );
});

it("packs files under harmless names, without what is purged or lost", async () => {
  const purge = runBump(site.home, ["purge", sha256(purged), "--yes"]);
  expect((await purge.finished).status).toBe(0);
  rmSync(diskBlobs(site.archive).localPath(sha256(lost)));
  const { headers } = await ask(site.urls[1], `${odd}/1/zip`, {}, "HEAD");
  expect(headers["content-disposition"]).toBe(
    `attachment; filename="c.example_____1.zip"; filename*=UTF-8''c.example__%E6%9D%BF__1.zip`,
  );
  const members = await zipAt(site.urls[1], `${odd}/1`);
  const folder = "c.example__板__1/";
  expect(Object.keys(members).map((name) => name.replace(folder, ""))).toEqual([
    "files/drawing.svg.txt",
    "files/page.html.txt",
    "files/unsigned.html.txt",
    "files/posing.png.txt",
    "files/_._.._run.exe.txt",
    "files/same.png",
    "files/SAME_1.png",
    "1.json",
    "1.html",
  ]);
  expect(members[`${folder}files/SAME_1.png`]).toEqual(last);
  const [{ files }] = JSON.parse(members[`${folder}1.json`]).posts;
  expect(files.at(-1)).toMatchObject({
    name: "lost.png",
    state: "missing",
    path: null,
  });
  expect(Object.values(members).join()).not.toMatch(/purged/);
});

it("breaks off a download that would hold a damaged file", async () => {
  const blob = diskBlobs(site.archive).localPath(sha256(rotten));
  rmSync(blob);
  writeFileSync(blob, last);
  const whole = fetch(new URL(`${odd}/2/zip`, site.urls[0])).then((reply) =>
    reply.arrayBuffer(),
  );
  await expect(whole).rejects.toThrow();
});

const widthOf = (image) =>
  expect.poll(() => image.evaluate((it) => it.naturalWidth), {
    timeout: 60_000,
  });

onScreens(
  withScript,
  "opens quotes inline and marks a poster",
  () => site.urls[0],
  async ({ page, open, press, audit }) => {
    await indexed(site.urls[0]);
    await open(`${path}?theme=dark`);
    const boxes = page.locator(".inlined");
    const quote = (within, name: string) =>
      within.getByRole("link", { name }).first();
    await press(quote(page.locator("#p3"), ">>2"));
    await press(quote(boxes.first(), ">>10"));
    await boxes.getByText("A telescope").waitFor();
    // Each of these leads back to a post that it stands in.
    await press(quote(boxes.nth(1), ">>2"));
    await press(quote(boxes.first(), ">>3"));
    expect(await boxes.count()).toBe(2);
    expect(await page.locator("#p2").count()).toBe(1);

    await press(page.locator("#p1 .poster"));
    const marked = () =>
      page.locator(".by-poster").evaluateAll((all) => all.map((it) => it.id));
    expect(await marked()).toEqual(["p1", "p3"]);
    expect(await page.getByRole("status").innerText()).toBe("2 posts by aaa");
    await press(page.getByRole("button", { name: "Next post" }));
    expect(await page.locator(":focus").getAttribute("id")).toBe("p3");
    await audit();
    await page.keyboard.press("Escape");
    expect(await marked()).toEqual([]);

    await press(boxes.nth(1).getByRole("button", { name: "Close" }));
    expect(await page.locator(":focus").innerText()).toBe(">>10");
    await page.keyboard.press("Escape");
    expect(await boxes.count()).toBe(0);

    await open("search?q=telescope+site:b.example");
    await press(quote(page, ">>2"));
    await boxes.getByText("Low in the west").waitFor();
    await press(page.getByText("Go to this post"));
    await page.waitForURL(`**/${path}#p2`);
  },
);

onScreens(
  withScript,
  "expands all pictures and steps through a gallery",
  () => site.urls[0],
  async ({ page, open, press, touch }) => {
    const asked: string[] = [];
    page.on("request", (request) => asked.push(request.url()));
    await open(path);
    const tool = (name: string) =>
      page.getByRole("button", { name, exact: true });
    await press(tool("Expand all"));
    await widthOf(page.locator("#p1 .full")).toBe(300);
    expect(await page.locator(".full").count()).toBe(2);
    await press(tool("Expand all"));
    expect(await page.locator(".full").count()).toBe(0);

    const input = await page.context().newCDPSession(page);
    const step = async (by: number) => {
      if (!touch)
        return page.keyboard.press(by > 0 ? "ArrowRight" : "ArrowLeft");
      for (const [type, touchPoints] of [
        ["touchStart", [{ x: 180, y: 100 }]],
        ["touchMove", [{ x: 180 - by * 100, y: 105 }]],
        ["touchEnd", []],
      ])
        await input.send("Input.dispatchTouchEvent", { type, touchPoints });
    };
    const stage = page.locator(".gallery .stage");
    await press(tool("Gallery"));
    await widthOf(stage.locator("img")).toBe(300);
    await step(1);
    await tool("Show the spoiler").waitFor();
    expect(asked.join()).not.toContain(`blob/${sha256(veiled)}`);
    await tool("Show the spoiler").press("Enter");
    await widthOf(stage.locator("img")).toBe(310);
    if (clip) {
      await step(1);
      await page.waitForFunction(
        () => document.querySelector("video")?.currentTime > 0,
      );
    }
    await step(1);
    await widthOf(stage.locator("img")).toBe(320);
    expect(await page.locator("video").count()).toBe(0);
    await page.keyboard.press("Escape");
    await stage.waitFor({ state: "detached" });
    expect(await page.locator(":focus").innerText()).toBe("Gallery");
    await page.keyboard.press("g");
    await step(-1);
    await widthOf(stage.locator("img")).toBe(320);
  },
);

onScreens(
  ["no script"],
  "counts a poster's posts and links to them",
  () => site.urls[0],
  async ({ page, open, press }) => {
    await open(path);
    expect(await page.locator(".tools > *").allInnerTexts()).toEqual([
      "Download",
      "Original ↗",
    ]);
    await press(page.getByRole("link", { name: "aaa (2)" }).first());
    await page.waitForURL(/search/);
    expect(await page.locator(".post").count()).toBe(2);
  },
);

it.skipIf(lacksProgram("chromium"))("reads a download offline", async () => {
  const folder = scratch();
  for (const [name, bytes] of Object.entries(
    await zipAt(site.urls[1], `/${path}`),
  )) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  const home = `${pathToFileURL(folder)}/`;
  const { page, strays } = await openTab(home);
  await page.goto(`${home}b.example_sky_1/1.html`);
  await page.locator("#p1 .poster").press("Enter");
  expect(await page.locator(".by-poster").count()).toBe(2);
  await page.getByRole("button", { name: "Gallery" }).click();
  await widthOf(page.locator(".stage img")).toBe(300);
  expect(strays).toEqual([]);
});
