import { describe, expect, it } from "vitest";
import { picture } from "../../../cli/demo/picture.ts";
import { engines, jschan, lynxchan, vichan } from "../../sites/engines.ts";
import { file, post, thread } from "../../support/archive.ts";
import { porting, textsOn, threads, whats } from "./porting.ts";

describe.each(engines)("the plan for $name", (engine) => {
  it("will not push the target's own threads off, and says when ported ones go", async () => {
    const settings = engine === vichan ? { portLimits: { threads: 4 } } : {};
    const { site, hold, plan } = await porting(
      engine,
      { early404: false },
      settings,
    );
    site.board("new").threadLimit = 4;
    await hold(threads(6));
    expect(await plan()).toMatchObject({
      pruning: { own: [], ported: 2 },
      obstacle: null,
    });
    site.setFlags("new", site.post("new", { text: "rules" }).no, {
      sticky: true,
    });
    site.post("new", { text: "theirs" });
    const { pruning, obstacle } = await plan();
    expect(pruning).toMatchObject({ present: 2, own: ["2"], ported: 3 });
    expect(obstacle.message).toMatch(/max_pages|maxThreadCount|Thread Limit/);
    expect(site.board("new").next).toBe(3);
  });

  it("names a wrong login, a ban and a missing board", async () => {
    const { site, sites, hold, fails } = await porting(engine, {
      banned: true,
    });
    await hold(threads(1));
    expect(await fails()).toMatchObject({
      reason: "wall",
      message: expect.stringMatching(/lift the ban/),
    });
    expect((await fails({ target: "fresh/none" })).message).toMatch(
      /Create the board/,
    );
    sites.fresh.username = "nobody";
    expect(await fails()).toMatchObject({
      reason: "config",
      message: expect.stringMatching(/refused the staff login/),
    });
    sites.fresh.username = undefined;
    expect((await fails()).message).toMatch(/needs a staff login/);
    expect(textsOn(site)).toEqual([]);
  });

  it("does not trust its numbers on a board that was wiped", async () => {
    const { site, hold, port, fails } = await porting(engine);
    await hold(threads(1));
    await port();
    site.wipe("new");
    expect((await fails()).message).toMatch(/--restart/);
    site.post("new", { text: "a stranger's" });
    await hold([thread([post(1, "ours 0"), post(2, "reply")])]);
    expect((await fails()).message).toMatch(/--restart/);
    await port({ restart: true });
    expect(textsOn(site)).toEqual([["ours 0", "reply"], ["a stranger's"]]);
    expect((await port()).sent.posts).toBe(0);
  });
});

it.each([lynxchan, jschan])(
  "ports to $name only as its staff",
  async (engine) => {
    const { hold, fails } = await porting(engine, {}, { username: "user" });
    await hold(threads(1));
    expect((await fails()).message).toMatch(/staff of the board/);
  },
);

it.each([
  [vichan, { captcha: true }, /\$config\['captcha'\]/],
  [lynxchan, { captcha: true }, /captchaMode/],
  [lynxchan, { bypass: true }, /bypassMode/],
  [jschan, { bypass: true }, /Block Bypass/],
])(
  "stops at a wall that goes up during the port, and goes on once it is down (%#)",
  async (engine, wall, setting) => {
    const { site, hold, plan, port, fails } = await porting(engine);
    await hold([thread([post(1, "a"), post(2, "b")]), thread([post(3, "c")])]);
    site.rules.afterPost = () => void Object.assign(site.rules, wall);
    expect(await fails()).toMatchObject({
      reason: "wall",
      message: expect.stringMatching(setting),
    });
    if (engine !== jschan)
      expect((await plan()).obstacle.message).toMatch(setting);
    Object.assign(site.rules, {
      afterPost: undefined,
      captcha: false,
      bypass: false,
    });
    await port();
    expect(textsOn(site)).toEqual([["c"], ["a", "b"]]);
  },
);

it("counts early pruning, which takes short threads long before the board is full", async () => {
  const { site, hold, plan } = await porting(jschan);
  site.board("new").threadLimit = 9;
  const long = site.post("new", { text: "long" }).no;
  for (let at = 0; at < 5; at++) site.post("new", { thread: long, text: "r" });
  const short = site.post("new", { text: "short" }).no;
  await hold(threads(4));
  expect((await plan()).pruning).toMatchObject({
    present: 2,
    own: [`${short}`],
    ported: 1,
  });
});

it("stops before a thread that others have left no room for", async () => {
  const { site, hold, fails } = await porting(lynxchan);
  site.board("new").threadLimit = 3;
  site.post("new", { text: "theirs" });
  site.rules.afterPost = () => void site.post("new", { text: "newer" });
  await hold(threads(2));
  expect((await fails()).message).toMatch(/would push 1 thread/);
  expect(textsOn(site)).toEqual([["newer"], ["ours 0"], ["theirs"]]);
});

it("stops at the first sign that the board holds fewer threads than assumed", async () => {
  const { site, hold, fails } = await porting(vichan);
  site.board("new").threadLimit = 3;
  for (const text of ["a", "b", "c"]) site.post("new", { text });
  await hold(threads(3));
  expect((await fails()).message).toMatch(/seems to hold only 3/);
  expect((await fails()).message).toMatch(/takes it to be 3/);
  expect(textsOn(site)).toEqual([["ours 0"], ["c"], ["b"]]);
});

it("tells the time, the limits met and the losses beforehand", async () => {
  const { hold, plan } = await porting(lynxchan, { floodTime: 10_000 });
  const files = [
    file("a.pdf", Buffer.from("%PDF-1.4\n")),
    file("b.png", Buffer.concat([picture(1), Buffer.alloc(3 << 20)])),
    file("c.png"),
  ];
  await hold([
    ...threads(3),
    thread([post(4, "word ".repeat(1000), { files })]),
  ]);
  const made = await plan({ header: true });
  expect(made).toMatchObject({
    threads: 4,
    posts: 4,
    followUps: 1,
    files: 0,
    seconds: 300,
  });
  expect(whats(made.limitsMet)).toEqual([
    "text that does not fit goes into follow-ups",
  ]);
  expect(whats(made.losses)).toEqual([
    "a file of type application/pdf, which the target does not take",
    "a file over the size limit, which the target does not take",
    "a file that is still to be mirrored",
  ]);
});

it("knows its target again under a new name", async () => {
  const { site, sites, hold, port } = await porting(jschan);
  await hold(threads(1));
  await port();
  sites.renamed = sites.fresh;
  delete sites.fresh;
  await port({ target: "renamed/new" });
  expect(textsOn(site)).toEqual([["ours 0"]]);
});

it.each(engines)(
  "takes a $name site alone for its board of the same name",
  async (engine) => {
    const { site, hold, plan } = await porting(
      engine,
      {},
      { engine: undefined },
    );
    site.addBoard("b", { threadLimit: 50, bumpLimit: 500 });
    await hold(threads(1));
    expect((await plan({ target: "fresh" })).target).toBe("fresh/b");
  },
);

it("keeps an old sticky thread on a board that prunes, as it planned to", async () => {
  const { site, hold, port } = await porting(lynxchan);
  site.board("new").threadLimit = 2;
  const [rules, ...rest] = threads(4);
  await hold([{ ...rules, flags: { sticky: true } }, ...rest]);
  const { plan, readBack } = await port();
  expect(textsOn(site)).toEqual([["ours 0"], ["ours 3"]]);
  expect(plan.pruning.ported).toBe(2);
  expect(readBack).toMatchObject({
    unplanned: 0,
    differences: [
      { what: "its thread is not on the target", where: ["2", "3"] },
    ],
  });
});
