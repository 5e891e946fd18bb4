import { readFileSync } from "node:fs";
import * as Effect from "effect/Effect";
import { expect, it } from "vitest";
import { failure } from "../../../core/base/error.ts";
import { engines, jschan, lynxchan, vichan } from "../../sites/engines.ts";
import { file, post, thread } from "../../support/archive.ts";
import { killable } from "../../support/killable.ts";
import {
  agreeing,
  ownThreads,
  png,
  porting,
  textsOn,
  threads,
} from "./porting.ts";

const prepare = true;
const states = ({ settings }) =>
  Object.fromEntries(settings.map(({ name, state }) => [name, state]));

/** A LynxChan on which much is in the way, and all of its settings. */
const hindered = async () => {
  const stock = {
    floodTime: 10_000,
    allowGlobalBoardModeration: false,
    alwaysSignRole: true,
  };
  const made = await porting(lynxchan, stock);
  const { site } = made;
  site.settings.set({ maxThreadCount: 4 });
  site.settings.set(
    { captchaMode: 1, autoFullCaptchaLimit: 1, maxThreadCount: 3 },
    "new",
  );
  ownThreads(site, 3);
  const notes = file("a.pdf", Buffer.from("%PDF-1.4\n"));
  await made.hold([
    ...threads(2),
    thread([post(3, "c"), post(4, "d", { files: [notes] })]),
  ]);
  const settings = () => ({
    site: site.settings.siteForm(),
    board: { ...site.settings.of("new") },
    signs: site.rules.alwaysSignRole,
  });
  const { site: ofSite, board, signs } = settings();
  const raised = { maxThreadCount: 10 };
  const afterwards = {
    site: { ...ofSite, ...raised },
    board: { ...board, ...raised },
    signs,
  };
  return { ...made, settings, afterwards };
};

it("changes nothing without the flag, on a dry run or after a no", async () => {
  const { settings, plan, fails, run, effect } = await hindered();
  const before = settings();
  expect((await fails()).reason).toBe("wall");
  expect((await plan({ prepare })).changes).toContainEqual(
    expect.objectContaining({ name: "disableFloodCheck", from: "", to: "on" }),
  );
  const no = { ...agreeing(), changes: () => failure("refused", "No.") };
  await run(Effect.flip(effect({ prepare }, no)));
  expect(settings()).toEqual(before);
});

it("clears the way, and restores all but the limits that keep threads", async () => {
  const { site, settings, afterwards, port } = await hindered();
  const report = await port({ prepare });
  expect(report).toMatchObject({
    plan: { pruning: { safe: true }, seconds: 1 },
    sent: { posts: 4, files: 1 },
    readBack: { unplanned: 0 },
    tripped: [],
  });
  expect(states(report)).toMatchObject({
    captchaMode: "restored",
    maxThreadCount: "kept",
  });
  expect(site.board("new").threads.size).toBe(6);
  expect(settings()).toEqual(afterwards);
});

it("restores in the next run what a killed one changed, but not over staff's own change", async () => {
  const { site, settings, afterwards, run, effect, port } = await hindered();
  const { kill, on } = killable();
  site.rules.afterPost = kill;
  await run(on(effect({ prepare })));
  expect(site.rules.floodTime).toBe(0);
  site.rules.afterPost = undefined;
  site.settings.set({ autoFullCaptchaLimit: 99 }, "new");
  expect(states(await port())).toMatchObject({ disableFloodCheck: "restored" });
  afterwards.board.autoFullCaptchaLimit = 99;
  expect(settings()).toEqual(afterwards);
  expect((await port()).settings).toEqual([]);
});

it("restores when the port fails, and says what it could not", async () => {
  const { site, settings, afterwards, fails } = await hindered();
  site.rules.afterPost = () => {
    site.intercept = (_, response) => !!response.writeHead(503).end();
  };
  const { shown } = await fails({ prepare });
  expect(states(shown.reports[0])).toMatchObject({ captchaMode: "left" });
  Object.assign(site.rules, { afterPost: undefined, banned: true });
  site.intercept = undefined;
  expect((await fails({ prepare })).message).toMatch(/ban/);
  expect(settings()).toEqual(afterwards);
});

it("raises jschan's bound on a board's limit as root, and warns of the hour's count", async () => {
  const { site, hold, port } = await porting(jschan);
  site.settings.set({ global_limits_thread_limit_max: 4 });
  site.settings.set({ thread_limit: 4, tph_trigger: 3 }, "new");
  ownThreads(site, 3);
  await hold(threads(3));
  const before = site.settings.of("new");
  const { tripped } = await port({ prepare });
  expect(site.settings.of("new")).toEqual({
    ...before,
    thread_limit: 10,
    early404: false,
  });
  expect(textsOn(site)).toHaveLength(6);
  expect(tripped).toEqual([
    expect.stringMatching(/tph_trigger counts the port's posts/),
  ]);
});

it("waits for jschan's limit on an owner's changes", async () => {
  const { site, hold, port } = await porting(jschan, {}, { username: "owner" });
  for (const board of ["b", "c"]) {
    site.addBoard(board, { threadLimit: 200, bumpLimit: 500 });
    site.settings.set({ force_reply_file: true }, board);
    await hold(threads(1), `old/${board}`);
  }
  const report = await port({ prepare, boards: ["b", "c"] });
  expect(states(report)).toEqual({ force_reply_file: "restored" });
});

it.each([vichan, jschan])("creates a board on $name", async (engine) => {
  const { site, hold, plan, port } = await porting(engine);
  await hold(threads(1), "old/b", { title: "<b>Hills" });
  await plan({ prepare, target: "fresh/made" });
  expect(site.boards.has("made")).toBe(false);
  await port({ prepare, target: "fresh/made" });
  expect(textsOn(site, "made")).toEqual([["ours 0"]]);
  expect(site.board("made").title).toEqual(
    engine === vichan
      ? expect.stringMatching(/^[^<>]b[^<>]Hills$/)
      : "<b>Hills",
  );
});

it.each([lynxchan, jschan])(
  "creates none on $name past a captcha",
  async (engine) => {
    const { hold, fails } = await porting(engine, {}, { username: "owner" });
    await hold(threads(1));
    expect((await fails({ prepare, target: "fresh/made" })).message).toMatch(
      /wants a captcha/,
    );
  },
);

it.each(engines)(
  "ports a site to $name with the quotes between its boards, both ways",
  async (engine) => {
    const { site, hold, run, effect } = await porting(engine);
    for (const board of ["b", "c"])
      site.addBoard(board, { threadLimit: 50, bumpLimit: 500, next: 71 });
    const quoting = (id, to, board) =>
      post(id, "", { body: [{ type: "postLink", id: to, board }] });
    await hold([
      thread([post(1, "b", { files: [png(1)] }), quoting(3, "2", "c")]),
    ]);
    await hold([thread([post(2, "c"), quoting(4, "3", "b")])], "old/c");
    const reports = await run(effect({ boards: ["b", "c"], header: true }));
    expect([site.find("b", 72).text, site.find("c", 72).text]).toEqual([
      expect.stringContaining(">>>/c/71"),
      expect.stringContaining(">>>/b/72"),
    ]);
    expect(
      reports.flatMap(({ plan, losses }) => [...plan.losses, ...losses]),
    ).toEqual([]);
    expect(readFileSync(reports[1].mapFile, "utf8")).toContain("2,4,71,72,1");
  },
);
