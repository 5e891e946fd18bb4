import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { picture } from "../../../cli/demo/picture.ts";
import { runPort } from "../../../core/port/run.ts";
import {
  image,
  porting as portingBooru,
  tagged,
} from "../../adapters/kit/booru/porting.ts";
import { danbooru } from "../../sites/boorus.ts";
import { engines, jschan, lynxchan, vichan } from "../../sites/engines.ts";
import { liveThreads } from "../../sites/model.ts";
import { file, post, thread } from "../../support/archive.ts";
import { skippingClock } from "../../support/clock.ts";
import {
  agreeing,
  ownThreads,
  png,
  porting,
  textsOn,
  threads,
  whats,
} from "./porting.ts";

const owner = { username: "owner" };
const replies = (amount: number) => [
  thread(Array.from({ length: amount }, (_, at) => post(at + 1, `p${at}`))),
];
const filesOn = (site) =>
  [...site.board("new").posts.values()].map(({ files }) => files);
const posted = ({ requests }) =>
  requests.filter(({ path }) => /post\.php|modpost|Thread\.js/.test(path));

describe("LynxChan", () => {
  it("takes the site's hidden limit to be below the board's", async () => {
    const { site, hold, fails } = await porting(lynxchan, {}, owner);
    site.settings.set({ maxThreadCount: 300 }, "new");
    ownThreads(site, 48);
    await hold(threads(10));
    const { message, shown } = await fails();
    expect(message).toMatch(/would push 8 threads.*takes it to be 50/);
    expect(shown.plans[0].pruning.safe).toBe(false);
    expect(site.board("new").next).toBe(49);
  });

  it("counts threads past a cached catalog", async () => {
    const { site, hold, fails } = await porting(
      lynxchan,
      { cacheTime: 1e7 },
      owner,
    );
    ownThreads(site, 44);
    site.rules.afterPost = () => void ownThreads(site, 2);
    await hold(threads(5));
    const { message, shown } = await fails();
    expect(shown.plans[0].pruning.safe).toBe(true);
    expect(message).toMatch(/would push 1 thread/);
    expect(site.board("new").threads.size).toBe(50);
    expect(site.find("new", 1)).toBeDefined();
  });

  it("lets root port to a board that it may not manage, as not known to be safe", async () => {
    const rules = { allowGlobalBoardModeration: false };
    const { site, hold, port } = await porting(lynxchan, rules);
    ownThreads(site, 1);
    await hold(threads(1));
    const { plan, sent } = await port();
    expect([plan.pruning, sent.posts]).toMatchObject([
      { safe: false, atRisk: 1 },
      1,
    ]);
  });

  it("stops before an account signs the posts, and sees it if that begins later", async () => {
    const { site, hold, port, fails } = await porting(lynxchan, {
      alwaysSignRole: true,
    });
    await hold(replies(2));
    expect((await fails()).message).toMatch(/alwaysSignRole/);
    expect(textsOn(site)).toEqual([]);
    site.rules.alwaysSignRole = false;
    site.rules.afterPost = () =>
      void Object.assign(site.rules, { alwaysSignRole: true });
    expect((await port()).readBack).toMatchObject({
      unplanned: 1,
      differences: [{ what: "not as sent: staff title", where: ["2"] }],
    });
  });

  it("waits for the account's limit on requests", async () => {
    const { site, hold, port, clock } = await porting(lynxchan, {
      authenticationLimit: 12,
    });
    await hold(threads(6).map((one) => ({ ...one, flags: { locked: true } })));
    expect((await port()).readBack).toMatchObject({
      agreeing: 6,
      unplanned: 0,
    });
    expect(liveThreads(site.board("new")).every(({ locked }) => locked)).toBe(
      true,
    );
    expect(clock.skipped()).toBeGreaterThan(60_000);
  });

  it.each([
    ["autoCaptchaLimit", threads(4), /for a thread/],
    ["autoFullCaptchaLimit", replies(5), /for a thread.*for a reply/],
    ["hourlyThreadLimit", threads(4), /^$/],
  ])(
    "plans for %s, and reports what it has set off",
    async (setting, source, tripped) => {
      const { site, hold, fails } = await porting(lynxchan, {}, owner);
      site.settings.set({ [setting]: 2 }, "new");
      await hold(source);
      const { reason, message, shown } = await fails();
      expect([reason, message]).toEqual([
        "wall",
        expect.stringContaining(setting),
      ]);
      expect(shown.plans[0].triggers).toMatchObject([
        { setting, limit: 2, amount: 4 },
      ]);
      const report = JSON.parse(
        readFileSync(shown.reports[0].reportFile, "utf8"),
      );
      expect(report.stopped).toBe(message);
      expect(report.tripped.join()).toMatch(tripped);
      expect(
        readFileSync(report.mapFile, "utf8").trim().split("\n"),
      ).toHaveLength(1 + site.board("new").posts.size);
    },
  );

  it("plans for the site's limit on files", async () => {
    const { site, hold, plan } = await porting(lynxchan, { fileLimit: 2 });
    site.post("new", { files: [{ name: "a.png", bytes: picture(9) }] });
    await hold([thread([post(1, "a", { files: [png(1), png(2)] })])]);
    expect((await plan()).triggers).toMatchObject([
      { setting: "fileLimit", limit: 1, amount: 2 },
    ]);
  });

  it("takes a file that was dropped for refused, and tries it again when told to", async () => {
    const { site, hold, port } = await porting(lynxchan);
    const cut = file("cut.png", picture(1).subarray(0, 90));
    await hold([thread([post(1, "a", { files: [cut, png(2)] })])]);
    const { readBack, losses } = await port();
    expect(readBack).toMatchObject({ unplanned: 0, differences: [] });
    expect(whats(losses)).toContain(
      "a file that the target dropped without a word",
    );
    expect((await port()).sent.files).toBe(0);
    expect((await port({ retryRefused: true })).sent.files).toBe(1);
    expect(filesOn(site).flat()).toMatchObject([{ name: "2.png" }]);
  });

  it("knows a board's own autoSageLimit, early404 and forceAnonymity", async () => {
    const { site, hold, port } = await porting(lynxchan);
    site.settings.set(
      {
        maxThreadCount: 9,
        autoSageLimit: 2,
        early404: true,
        forceAnonymity: true,
      },
      "new",
    );
    ownThreads(site, 6);
    await hold([...replies(6), thread([post(7, "named", { name: "Robin" })])]);
    const { plan, readBack } = await port();
    expect(plan).toMatchObject({
      threads: 3,
      limits: { bumps: 2, replies: 4 },
      pruning: { own: [], ported: 0, safe: true },
    });
    expect(plan.losses).toContainEqual({
      what: "a name, as the target has names off",
      count: 1,
      where: ["7"],
    });
    expect([site.board("new").threads.size, readBack.unplanned]).toEqual([
      9, 0,
    ]);
  });
});

describe("vichan", () => {
  it("posts to a version that takes a password of 20 characters", async () => {
    const { hold, port } = await porting(vichan, { passwordLength: 20 });
    await hold(replies(2));
    expect((await port()).readBack.agreeing).toBe(2);
  });

  it("names PHP's limits at the first refusal of a file", async () => {
    const { site, hold, port } = await porting(vichan, {
      uploadMaxFilesize: 20_000,
      postMaxSize: 80_000,
    });
    const padded = (id: number, size: number) =>
      post(id, "big", {
        files: [
          file("big.png", Buffer.concat([picture(id), Buffer.alloc(size)])),
        ],
      });
    await hold([thread([post(1, "a"), padded(2, 30_000), padded(3, 90_000)])]);
    expect((await port()).losses).toContainEqual({
      what: expect.stringMatching(
        /too large.*upload_max_filesize.*post_max_size/,
      ),
      count: 2,
      where: ["2", "3"],
    });
    expect(posted(site)).toHaveLength(5);
  });

  it("hides a file on lainchan, and names the limit for one that it drops", async () => {
    const { site, hold, port } = await porting(vichan, { lainchan: true });
    const big = file(
      "big.png",
      Buffer.concat([picture(2), Buffer.alloc(3 << 20)]),
    );
    await hold([
      thread([
        post(1, "a", { files: [png(1, { spoiler: true })] }),
        post(2, "b", { files: [big] }),
      ]),
    ]);
    expect(whats((await port()).losses).join()).toMatch(
      /dropped.*upload_max_filesize/,
    );
    expect(filesOn(site)).toMatchObject([[{ spoiler: true }], []]);
  });

  it("types for lainchan no mark or quote that it would leave as text", async () => {
    const { site, hold, port } = await porting(vichan, { lainchan: true });
    const quote = { type: "postLink", id: "1" };
    const words = (text) => ({ type: "text", text });
    const body = [
      quote,
      words(" "),
      quote,
      words(" ("),
      quote,
      words(") "),
      { type: "bold", children: [words("b")] },
    ];
    await hold([thread([post(1, "a"), post(2, "", { body })])]);
    expect(whats((await port()).plan.losses)).toContain("bold formatting");
    expect(textsOn(site)).toEqual([["a", ">>1  >>1 ( >>1) b"]]);
  });

  it("takes a board that has lost threads and holds a round number for full", async () => {
    const { site, hold, fails } = await porting(vichan);
    site.board("new").threadLimit = 20;
    ownThreads(site, 23);
    await hold(threads(1));
    expect((await fails()).message).toMatch(/takes it to be 20/);
  });
});

it.each([vichan, jschan])(
  "has staff hide files on $name, where posters have no spoilers",
  async (engine) => {
    const { site, hold, port } = await porting(engine, { maxImages: 4 });
    site.settings?.set({ user_post_spoiler: false }, "new");
    const hidden = [png(1, { spoiler: true }), png(2, { spoiler: true })];
    await hold([thread([post(1, "a", { files: [...hidden, png(3)] })])]);
    expect((await port()).readBack).toMatchObject({
      agreeing: 2,
      differences: [],
    });
    expect(
      filesOn(site).map((files) => files.map(({ spoiler }) => spoiler)),
    ).toEqual([[true, true], [false]]);
  },
);

it.each(engines)(
  "reads back from $name what was added to or taken from a post",
  async (engine) => {
    const { site, hold, port } = await porting(engine, { spoilerImages: true });
    const changes = [
      (made) => Object.assign(made.files[0], { spoiler: true }),
      (made) => Object.assign(made.files[0], { name: "other.png" }),
      (made) => Object.assign(made, { capcode: "Admin" }),
      (made) => Object.assign(made, { trip: "!Ep8pui8Vw2" }),
      (made) =>
        Object.assign(made, { flag: { code: "NZ", name: "New Zealand" } }),
    ];
    site.rules.afterPost = (made) => void changes[made.no - 1](made);
    await hold([
      thread(
        changes.map((_, at) => post(at + 1, `p${at}`, { files: [png(at)] })),
      ),
    ]);
    expect(whats((await port()).readBack.differences)).toEqual(
      ["spoilers", "file names", "staff title", "tripcode", "flag"].map(
        (what) => `not as sent: ${what}`,
      ),
    );
  },
);

describe("jschan", () => {
  it("is never refused as a flood, repeats included, and says what it has set off", async () => {
    const stock = { floodTime: 5000, floodTimeSame: 120_000 };
    const { site, hold, port } = await porting(jschan, stock, owner);
    site.settings.set({ pph_trigger: 4 }, "new");
    await hold([...replies(8), thread([post(9, "p7")])]);
    const { plan, tripped } = await port();
    expect(posted(site)).toHaveLength(9);
    expect(plan.triggers).toMatchObject([
      { setting: "pph_trigger", amount: 9 },
    ]);
    expect(tripped.join()).toMatch(/captcha for every post/);
  });

  it("declares types by the engine's names, and keeps labels under a header", async () => {
    const { site, hold, port } = await porting(jschan);
    const mkv = Buffer.from(
      "1a45dfa3934282886d6174726f736b614287810442858102",
      "hex",
    );
    const m4v = Buffer.from("\0\0\0\x18ftypM4V \0\0\0\0M4V isom");
    const files = [
      file("a.mkv", mkv),
      file("b.m4v", m4v),
      file('"c".png', picture(1)),
    ];
    const body = [{ type: "url", url: "https://a.example/", label: "hills" }];
    await hold([thread([post(1, "", { files, body })])]);
    const { losses, readBack } = await port({ header: true });
    expect(filesOn(site)).toMatchObject([
      [
        { mime: "video/x-matroska" },
        { mime: "video/mp4" },
        { name: "'c'.png" },
      ],
    ]);
    expect(site.find("new", 1).html).toMatch(/>hills<\/a>/);
    expect([whats(losses), readBack.differences]).toEqual([
      ["a file's name as it was spelt"],
      [],
    ]);
  });

  it("meets a demand for files and for length", async () => {
    const { site, hold, port } = await porting(jschan);
    site.settings.set(
      { force_reply_file: true, min_reply_message_length: 60 },
      "new",
    );
    await hold(replies(2));
    const { plan, readBack } = await port();
    expect(whats(plan.limitsMet).join()).toMatch(/grey square.*too short/);
    expect(readBack).toMatchObject({ agreeing: 2, differences: [] });
  });

  it("sends again the threads that were pruned, and only those", async () => {
    const { site, hold, plan, port } = await porting(jschan, {
      early404: false,
    });
    site.board("new").threadLimit = 2;
    const [, ...rest] = threads(3);
    await hold([thread([post(1, "first"), post(4, "late")]), ...rest]);
    await port();
    site.board("new").threadLimit = 200;
    expect(await plan({ resendMissing: true })).toMatchObject({
      threads: 1,
      posts: 2,
    });
    expect((await port()).sent.posts).toBe(0);
    expect((await port({ resendMissing: true })).readBack).toMatchObject({
      agreeing: 4,
      differences: [],
    });
    expect(textsOn(site)).toEqual([["first", "late"], ["ours 2"], ["ours 1"]]);
  });
});

it("gives Danbooru new tags in parts, for an account below Builder", async () => {
  const { now, on, skipped } = skippingClock();
  const { site, hold, run, images } = await portingBooru(danbooru, { now });
  site.accounts[0].level = "member";
  const names = Array.from({ length: 45 }, (_, at) => `hill_${at + 10}`);
  await hold([image(1, { tags: tagged(...names) })]);
  const request = {
    source: { site: "old", board: "b" },
    target: "fresh",
    header: false,
    tags: [],
  };
  const [{ sent, readBack }] = await run(on(runPort([request], agreeing())));
  expect(images()[0].tags).toEqual(expect.arrayContaining(names));
  expect([sent.posts, readBack.agreeing, site.refused]).toEqual([1, 1, []]);
  expect(skipped()).toBeLessThan(180_000);
});

it.each([
  // With no timers and no fixed rate, this machine's own speed would set the time.
  [vichan, "admin", 2],
  [vichan, "mod", "auto"],
  [lynxchan, "owner", "auto"],
  [jschan, "admin", 2],
  [jschan, "owner", "auto"],
])(
  "foretells the time within a factor of two (%#)",
  async (engine, username, rate) => {
    const floodTime = engine === jschan ? 5000 : 10_000;
    const { hold, port, clock } = await porting(
      engine,
      { floodTime },
      { username, rate },
    );
    await hold(
      [1, 2, 3, 4].map((id) =>
        thread(
          [id, id + 4, id + 8, id + 12].map((no) => post(no, `p${no}`)),
          { flags: { sticky: id === 1 } },
        ),
      ),
    );
    const start = clock.now();
    const { plan } = await port();
    const share = (clock.now() - start) / 1000 / plan.seconds;
    expect(Math.abs(Math.log2(share))).toBeLessThan(1);
  },
);
