import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import {
  ownThreads,
  targetEntry,
  textsOn,
  unhurried,
} from "../core/port/porting.ts";
import { styledCharacters } from "../core/port/trees.ts";
import { engines, jschan, lynxchan, vichan } from "../sites/engines.ts";
import { liveThreads, pictureFile } from "../sites/model.ts";
import { serveSite } from "../sites/site.ts";
import { serveTarget } from "../sites/target.ts";
import { password } from "../sites/writing.ts";
import { bundle, newUser } from "../support/command.ts";
import { lacksProgram } from "../support/needs.ts";
import { seeded } from "../support/random.ts";
import { sized } from "../support/size.ts";
import { until } from "../support/until.ts";
import { serveRedirects } from "../support/web-servers.ts";

/** The same formatting as each engine spells it, and what is text only there. */
const typed = {
  vichan: "'''bold''' ''italic'' **spoiler** __plain__ ~~too~~ ||here||",
  lynxchan: "'''bold''' ''italic'' **spoiler** __under__ ~~strike~~ ||plain||",
  jschan: "''bold'' **italic** ||spoiler|| __under__ ~~strike~~\n<pink",
};

const common = ["greentext", "bold", "italic", "spoiler", "heading"];
const stylesOf = {
  vichan: common,
  lynxchan: [...common, "underline", "strike"],
  jschan: [...common, "underline", "strike", "pinktext"],
};

const oldSite = async (engine) => {
  const site = await serveSite(engine);
  const add = (given) => site.post("b", given).no;
  const rules = add({
    subject: "Rules & <more>",
    text: "==Read this==",
    files: [pictureFile(1)],
  });
  const garden = add({
    name: "Robin",
    text: typed[engine.name],
    files: [pictureFile(2), pictureFile(3)],
  });
  const hills = add({
    text: "写真 🌱 <b>&amp;</b>",
    files: [pictureFile(4, { spoiler: true })],
  });
  const reply = add({
    thread: garden,
    text: `>>${garden}\n>green\nhttps://a.example/x?y=1&z=2`,
  });
  add({ thread: hills, text: `see >>${reply} and >>${rules} too` });
  add({ thread: garden, email: "sage", files: [pictureFile(5)] });
  add({
    thread: garden,
    email: "sage",
    text: "[code]if (a < b)\n  go();[/code]",
  });
  site.setFlags("b", rules, { sticky: true, locked: true });
  return site;
};

/** A board as two engines can both show it, with its posts numbered in order. */
const essence = (records, styles: string[]) => {
  const ids = records.map(({ id }) => id).sort((a, b) => a - b);
  const place = (id: string) => ids.indexOf(id);
  const renumbered = (body) =>
    JSON.parse(JSON.stringify(body), (key, value) =>
      key === "id" ? place(value) : value,
    );
  return records.map((one) => ({
    place: [place(one.thread), place(one.id)],
    name: one.name,
    subject: one.subject,
    text: one.text.replace(/(?<=>>)\d+/g, place),
    formatting: styledCharacters(renumbered(one.body), styles),
    quotes: one.quotes.map(place),
    files: one.files.map(({ name, sha256, spoiler }) => ({
      name,
      sha256,
      spoiler,
    })),
    flags: [one.sticky, one.locked],
  }));
};

describe.each(engines)("from $name", (from) => {
  it("ports to each engine, and a mirror of the target agrees with the source", async () => {
    const user = newUser({ BUMP_PASSWORD: password });
    const old = await oldSite(from);
    await user.ok("mirror", old.boardUrl("b"), "--rate", "0");
    const source = await user.records(`${old.host}/b`);
    expect(source.flatMap(({ quotes }) => quotes)).toHaveLength(3);
    await old.close();
    for (const to of engines) {
      const site = await serveTarget(to, {
        ...unhurried,
        maxImages: 4,
        spoilerImages: true,
      });
      site.board("new").next = 100;
      const { readBack } = JSON.parse(
        await user.ok(
          "port",
          `${old.host}/b`,
          site.boardUrl("new"),
          "--username",
          "admin",
          "--no-header",
          "--rate",
          "0",
          "--yes",
          "--json",
        ),
      );
      expect(readBack).toMatchObject({ agreeing: 7, differences: [] });
      await user.ok("mirror", site.boardUrl("new"), "--rate", "0");
      const shared = stylesOf[from.name].filter((one) =>
        stylesOf[to.name].includes(one),
      );
      expect(
        essence(await user.records(`${site.host}/new`), shared),
        to.name,
      ).toEqual(essence(source, shared));
      expect(liveThreads(site.board("new")).map(({ no }) => no - 99)).toEqual(
        liveThreads(old.board("b")).map(({ no }) => no),
      );
    }
  });
});

const setUp = async (engine, old, more = {}) => {
  const user = newUser();
  const site = await serveTarget(engine, unhurried);
  const sites = {
    old: { url: old.url, rate: 0, ...more },
    fresh: targetEntry(site, user.home),
  };
  user.configure({ sites });
  return { user, site };
};

it("says to create a board that the target lacks", async () => {
  const user = newUser();
  const [old, site] = [await oldSite(vichan), await serveTarget(jschan)];
  await user.ok("mirror", old.boardUrl("b"), "--rate", "0");
  const { status, stderr } = await user.bump(
    ...["port", old.boardUrl("b"), site.boardUrl("lacking"), "--rate", "0"],
  );
  expect([status, stderr]).toEqual([
    1,
    expect.stringContaining("create it there first"),
  ]);
});

it("shows the plan, asks, and writes the report and the number map", async () => {
  const { user, site } = await setUp(lynxchan, await oldSite(vichan));
  await user.ok("mirror", "old/b");
  const port = (...more) => user.bump("port", "old/b", "fresh/new", ...more);
  const dry = await port("--dry-run");
  expect(dry.status).toBe(0);
  expect(dry.stdout).toMatch(
    /7 posts with 5 files.*3 new threads.*\n.*would prune no thread/,
  );
  expect(await port()).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--yes"),
  });
  site.board("new").threadLimit = 3;
  site.post("new", { text: "theirs" });
  const refused = await port("--yes");
  expect(refused.status).toBe(1);
  expect(refused.stdout).toContain("WOULD PRUNE 1 of its own threads");
  expect(textsOn(site)).toEqual([["theirs"]]);
  expect(existsSync(join(user.archive, "ports"))).toBe(false);

  site.board("new").threadLimit = 4;
  const asked = user.start("port", "old/b", "fresh/new", "--out", "moved");
  asked.child.stdin.end("y\n");
  expect(await asked.finished).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("7 posts as sent"),
  });
  const read = (name) => readFileSync(join(user.home, "moved", name), "utf8");
  expect(JSON.parse(read("report.json"))).toMatchObject({
    sent: { posts: 7, files: 5 },
  });
  expect(read("numbers.csv")).toContain("\n2,4,3,5,1\n");
  expect((await port()).stdout).toContain("no new post to send");
});

it.skipIf(lacksProgram("nginx"))(
  "ports a site in one command, and its old addresses lead to the new",
  async () => {
    const old = await serveSite(vichan);
    old.post("left", { text: "stays behind" });
    const { files } = old.post("b", { text: "first", files: [pictureFile(1)] });
    old.post("c", { text: ">>>/b/1" });
    const boards = { b: {}, c: {}, left: {} };
    const { user, site } = await setUp(jschan, old, { boards });
    ownThreads(site, 4);
    await user.ok("mirror", "old");
    const said = await user.ok(
      ...["port", "old", site.url, "--rename", "b=new", "--leave-out", "left"],
      ...["--prepare", "--no-header", "--yes", "--out", "moved"],
    );
    expect(said).toMatch(/Creating fresh\/c.*In all: 2 posts of 2 boards/s);
    expect([...site.boards.keys()]).toEqual(["new", "c"]);
    expect(textsOn(site, "c")).toEqual([[">>>/new/5"]]);
    const moved = join(user.home, "moved");
    expect(readFileSync(join(moved, "b/numbers.csv"), "utf8")).toContain(
      "1,1,5,5,1",
    );
    const expected = {
      "/b/res/1.html": site.threadUrl("new", 5),
      "/c/res/1.html": site.threadUrl("c", 1),
      [`/b/src/${files[0].stamp}.png`]: `${site.url}file/${files[0].sha256}.png`,
      "/left/res/1.html": 404,
    };
    const nginx = await serveRedirects(
      "nginx",
      join(moved, "redirects.nginx.conf"),
    );
    expect(await nginx.leads(Object.keys(expected))).toEqual(expected);
  },
);

it.skipIf(lacksProgram("script"))(
  "asks a terminal for the password unseen, and leaves a report when it is interrupted",
  async () => {
    const user = newUser();
    const [old, site] = [await oldSite(vichan), await serveTarget(lynxchan)];
    await user.ok("mirror", old.boardUrl("b"), "--rate", "0");
    const command = `'${process.execPath}' '${bundle}' port ${old.host}/b ${site.boardUrl("new")} --username admin --rate 0 --yes --out moved`;
    const terminal = spawn("script", ["-qec", command, "/dev/null"], {
      cwd: user.home,
      env: {
        PATH: process.env.PATH,
        HOME: user.home,
        BUMP_ARCHIVE: user.archive,
      },
    });
    onTestFinished(() => void terminal.kill("SIGKILL"));
    let shown = "";
    terminal.stdout.on("data", (text) => {
      shown += text;
    });
    await until("the question", () => shown.includes("Password of"));
    terminal.stdin.write(`${password}\r`);
    const read = (name) => readFileSync(join(user.home, "moved", name), "utf8");
    await until(
      "the first post",
      () => site.find("new", 1) && read("numbers.csv").includes("\n1,1,1,1,1"),
    );
    terminal.stdin.write("\x03");
    await once(terminal, "close");
    expect(shown).not.toContain(password);
    expect(JSON.parse(read("report.json"))).toMatchObject({
      stopped: "It was interrupted.",
      sent: { posts: 1, whole: false },
    });
  },
);

/** All that was posted to a board, in order: words and the hashes of files. */
const contents = (site, board: string) =>
  [...site.board(board).posts.values()].flatMap(({ text, files }) => [
    ...(text.match(/bump|post \d+/g) ?? []),
    ...files
      .filter(({ name }) => name !== "no-file.png")
      .map(({ sha256 }) => sha256),
  ]);

it.each([
  { engine: vichan, kills: sized(3, 20) },
  { engine: lynxchan, kills: sized(1, 5) },
  { engine: jschan, kills: sized(1, 5) },
])(
  "is killed at random points ($kills), with replies lost, and $engine.name gets each post once",
  { timeout: 900_000 },
  async ({ engine, kills }) => {
    const old = await serveSite(vichan);
    const random = seeded(engine.name.length + engines.indexOf(engine));
    const threads = [];
    for (let no = 1; no <= Math.max(kills * 4, 16); no++) {
      const thread = no % 9 === 1 ? undefined : random.pick(threads);
      // Many are alike, so that a post could be taken for the one before it.
      const text = random.chance(0.5) ? "bump" : `post ${no}`;
      const amount = random.chance(0.1) ? 6 : 0;
      const files = Array.from({ length: amount }, (_, at) =>
        pictureFile(no * 10 + at),
      );
      old.post("b", { thread, text, files });
      if (!thread) threads.push(no);
    }
    const { user, site } = await setUp(engine, old);
    await user.ok("mirror", "old/b");
    const command = ["port", "old/b", "fresh/new", "--no-header", "--yes"];

    for (let round = 0; round < kills; round++) {
      const { child, finished } = user.start(...command);
      const kill = () => child.kill("SIGKILL") && finished;
      // The post is stored and unanswered, is on its way, or has just been answered.
      const how = ["stored", "arriving", "answered"][round % 3];
      let left = 1 + random.below(3);
      site.rules.afterPost = async () => {
        if (--left > 0) return random.chance(0.4);
        if (how === "stored") await kill();
        if (how === "answered") setTimeout(kill, random.below(15));
      };
      site.intercept = async (request) => {
        if (left > 0 || request.method !== "POST") return false;
        await kill();
        return true;
      };
      expect((await finished).status, `round ${round}`).toBe(null);
    }
    site.rules.afterPost = site.intercept = undefined;
    await user.ok(...command);
    expect(contents(site, "new")).toEqual(contents(old, "b"));
    expect(site.board("new").threads.size).toBe(threads.length);
  },
);

it("has the daemon keep a fallback board in step, each post with its files", async () => {
  const old = await oldSite(vichan);
  const portTo = { target: "fresh/new", header: false };
  const { user, site } = await setUp(jschan, old, { portTo });
  await user.ok("mirror", "old/b");
  const daemon = user.background("daemon");
  await until("the first port", () => site.board("new").threads.get(1)?.locked);

  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  old.intercept = async ({ url }) =>
    void (url.includes("/src/") && (await held));
  old.post("b", { thread: 2, text: "before" });
  old.post("b", {
    thread: 2,
    text: ">>4 with a file",
    files: [pictureFile(9)],
  });
  const mirroring = user.ok("mirror", "old/b");
  await until("the post before the file", () => site.find("new", 8));
  await until("the port to end", () =>
    daemon.output.stderr.includes("ported 1 post "),
  );
  release();
  await mirroring;
  const made = await until("the post with the file", () => site.find("new", 9));
  expect(made).toMatchObject({
    text: ">>4 with a file",
    files: [{ name: "hills-9.png" }],
  });
});
