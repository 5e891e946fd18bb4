import { expect, test } from "vitest";
import { danbooru, philomena, serveBooru, twibooru } from "../sites/boorus.ts";
import { vichan } from "../sites/engines.ts";
import { pictureFile } from "../sites/model.ts";
import { serveSite } from "../sites/site.ts";
import { wakaba } from "../sites/wakaba.ts";
import { answering, isMedia } from "../support/mirror.ts";
import { once } from "../support/replies.ts";
import { scratch } from "../support/scratch.ts";
import { makeMachine } from "./machine.ts";

// Orders of events that a short run of the model is unlikely to meet.

const board = async () => {
  const site = await serveSite(vichan);
  const url = site.boardUrl("b");
  const { run, records } = makeMachine(scratch(), { site, url, board: "b" });
  return {
    site,
    run,
    /** Mirrors, and gives each post's text with its state and its thread's. */
    states: async () => {
      await run();
      return (await records()).map(
        ({ text, state, threadState }) => `${text}: ${state}, ${threadState}`,
      );
    },
    files: async () =>
      (await records()).flatMap(({ files }) => files.map(({ state }) => state)),
    /** Keeps thread 1 as it is now, for a cache to answer with. */
    cached: async (headers = {}) => {
      const reply = await fetch(`${url}res/1.json`);
      return answering(
        (path) => path === "/b/res/1.json",
        200,
        await reply.text(),
        { "last-modified": reply.headers.get("last-modified"), ...headers },
      );
    },
  };
};

const gallery = async (engine) => {
  const site = await serveBooru(engine);
  const world = { site, url: site.searchUrl("*"), board: "images" };
  return { site, ...makeMachine(scratch(), world) };
};

test("a cache's old copy does not delete what was posted since", async () => {
  const { site, states, cached } = await board();
  site.post("b", { text: "first" });
  const old = await cached();
  site.post("b", { thread: 1, text: "later" });
  await states();
  site.archive("b", 1);
  site.intercept = old;
  expect(await states()).toEqual([
    "first: present, archived",
    "later: present, archived",
  ]);
});

test("a Last-Modified that is older than the reply's own posts hides no deletion", async () => {
  const { site, states, cached } = await board();
  site.post("b", { text: "first" });
  site.post("b", { thread: 1, text: "later" });
  await states();
  site.deletePost("b", 2);
  site.intercept = await cached({ "last-modified": new Date(0).toUTCString() });
  expect(await states()).toContain("later: deleted, live");
});

/** A board mirrored before and after a wipe, and a cache's copy from before. */
const wipedBoard = async () => {
  const { site, states, cached } = await board();
  site.post("b", { text: "old" });
  const old = await cached();
  await states();
  site.wipe("b");
  site.post("b", { text: "new" });
  await states();
  return { site, states, old };
};

test("a cache's copy from before a wipe does not take the number back", async () => {
  const { site, states, old } = await wipedBoard();
  site.archive("b", 1);
  site.intercept = old;
  const [before, after] = await states();
  expect(before).toBe("old: present, gone");
  expect(after).toMatch(/^new: present, (live|archived)/);
});

test("a cache's copy from before a wipe is not a thread's last fetch", async () => {
  const { site, states, old } = await wipedBoard();
  site.deleteThread("b", 1);
  site.intercept = old;
  await states();
  site.intercept = undefined;
  expect(await states()).toEqual(["old: present, gone", "new: present, gone"]);
});

test("an old thread that is moved onto a used number can end", async () => {
  const { site, states } = await board();
  site.post("c", { text: "moved" });
  site.post("b", { text: "wiped" });
  await states();
  site.wipe("b");
  site.move("c", 1, "b");
  await states();
  site.deleteThread("b", 1);
  expect(await states()).toEqual([
    "moved: present, gone",
    "wiped: present, gone",
  ]);
});

test.each([
  ["post", 2],
  ["thread", 1],
])("a file that was missing returns with its %s", async (_, no) => {
  const { site, run, files } = await board();
  site.post("b", { text: "first" });
  site.post("b", { thread: 1, files: [pictureFile(1)] });
  site.intercept = answering(isMedia, 500);
  await run();
  site.intercept = undefined;
  site.deletePost("b", no);
  await run();
  expect(await files()).toEqual(["missing"]);
  site.restore("b", no);
  await run();
  expect(await files()).toEqual(["stored"]);
});

test("a comment that a cache left out on Twibooru comes with the next full pass", async () => {
  const { site, run, records, clock } = await gallery(twibooru);
  site.addComment(site.addImage().id);
  const isList = (path: string) => path.includes("/comments");
  site.intercept = answering(isList, 200, '{"comments":[]}');
  await run();
  expect(await records()).toHaveLength(1);
  site.intercept = undefined;
  clock.ahead += 8 * 86_400_000;
  await run();
  expect(await records()).toHaveLength(2);
});

test("a comment that moves Danbooru's cursor is kept, though a cache hides it from the walk", async () => {
  const { site, run, records } = await gallery(danbooru);
  const { id } = site.addImage();
  await run();
  site.addComment(id);
  const isWalk = (path: string) => /^\/comments.*page=a/.test(path);
  site.intercept = answering(isWalk, 200, "[]");
  await run();
  expect(await records()).toHaveLength(2);
});

test("an image that a cache left out of a full pass is still followed", async () => {
  const { site, run, records, clock } = await gallery(twibooru);
  const fullPass = () => {
    clock.ahead += 8 * 86_400_000;
    return run();
  };
  site.addImage();
  await run();
  const isPage = (path: string) => path.includes("id.gte");
  site.intercept = answering(isPage, 200, '{"posts":[],"total":0}');
  await fullPass();
  site.intercept = undefined;
  site.addImage();
  site.expunge(1);
  await fullPass();
  expect(await records()).toMatchObject([
    { threadState: "deleted" },
    { threadState: "live" },
  ]);
});

test.each([
  ["is expunged", (site) => site.expunge(1)],
  [
    "gives its number to another",
    (site) => {
      site.wipe();
      site.addImage({ description: "other" });
    },
  ],
])("a Danbooru post that %s while it is read keeps its text", async (_, go) => {
  const { site, run, records } = await gallery(danbooru);
  site.addImage({ description: "kept" });
  await run();
  site.edit(1, { score: 1 });
  site.intercept = ({ url }) => {
    if (!url.includes("artist_commentary")) return;
    site.intercept = undefined;
    go(site);
  };
  await run();
  expect(site.intercept).toBeUndefined();
  expect((await records())[0]).toMatchObject({ text: "kept", revisions: [] });
});

test.each([
  [danbooru, /^\/posts.*(page=a|order)/, "[]"],
  [philomena, /search\/images.*sf=/, '{"images":[],"total":0}'],
])(
  "after a wipe no comment goes under an image's namesake (%#)",
  async (engine, lists, none) => {
    const { site, run, records } = await gallery(engine);
    site.addComment(site.addImage().id, { body: "old" });
    await run();
    site.wipe();
    site.addComment(site.addImage().id, { body: "new" });
    site.intercept = answering((path) => lists.test(path), 200, none);
    await run();
    site.intercept = undefined;
    await run();
    const comments = (await records()).filter(({ id }) => id === "c1");
    expect(comments).toMatchObject([
      { text: "old", threadState: "gone" },
      { text: "new", threadState: "live" },
    ]);
  },
);

test("an error while the engine is detected does not make a board a site of its own", async () => {
  const site = await serveSite(wakaba);
  site.post("b", { text: "kept" });
  site.intercept = answering(once(/wakaba\.html/), 500);
  const url = site.boardUrl("b");
  const { run, records } = makeMachine(scratch(), { site, url, board: "b" });
  await run({ retries: 0 });
  expect(await records()).toMatchObject([{ board: "b", text: "kept" }]);
});
