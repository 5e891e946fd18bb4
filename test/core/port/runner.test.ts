import { createHash } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import * as Effect from "effect/Effect";
import { describe, expect, it } from "vitest";
import { picture } from "../../../cli/demo/picture.ts";
import { Blobs } from "../../../core/archive/blobs.ts";
import { Keeper } from "../../../core/archive/keeper.ts";
import { boards, sites } from "../../../core/archive/tables.ts";
import { openJob } from "../../../core/port/job.ts";
import * as ledger from "../../../core/port/ledger.ts";
import { planPort } from "../../../core/port/plan.ts";
import { sendAll } from "../../../core/port/runner.ts";
import { planPurge } from "../../../core/takedown/plan.ts";
import { purge } from "../../../core/takedown/purge.ts";
import { resolveTarget } from "../../../core/takedown/resolve.ts";
import { engines, jschan, lynxchan, vichan } from "../../sites/engines.ts";
import { liveThreads } from "../../sites/model.ts";
import { epoch, file, post, seed, thread } from "../../support/archive.ts";
import { agreeing, png, porting, textsOn, whats } from "./porting.ts";

const quoting = (id, ...links) =>
  post(id, "", {
    body: links.flatMap((link) => [
      { type: "postLink", ...link },
      { type: "text", text: " " },
    ]),
  });

describe.each(engines)("a port into $name", (engine) => {
  it("renumbers quotes, and leaves inert those that would reach a stranger", async () => {
    const { site, hold, port } = await porting(engine);
    for (const text of ["a", "b", "c"]) site.post("new", { text });
    site.addBoard("far");
    await hold([thread([post(7, "far away")])], "old/c");
    await port({ source: { site: "old", board: "c" }, target: "fresh/far" });
    await hold([
      thread([
        post(10, "first"),
        quoting(12, { id: "11" }, { id: "7", board: "c" }),
      ]),
      thread([
        post(11, "second"),
        quoting(13, { id: "2" }, { id: "14" }),
        post(14, "late"),
      ]),
    ]);
    const report = await port();
    expect(site.find("new", 6).text).toBe(">>5 >>>/far/1");
    expect(site.find("new", 6).html.match(/<a /g)).toHaveLength(2);
    expect(site.find("new", 7).html).not.toContain("<a ");
    expect(report.losses).toContainEqual({
      what: "a quote link to a post that is not on the target",
      count: 1,
      where: ["13"],
    });
    expect(report.readBack).toMatchObject({ agreeing: 5, differences: [] });
    expect(readFileSync(report.mapFile, "utf8")).toBe(
      "old_thread,old_post,new_thread,new_post,part\n10,10,4,4,1\n10,12,4,6,1\n11,11,5,5,1\n11,13,5,7,1\n11,14,5,8,1\n",
    );
  });

  it("puts long text and surplus files into follow-ups, losing none", async () => {
    const { site, hold, port } = await porting(engine);
    const lines = Array.from({ length: 2500 }, (_, at) => `line ${at} 🌱 <>`);
    const files = [1, 2, 3, 4, 5, 6, 7].map((seed) => png(seed));
    await hold([thread([post(1, lines.join("\n"), { files })])]);
    const report = await port();
    const [made] = liveThreads(site.board("new"));
    expect(textsOn(site).flat().join("\n").trim()).toBe(lines.join("\n"));
    expect(
      made.posts.flatMap((one) => one.files.map(({ bytes }) => bytes)),
    ).toEqual([1, 2, 3, 4, 5, 6, 7].map((seed) => picture(seed)));
    expect(made.posts.length).toBe(report.plan.followUps + 1);
    expect(report.readBack.differences).toEqual([]);
  });

  it("sends only what is new, through its own lock, and sets the flags last", async () => {
    const { site, hold, port } = await porting(engine);
    const flags = { sticky: true, locked: true };
    await hold([thread([post(1, "rules"), post(2, "more")], { flags })]);
    await port();
    expect(site.thread("new", 1)).toMatchObject(flags);
    expect((await port()).sent.posts).toBe(0);
    const later = [post(1, "rules"), post(2, "more"), post(3, "new")];
    await hold([thread(later, { flags })]);
    expect((await port()).sent.posts).toBe(1);
    expect(site.thread("new", 1)).toMatchObject(flags);
    await hold([thread(later, { flags: { sticky: false, locked: true } })]);
    await port();
    expect(site.thread("new", 1)).toMatchObject({
      sticky: false,
      locked: true,
    });
    expect(textsOn(site)).toEqual([["rules", "more", "new"]]);
  });

  it("logs in again when its session ends", async () => {
    const { site, hold, port } = await porting(engine);
    site.rules.afterPost = site.sessions.endAll;
    await hold([
      thread([post(1, "a"), post(2, "b")], { flags: { locked: true } }),
    ]);
    await port();
    expect(textsOn(site)).toEqual([["a", "b"]]);
    expect(site.thread("new", 1).locked).toBe(true);
  });

  it("waits out flood timers", async () => {
    const username = engine === vichan ? "mod" : "owner";
    const { site, hold, port } = await porting(
      engine,
      { floodTime: 400 },
      { username },
    );
    await hold([thread([post(1, "a"), post(2, "b"), post(3, "c")])]);
    await port();
    expect(textsOn(site)).toEqual([["a", "b", "c"]]);
  });

  it("shows a booru's picture and its comments as a thread", async () => {
    const { site, hold, port } = await porting(engine);
    const image = post(5, "Hills at dusk", {
      files: [png(1)],
      tags: [
        { name: "hill", category: null },
        { name: "artist:nobody", category: "origin" },
      ],
      rating: "safe",
      sources: ["https://a.example/hills"],
      score: 3,
    });
    await hold(
      [
        thread([
          image,
          post("c12", "Nice"),
          quoting("c13", { id: "c12" }, { id: "5" }),
        ]),
      ],
      "old/b",
      { kind: "booru" },
    );
    const report = await port({ header: true });
    expect(textsOn(site)).toEqual([
      [
        "[No. 5, 2020-01-01 00:05 UTC, score 3]\nHills at dusk\nRating: safe\nTags: hill, artist:nobody\nSource: https://a.example/hills",
        "[No. c12, 2020-01-01 00:12 UTC]\nNice",
        "[No. c13, 2020-01-01 00:13 UTC]\n>>2 >>1",
      ],
    ]);
    expect(whats(report.losses)).toEqual(["the categories of tags"]);
  });
});

it("keeps the bump order where a reply did not bump, though it says no sage", async () => {
  const { site, hold, port } = await porting(lynxchan);
  await hold([
    thread([post(1, "sunk"), post(5, "past the limit")], {
      bumped: epoch + 60_000,
    }),
    thread([post(2, "risen"), post(4, "bump")]),
    thread([post(3, "middle"), post(6, "quiet", { email: "sage" })]),
  ]);
  await port();
  expect(textsOn(site).map(([first]) => first)).toEqual([
    "risen",
    "middle",
    "sunk",
  ]);
});

it("leaves a second between the last bumps on vichan, which keeps no finer time", async () => {
  const { site, hold, port, clock } = await porting(vichan);
  const times = [];
  site.rules.afterPost = () => void times.push(clock.now());
  await hold([thread([post(1, "a")]), thread([post(2, "b")])]);
  await port();
  expect(times[1] - times[0]).toBeGreaterThanOrEqual(990);
});

it("keeps to a timer that it can read, and is never refused", async () => {
  const { site, hold, port } = await porting(lynxchan, { floodTime: 300 });
  await hold([thread([post(1, "a"), post(2, "b"), post(3, "c")])]);
  await port();
  expect(
    site.requests.filter(({ path }) => /Thread\.js/.test(path)),
  ).toHaveLength(3);
});

it("makes no tripcode or staff title of a name, and heads a post with the old ones", async () => {
  const { site, hold, port } = await porting(vichan, {
    buttons: ["Start", "Answer"],
  });
  const who = {
    name: "A ## Admin",
    trip: "!abc",
    capcode: "Mod",
    subject: "s".repeat(120),
  };
  await hold([thread([post(1, "roll !2d6", who), post(2, "0")])]);
  const report = await port({ header: true });
  expect(site.find("new", 1)).toMatchObject({
    name: "A ＃＃ Admin",
    trip: undefined,
  });
  expect(textsOn(site)[0][0]).toBe(
    `[No. 1, 2020-01-01 00:01 UTC, !abc, ## Mod]\n${who.subject}\nroll !2d6`,
  );
  expect(report.readBack.differences).toEqual([]);
});

it("goes on in a new thread when one is full, whether it knew the limit or not", async () => {
  for (const [engine, rules] of [
    [jschan, { replyLimit: 2 }],
    [vichan, { replyHardLimit: 2 }],
  ]) {
    const { site, hold, port } = await porting(engine, rules);
    await hold([
      thread(["a", "b", "c", "d", "e"].map((text, at) => post(at + 1, text))),
    ]);
    await port();
    expect(textsOn(site)).toEqual([
      ["Continued from >>1\nd", "e"],
      ["a", "b", "c"],
    ]);
  }
});

it("leaves out only the file that is refused, and sends it once the target allows", async () => {
  const { site, hold, port } = await porting(vichan, { maxImages: 4 });
  const files = [png(1), file("notes.txt", Buffer.from("notes")), png(2)];
  await hold([
    thread([post(1, "a", { files }), post(2, "again", { files: [png(2)] })]),
  ]);
  const names = () =>
    site.thread("new", 1).posts.map((one) => one.files.map(({ name }) => name));
  const report = await port();
  expect(names()).toEqual([["1.png"], ["2.png"], []]);
  expect(whats(report.losses).join()).toMatch(/does not take.*a duplicate/);
  Object.assign(site.rules, { allowedExtFiles: ["txt"], rejectRepost: false });
  expect((await port()).sent.posts).toBe(0);
  const retried = await port({ retryRefused: true });
  expect(names().slice(3)).toEqual([["notes.txt"], ["2.png"]]);
  expect(whats(retried.losses)).toEqual(["a post's number and date"]);
});

it("stops at a refused post, or leaves it out if told to", async () => {
  const { site, hold, port, fails } = await porting(vichan, {
    forbidden: /turnip/,
  });
  await hold([thread([post(1, "a"), post(2, "turnip"), post(3, "c")])]);
  expect((await fails()).message).toMatch(
    /post 2: "None of that, please.".*--skip-refused/,
  );
  expect(textsOn(site)).toEqual([["a"]]);
  const report = await port({ skipRefused: true });
  expect(whats(report.losses)).toContain("a post that the target refused");
  site.rules.forbidden = undefined;
  await port({ retryRefused: true });
  expect(textsOn(site)).toEqual([["a", "c", "turnip"]]);
});

it("heeds the target's staff: no post into a thread that they locked or deleted", async () => {
  const { site, hold, port } = await porting(lynxchan);
  await hold([thread([post(1, "a")]), thread([post(2, "b")])]);
  await port();
  site.setFlags("new", 1, { locked: true });
  site.deleteThread("new", 2);
  await hold([
    thread([post(1, "a"), post(3, "c")]),
    thread([post(2, "b"), post(4, "d")]),
  ]);
  const report = await port();
  expect(textsOn(site)).toEqual([["a"]]);
  expect(site.thread("new", 1).locked).toBe(true);
  expect(whats(report.losses).join()).toMatch(
    /have locked.*no longer on the target/,
  );
  expect(report.readBack.unplanned).toBe(0);
});

it("keeps back what moderators removed, and names what they remove later", async () => {
  const { site, hold, port } = await porting(jschan);
  const [a, b, c] = [post(1, "a"), post(2, "b"), post(3, "c")];
  await hold([thread([a, b, c])]);
  await hold([thread([a, c])]);
  await port();
  expect(textsOn(site)).toEqual([["a", "c"]]);
  await hold([thread([post(1, "a, edited")])]);
  const report = await port();
  expect(report.removedSince).toMatchObject([{ where: ["3"] }]);
  expect(whats(report.losses)).toContain(
    "an edit made after the post was ported",
  );
  await port({ includeDeleted: true });
  expect(textsOn(site)).toEqual([["a", "c", "b"]]);
});

it("sends nothing that is purged or deleted while it runs", async () => {
  const { site, hold, run } = await porting(jschan);
  const bytes = picture(1);
  const [a, b, c] = [post(1, "a"), post(2, "purged"), post(3, "deleted")];
  const d = post(4, "d", { files: [file("d.png", bytes)] });
  await hold([thread([a, b, c, d])]);
  const takeDown = (given: string) =>
    resolveTarget(given).pipe(Effect.flatMap(planPurge), Effect.flatMap(purge));
  const meanwhile = Effect.all([
    takeDown("old/b/2"),
    takeDown(createHash("sha256").update(bytes).digest("hex")),
    seed("old/b", [thread([a, d])]),
  ]);
  const sent = await run(
    Effect.gen(function* () {
      const source = { site: "old", board: "b" };
      const request = { source, target: "fresh/new", header: false, tags: [] };
      const job = yield* openJob(request);
      const once = yield* Effect.once(meanwhile);
      const submit = (...args) =>
        Effect.zipLeft(job.session.submit(...args), once);
      const interrupted = { ...job, session: { ...job.session, submit } };
      return yield* sendAll(interrupted, yield* planPort(interrupted));
    }),
  );
  expect(textsOn(site)).toEqual([["a", "d"]]);
  expect(sent).toMatchObject({ posts: 2, files: 0, whole: true });
});

it("finds by reading back what the target changed or dropped without a word", async () => {
  const filter = (text) => text.replace("soup", "stew");
  const { hold, port } = await porting(lynxchan, { filter });
  const broken = file("broken.png", Buffer.from("no picture"), {
    mime: "image/png",
  });
  await hold([
    thread([post(1, "soup"), post(2, "b", { files: [broken] }), post(3, "c")]),
  ]);
  const { readBack, losses } = await port();
  expect(readBack).toMatchObject({
    agreeing: 2,
    unplanned: 1,
    differences: [{ what: "not as sent: text", where: ["1"] }],
  });
  expect(losses).toContainEqual({
    what: "a file that the target dropped without a word",
    count: 1,
    where: ["2"],
  });
});

it("keeps no text in the ledger, and nothing of the target in the archive", async () => {
  const { hold, port, run } = await porting(jschan);
  const who = {
    name: "Quince",
    subject: "Quince",
    files: [file("quince.png", picture(1))],
  };
  await hold([thread([post(1, "quince jam", who)])]);
  await port({ header: true });
  const { entries } = await run(
    Effect.flatMap(Keeper, (keeper) =>
      keeper.scan({ gt: "port", lt: "poru", limit: 100 }),
    ),
  );
  expect(entries).toHaveLength(3);
  expect(JSON.stringify(entries)).not.toMatch(/quince/i);
  expect(await run(sites.list([]))).toMatchObject([{ name: "old" }]);
  expect(await run(boards.list([]))).toMatchObject([{ id: "b" }]);
});

it("posts no file that has rotted in the archive", async () => {
  const { site, hold, run, fails } = await porting(jschan);
  await hold([thread([post(1, "a", { files: [png(1)] })])]);
  const sha256 = createHash("sha256").update(picture(1)).digest("hex");
  const path = (await run(Blobs)).localPath(sha256);
  rmSync(path);
  writeFileSync(path, picture(1).fill(0, 60, 64));
  expect((await fails()).message).toMatch(/no longer has that hash/);
  expect(textsOn(site)).toEqual([]);
});

it("counts a post when it is stopped in the instant that the ledger takes it", async () => {
  const { site, hold, run, effect } = await porting(jschan);
  await hold([thread([post(1, "a", { files: [png(1)] }), post(2, "b")])]);
  const user = agreeing();
  await run(
    Effect.gen(function* () {
      const keeper = yield* Keeper;
      const commit = (batch) =>
        Effect.tap(keeper.commit(batch), () => {
          if (
            batch.some(({ key }) => key.startsWith(ledger.entries.keyOf([""])))
          )
            port.unsafeInterruptAsFork(port.id());
        });
      const port = yield* Effect.fork(
        Effect.provideService(effect({}, user), Keeper, { ...keeper, commit }),
      );
      yield* port.await;
    }),
  );
  expect(textsOn(site)).toEqual([["a"]]);
  expect(user.shown.reports).toMatchObject([
    {
      stopped: "It was interrupted.",
      sent: { threads: 1, posts: 1, files: 1, whole: false },
    },
  ]);
});
