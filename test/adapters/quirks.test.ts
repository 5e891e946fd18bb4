import { describe, expect, test } from "vitest";
import { boardKey, boards } from "../../core/archive/tables.ts";
import { engines, jschan, lynxchan, vichan } from "../sites/engines.ts";
import { pictureFile } from "../sites/model.ts";
import { serveSite } from "../sites/site.ts";
import { mirrored } from "../support/mirror.ts";
import { serve } from "../support/server.ts";
import { mirrorer } from "./mirrorer.ts";

const threadStates = (records) =>
  Object.fromEntries(records.map((one) => [one.thread, one.threadState]));

const video = {
  name: "clip.webm",
  bytes: Buffer.from("\x1a\x45\xdf\xa3 clip", "latin1"),
};

describe.each([
  ["vichan", vichan, undefined],
  ["infinity", vichan, "infinity"],
  ["4chan", vichan, "4chan"],
  ["LynxChan", lynxchan, undefined],
  ["LynxChan 1.7", lynxchan, "1.7"],
  ["jschan", jschan, undefined],
  ["jschan of 2019", jschan, "2019"],
])("%s", (_, engine, dialect) => {
  test("gives every field, and no edit when a quoted post goes", async () => {
    const site = await serveSite(engine, { dialect, root: "/forum/" });
    const identity = {
      name: "A & <B>",
      trip: "!!abc123",
      capcode: "Mod",
      subject: `"It's" <this>`,
      posterId: "0a1b2c",
      flag: { code: "FI", name: "Finland" },
      banMessage: "WARNED",
    };
    const spoilered = pictureFile(1, { spoiler: true, name: "a & b.png" });
    site.post("b", { ...identity, text: "a < b", files: [spoilered] });
    site.post("b", { thread: 1, files: [video] });
    site.post("b", { thread: 1, text: ">>2\n>green" });
    const user = mirrorer(site.url);
    await user.mirror();
    site.deletePost("b", 2);
    expect(await user.mirror()).toMatchObject([
      {
        ...identity,
        text: "a < b",
        files: [
          { name: "a & b.png", spoiler: true, state: "stored", width: 48 },
        ],
      },
      {
        state: "deleted",
        text: "",
        files: [{ state: "stored", spoiler: false }],
      },
      { text: ">>2\n>green", quotes: ["2"], revisions: [] },
    ]);
    expect(site.requests.some(({ path }) => /thumb|t_|s\.jpg/.test(path))).toBe(
      true,
    );
    expect(
      await user.run(boards.get(boardKey({ site: "s", board: "b" }))),
    ).toMatchObject({ title: "Board b", description: "All about b" });
  });
});

test.each(engines)(
  "a fork of $name is described by its paths, fields and hosts",
  async (engine) => {
    const site = await serveSite(engine);
    site.post("b", { text: "Hello", files: [pictureFile(1)] });
    site.post("b", { thread: 1, text: "Again" });
    const [usual, folder] = {
      vichan: ["no", "res"],
      lynxchan: ["threadId", "res"],
      jschan: ["postId", "thread"],
    }[engine.name];
    const relay = (pathFor, change = (bytes) => bytes) =>
      serve(async ({ url }, response) => {
        const reply = await fetch(new URL(pathFor(url) ?? "/none", site.url));
        const bytes = Buffer.from(await reply.arrayBuffer());
        response.writeHead(reply.status).end(change(bytes));
      });
    const api = await relay(
      (path) =>
        ({
          "/v1/b/all": "/b/catalog.json",
          "/v1/b/t/1": `/b/${folder}/1.json`,
        })[path],
      (bytes) =>
        String(bytes)
          .replaceAll(`"${usual}":`, '"number":')
          .replace(
            /"(filename|originalName|originalFilename)":"hills/g,
            '"given":"hills',
          ),
    );
    const media = await relay((path) => /^\/cdn(\/.*)/.exec(path)?.[1]);
    const home = await relay(() => undefined);
    const nameField = {
      vichan: "filename",
      lynxchan: "originalName",
      jschan: "originalFilename",
    }[engine.name];
    const user = mirrorer(home.url, {
      apiUrl: `${api.url}v1/`,
      mediaUrl: `${media.url}cdn/`,
      paths: { catalog: "{board}/all", thread: "{board}/t/{thread}" },
      fields: { [usual]: "number", [nameField]: "given" },
    });
    expect(await user.mirror()).toMatchObject([
      {
        id: "1",
        raw: { number: 1 },
        files: [{ name: "hills-1.png", state: "stored" }],
      },
      { id: "2", text: "Again" },
    ]);
  },
);

test.each([
  ["4chan", vichan, "4chan"],
  ["LynxChan", lynxchan, undefined],
])(
  "%s's archive is mirrored, and then left alone",
  async (_, engine, dialect) => {
    const site = await serveSite(engine, { dialect });
    for (let no = 1; no <= 53; no++) site.post("b", { text: "Hello" });
    for (let no = 1; no <= 52; no++) site.archive("b", no);
    const user = mirrorer(site.url);
    const states = Object.values(threadStates(await user.mirror()));
    expect(states).toEqual([...Array(52).fill("archived"), "live"]);
    site.requests.length = 0;
    await user.mirror();
    expect(site.requests).toHaveLength(1);
  },
);

describe("vichan", () => {
  test("is read from threads.json if it has no catalog, at 1 request", async () => {
    const site = await serveSite(vichan);
    site.post("b", { text: "Hello" });
    site.intercept = ({ url }, response) =>
      url.endsWith("catalog.json") && !!response.writeHead(404).end();
    const user = mirrorer(site.url);
    expect(await user.mirror()).toHaveLength(1);
    site.requests.length = 0;
    await user.mirror();
    expect(site.requests.map(({ path }) => path)).toEqual(["/b/threads.json"]);
  });

  test("goes back to a catalog that was missing for a while", async () => {
    const site = await serveSite(vichan);
    site.post("b", { text: "Hello" });
    const user = mirrorer(site.url);
    await user.mirror();
    site.post("b", { thread: 1, text: "Bump" });
    site.intercept = ({ url }, response) =>
      url.endsWith("catalog.json") && !!response.writeHead(404).end();
    await user.mirror();
    site.intercept = undefined;
    site.sage("b", { thread: 1, text: "Only the catalog counts this" });
    expect(await user.mirror()).toHaveLength(3);
  });

  test("has its page at the slug, if it uses slugs", async () => {
    const site = await serveSite(vichan);
    site.post("b", { banMessage: "WARNED", wire: { semantic_url: "hello" } });
    site.intercept = (request) => {
      request.url = request.url.replace(/\/1(-hello)?\.html/, (_, slug) =>
        slug ? "/1.html" : "/none",
      );
    };
    expect(await mirrorer(site.url).mirror()).toMatchObject([
      { banMessage: "WARNED" },
    ]);
  });

  test.each([403, 502])(
    "does without a page that answers %i, and asks again at the next recheck",
    async (status) => {
      const site = await serveSite(vichan);
      site.post("b", { text: "Hello", banMessage: "WARNED" });
      site.intercept = ({ url }, response) =>
        url.endsWith(".html") && !!response.writeHead(status).end();
      const user = mirrorer(site.url, { recheck: 0 });
      expect(await user.mirror()).toMatchObject([
        { text: "Hello", banMessage: null },
      ]);
      site.intercept = undefined;
      expect(await user.mirror()).toMatchObject([
        { banMessage: "WARNED", revisions: [] },
      ]);
    },
  );
});

describe("LynxChan", () => {
  test("a thread moved to the same number of another board is not taken for it", async () => {
    const site = await serveSite(lynxchan);
    site.post("b", { text: "Here" });
    const user = mirrorer(site.url);
    await user.mirror();
    site.edit("c", site.move("b", 1, "c"), { text: "There" });
    expect(await user.mirror()).toMatchObject([
      { text: "Here", threadState: "gone", threadNote: "moved to /c/1" },
    ]);
  });

  test("threads beyond a cut catalog are found on the board's pages", async () => {
    const site = await serveSite(lynxchan);
    site.addBoard("b", { catalogLimit: 15 });
    for (let no = 1; no <= 32; no++) site.post("b", { text: "Hello" });
    expect(await mirrorer(site.url).mirror()).toHaveLength(32);
  });

  test.each([
    [{ status: "maintenance" }, 3, "under maintenance"],
    [{ status: "error", data: "Not today" }, 0, "Not today"],
  ])(
    "an archive that answers %j does not keep the board from being mirrored",
    async (reply, status, words) => {
      const { site, mirror, records } = await mirrored(lynxchan);
      site.post("b", { text: "Hello" });
      site.intercept = ({ url }, response) =>
        url.includes(".js?") && !!response.end(JSON.stringify(reply));
      const run = await mirror();
      expect(run).toMatchObject({
        status,
        stderr: expect.stringContaining(words),
      });
      expect(await records()).toHaveLength(1);
    },
  );
});
