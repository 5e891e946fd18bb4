import * as Effect from "effect/Effect";
import { expect, it } from "vitest";
import { picture } from "../../../cli/demo/picture.ts";
import { rememberSite } from "../../../core/archive/boards.ts";
import { post, seed, thread } from "../../support/archive.ts";
import { runBump } from "../../support/command.ts";
import { everyScreen, onScreens } from "./browser.ts";
import { ask } from "./requests.ts";
import { photo, sha256 } from "./sample.ts";
import { serving } from "./serving.ts";

const md5 = "0123456789abcdef0123456789abcdef";
const hash = md5 + md5;
const bytesAt = new Map<string, Buffer>();

/** A post with a picture that its site served at `url`. */
const upload = (id: number, url: string, more = {}) => {
  const bytes = picture(bytesAt.size + 1, 40, 30);
  bytesAt.set(url, bytes);
  const listed = photo("a.png", bytes, more);
  return post(id, "hello", {
    files: [{ ...listed, urls: [...listed.urls, url] }],
  });
};

const filler = Array.from({ length: 30 }, (_, at) => post(at + 10, "more"));
const plain = () => [thread([post(4, "hello"), post(5, "a reply")])];
const booru = (engine: string, url: string) => [
  [thread([upload(5, url), post("c7", "a comment")])],
  { engine, kind: "booru" },
];

const seeding = Effect.gen(function* () {
  const kept = [
    upload(4, "b/src/1500000000004.png"),
    post(5, "a reply"),
    ...filler,
  ];
  const removed = { removed: { note: null } };
  const banned = thread([upload(50, "b/src/1500000000050.png")]);
  const takenOff = upload(60, "b/src/1500000000060.png", { removed: true });
  const spam = upload(41, "b/src/1500000000041.png");
  yield* seed("chan.example/b", [
    thread([...kept, spam]),
    banned,
    thread([takenOff]),
  ]);
  yield* seed("chan.example/b", [thread(kept), { ...banned, ...removed }]);
  for (const board of ["search", "file", "as", "assets"])
    yield* seed(`chan.example/${board}`, plain());
  yield* seed("js.example/b", [thread([upload(4, `file/${hash}.png`)])], {
    engine: "jschan",
  });
  yield* seed("lynx.example/b", [thread([upload(4, `.media/${hash}.png`)])], {
    engine: "lynxchan",
  });
  yield* seed("fuuka.example/b", plain(), { engine: "foolfuuka" });
  yield* seed("futaba.example/_", plain(), { engine: "futaba" });
  yield* seed("pixmi.example/b", plain(), { engine: "pixmicat" });
  yield* seed(
    "pony.example/images",
    ...booru("philomena", "img/view/2020/1/2/5.png"),
  );
  yield* seed(
    "pony.example/forum-dis",
    [thread([post(9, "hi")], { id: "a-topic" })],
    { engine: "philomena", kind: "forum" },
  );
  yield* seed(
    "dan.example/images",
    ...booru("danbooru", `https://cdn.dan.example/original/01/23/${md5}.png`),
  );
  yield* seed("deep.example/b", [
    thread([upload(4, "b/src/1600000000004.png")]),
  ]);
  yield* rememberSite({
    name: "deep.example",
    engine: "vichan",
    url: "https://www.deep.example/old/chan/",
  });
});

const others = "js lynx fuuka futaba pixmi pony dan deep archive".split(" ");
const site = serving(seeding, [
  ...["--public", "--site", "http://chan.example/"],
  ...others.flatMap((name) => ["--allow-host", `${name}.example`]),
]);

/** `chan/b/` is `/b/` under the host name chan.example. */
const visit = (address: string) => {
  const [, name, path] = /^([^/]+)(.*)$/.exec(address);
  return ask(site.urls[0], path, { host: `${name}.example` });
};

const leads = {
  "/b/chan.example/b/thread/4": `chan/b/res/4.html chan/b/res/4-a-slug.html chan/b/res/4+50.html
    chan/b/res/4%2B50.html chan/b/thread/4 chan/b/thread/4/a-slug chan/mod.php?/b/res/4.html
    www.chan/b/res/4.html archive/b/res/4.html`,
  "/b/chan.example/b/thread/4#p5": "chan/b/res/5.html",
  "/b/chan.example/b/index": "chan/b chan/b/ chan/b/index.html",
  "/b/chan.example/b/index?page=2": "chan/b/2.html chan/b/2",
  "/b/chan.example/b": "chan/b/catalog.html chan/b/catalog",
  "/b/chan.example/search/index": "chan/search chan/search/",
  "/b/chan.example/search/thread/4": "chan/search/res/4.html",
  "/b/chan.example/file": "chan/file/catalog.html",
  "/b/chan.example/as/thread/4": "chan/as/thread/4/a-slug",
  "/b/chan.example/assets/thread/4": "chan/assets/res/4.html",
  "/as/vichan/chan.example/b/res/4.json": "chan/b/res/4.json",
  "/b/js.example/b/thread/4": "js/b/thread/4.html",
  "/b/lynx.example/b/thread/4": "lynx/b/res/4.html lynx/b/last/4.html",
  "/b/fuuka.example/b/thread/4": "fuuka/b/thread/4/ fuuka/b/last/50/4/",
  "/b/fuuka.example/b/thread/4#p5": "fuuka/b/post/5/",
  "/b/fuuka.example/b/index?page=3": "fuuka/b/page/3/",
  "/search?q=green+tea+site%3Afuuka.example+board%3Ab":
    "fuuka/b/search/text/green%20tea/",
  "/b/futaba.example/_/thread/4":
    "futaba/futaba.php?res=4 futaba/res/4.htm futaba/?res=4",
  "/b/pixmi.example/b/thread/4": "pixmi/b/pixmicat.php?res=4",
  "/b/pony.example/images/thread/5":
    "pony/images/5 pony/5 pony/images/5?q=safe",
  "/b/pony.example/images?q=safe": "pony/tags/safe",
  "/b/pony.example/forum-dis/thread/a-topic": "pony/forums/dis/topics/a-topic",
  "/b/dan.example/images/thread/5": `dan/posts/5 dan/post/show/5/some-tags dan/post/view/5
    dan/index.php?page=post&s=view&id=5`,
  "/b/dan.example/images?q=sky+sea":
    "dan/posts?tags=sky+sea dan/?tags=sky+sea dan/index.php?page=post&s=list&tags=sky+sea",
  "/b/deep.example/b/thread/4": "deep/old/chan/b/res/4.html",
  "/": "chan/index.html deep/old/chan/",
};

it.each(Object.entries(leads))(
  "leads old addresses to %s",
  async (to, from) => {
    for (const address of from.split(/\s+/)) {
      const { status, headers } = await visit(address);
      expect([address, status, headers.location]).toEqual([address, 302, to]);
    }
    const there = await visit(`archive${to.replace(/#.*/, "")}`);
    expect(there.status).toBe(200);
  },
);

it.each([
  [
    "b/src/1500000000004.png",
    "chan/b/src/1500000000004.png",
    "chan/b/thumb/1500000000004.jpg",
  ],
  [`file/${hash}.png`, `js/file/${hash}.png`, `js/file/thumb/${hash}.webp`],
  [
    `.media/${hash}.png`,
    `lynx/.media/${hash}.png/dl/a.png`,
    `lynx/.media/t_${hash}`,
  ],
  [
    "img/view/2020/1/2/5.png",
    "pony/img/view/2020/1/2/5__safe.png",
    "pony/img/2020/1/2/5/thumb.png",
  ],
  [
    `https://cdn.dan.example/original/01/23/${md5}.png`,
    `dan/sample/01/23/sample-${md5}.jpg`,
    `dan/180x180/01/23/${md5}.jpg`,
  ],
  [
    "b/src/1600000000004.png",
    "deep/old/chan/b/src/1600000000004.png",
    "deep/old/chan/b/thumb/1600000000004s.png",
  ],
])(
  "serves %s and its thumbnail to the pages of any site",
  async (url, whole, small) => {
    const [file, thumbnail] = [await visit(whole), await visit(small)];
    expect(sha256(file.bytes)).toBe(sha256(bytesAt.get(url)));
    expect(thumbnail.headers["content-type"]).toBe("image/webp");
    for (const { headers } of [file, thumbnail])
      expect(headers["cross-origin-resource-policy"]).toBe("cross-origin");
  },
);

it("answers for what was removed as for what it never held", async () => {
  for (const [form, removed] of [
    ["chan/b/res/N.html", [41, 50]],
    ["chan/b/res/N.json", [50]],
    ["chan/b/src/15000000000N.png", [41, 50, 60]],
    ["chan/b/thumb/15000000000N.png", [41, 50, 60]],
  ]) {
    const answer = async (id) => {
      const { status, text } = await visit(form.replace("N", id));
      return [status, text.replaceAll(`${id}.`, "N.")];
    };
    const never = await answer(99);
    expect(never[0]).toBe(404);
    for (const id of removed) expect(await answer(id)).toEqual(never);
  }
});

it("keeps its own pages, and gives no site the addresses of another", async () => {
  for (const address of [
    "chan/",
    "chan/search?q=hello",
    "chan/assets/icon.svg",
    "futaba/",
  ])
    expect([address, (await visit(address)).status]).toEqual([address, 200]);
  for (const address of [
    "chan/file/src/1500000000004.png",
    "js/b/src/1500000000004.png",
    "chan/images/5",
    "deep/b/res/4.html",
    "chan//js.example/b/thread/4.html",
    "pony/banners/5.png",
  ])
    expect([address, (await visit(address)).status]).toEqual([address, 404]);
  expect((await visit("unlisted/b/res/4.html")).status).toBe(403);
});

it("names a site that it does not know", async () => {
  const args = ["serve", "--port", "0", "--site", "chan.exampel"];
  const { status, stderr } = await runBump(site.home, args).finished;
  expect(status).toBe(2);
  expect(stderr).toContain('Did you mean "chan.example"?');
});

onScreens(
  everyScreen,
  "an old fragment lands on its post",
  () => site.urls[0],
  async ({ page, open, script }) => {
    for (const fragment of [
      "20",
      "q21",
      "p22",
      "i23",
      ...(script ? ["p7_24"] : []),
    ]) {
      await open(`b/res/4.html#${fragment}`);
      const marked = page.locator(".post:is(:target, :has(> :target))");
      expect(await marked.getAttribute("id")).toBe(`p${fragment.slice(-2)}`);
      const { y } = await marked.boundingBox();
      expect(y).toBeGreaterThanOrEqual(0);
      expect(y).toBeLessThan(200);
    }
  },
);

it("marks a comment and a forum's post as their engines do", async () => {
  const { text } = await visit("pony/b/pony.example/images/thread/5");
  expect(text).toMatch(/id="pc7"><i class="old" id="comment_7">/);
  const topic = await visit("pony/b/pony.example/forum-dis/thread/a-topic");
  expect(topic.text).toMatch(/id="p9"><i class="old" id="post_9">/);
});
