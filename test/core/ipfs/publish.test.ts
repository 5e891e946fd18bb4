import { createHash } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import { serveSite } from "../../sites/site.ts";
import { file, inArchive, post, seed, thread } from "../../support/archive.ts";
import { newUser } from "../../support/command.ts";
import { sized } from "../../support/size.ts";
import { until } from "../../support/until.ts";
import { archivist, filesIn, save } from "../import/copies.ts";
import { frontOf, lacksNode, startNode } from "./node.ts";

const noise = (seed, outputLength) =>
  createHash("shake256", { outputLength }).update(String(seed)).digest();

describe.skipIf(lacksNode())("with a real node", () => {
  let node;
  beforeAll(async () => {
    node = await startNode();
  });
  afterAll(() => node?.stop());

  const publisher = async (board: string, threads, ipfs = {}) => {
    const front = await frontOf(node);
    const user = newUser({ LOGIN: "Bearer sesame" });
    user.configure({ ipfs: { api: front.url, ...ipfs } });
    const add = (more) => inArchive(user.archive, seed(board, more));
    await add(threads);
    const publish = async (...args) =>
      JSON.parse(await user.ok("publish", board, "--yes", "--json", ...args));
    return { front, user, add, publish };
  };

  test("the first run asks, and what is published imports by its CID", async () => {
    const video = noise(1, 700_000);
    const files = [file("clip.bin", video), file("late.png")];
    const { front, user, publish } = await publisher(
      "chan/b",
      [thread([post(1, "hello", { files })])],
      { authorization: { env: "LOGIN" }, gateway: "https://gateway.example" },
    );
    const unasked = await user.bump("publish", "chan/b");
    expect([unasked.status, unasked.stderr]).toEqual([
      2,
      expect.stringContaining("cannot be undone"),
    ]);
    expect(front.server.requests).toEqual([]);

    const { root, url } = await publish();
    expect(url).toBe(`https://gateway.example/ipfs/${root}/`);
    expect(
      new Set(
        front.server.requests.map(({ headers }) => headers.authorization),
      ),
    ).toEqual(new Set(["Bearer sesame"]));
    expect(String(await node.cat(`${root}/index.html`))).toContain("hello");
    expect(await user.ok("publish", "chan/b")).toMatch(
      /of which 0 B had to be sent.*chan\/b lacks 1 pending file/s,
    );
    expect(
      (await user.bump("publish", "chan/b", "--include-deleted")).stderr,
    ).toContain("moderators removed");

    const reader = newUser();
    await reader.ok("import", `ipfs://${root}`, "--api", front.url);
    const [ours, theirs] = [
      await save(user, "car", "b.car"),
      await save(reader, "car", "b.car"),
    ];
    expect(readFileSync(theirs).equals(readFileSync(ours))).toBe(true);
    const [blob] = filesIn(join(reader.archive, "blobs"));
    expect(
      readFileSync(join(reader.archive, "blobs", blob)).equals(video),
    ).toBe(true);

    front.server.intercept = (request, response) =>
      request.url.includes("block/get") && Boolean(response.end("forged"));
    const forged = await reader.bump("import", root, "--api", front.url);
    expect([forged.status, forged.stderr]).toEqual([
      1,
      expect.stringContaining("does not have the SHA-256"),
    ]);
  });

  test("a node that lost the pin, or an archive that lost its cache, gets everything again", async () => {
    const { user, publish } = await publisher("chan/lost", [
      thread([post(1, "hello")]),
    ]);
    const { root, sentBytes } = await publish();
    await node.client.pin.rm(root);
    expect((await publish()).sentBytes).toBe(sentBytes);
    rmSync(join(user.archive, "cache"), { recursive: true });
    expect((await publish()).sentBytes).toBe(sentBytes);
    expect(await node.pins()).toContain(root);
    await user.ok("publish", "chan/lost", "--unpin");
    expect(await node.pins()).not.toContain(root);
  });

  test("a purge republishes and unpins, waits for a node that is down, and takes a board off", async () => {
    const posts = [post(1, "stays"), post(2, "goes"), post(3, "goes too")];
    const { front, user, publish } = await publisher("chan/p", [thread(posts)]);
    const status = async () =>
      JSON.parse(await user.ok("status", "--json")).ipfs;
    const first = await publish("--ipns");
    await user.ok("purge", "chan/p/2", "--yes");
    const [second] = await status();
    expect(await node.pins()).not.toContain(first.root);
    expect(front.names.get(first.ipns)).toBe(`/ipfs/${second.root}`);
    const record = await node.cat(
      `${second.root}/records/0/1/1-${posts[0].time}.json`,
    );
    expect(JSON.parse(record).posts.map(({ id }) => id)).toEqual(["1", "3"]);

    front.down = true;
    const refused = await user.bump("purge", "chan/p", "--yes");
    expect([refused.status, refused.stderr]).toEqual([
      3,
      expect.stringContaining("still on IPFS"),
    ]);
    expect(await status()).toMatchObject([
      { waiting: true, holdsPurged: true },
    ]);
    front.down = false;
    await user.ok("publish", "chan/p");
    expect(await node.pins()).not.toContain(second.root);
    const empty = "bafybeiczsscdsbs7ffqz55asqdf3smv6klcw3gofszvwlyarci47bgf354";
    expect(front.names.get(first.ipns)).toBe(`/ipfs/${empty}`);
    expect(await status()).toBeUndefined();
  });

  test.each([false, true])(
    "with ipfs.gc %s, a purged file leaves the node only if that is set",
    async (gc) => {
      const bytes = noise(`gc ${gc}`, 1000);
      const board = `chan/gc-${gc}`;
      const posts = [
        post(1, "stays", { files: [file("a.bin", noise("stays", 1000))] }),
        post(2, "goes", { files: [file("b.bin", bytes)] }),
      ];
      const { user, publish } = await publisher(board, [thread(posts)], { gc });
      const isHeld = async (content) =>
        (await node.blocks()).includes(
          createHash("sha256").update(content).digest("hex"),
        );
      await publish();
      expect(await isHeld(bytes)).toBe(true);
      const { status, stderr } = await user.bump(
        "purge",
        `${board}/2`,
        "--yes",
      );
      expect(status).toBe(0);
      expect(stderr.includes("ipfs repo gc")).toBe(!gc);
      expect(await isHeld(bytes)).toBe(!gc);
      expect(await isHeld(noise("stays", 1000))).toBe(true);
    },
  );

  test("--forget drops the record of a node that is gone, which a purge then no longer waits for", async () => {
    const posts = [post(1, "stays"), post(2, "goes")];
    const { front, user, publish } = await publisher("chan/f", [thread(posts)]);
    const { root } = await publish();
    front.down = true;
    expect((await user.bump("publish", "chan/f", "--unpin")).status).toBe(3);
    const asked = front.server.requests.length;
    expect(await publish("--forget")).toMatchObject({
      root: null,
      unpinned: [],
    });
    await user.ok("purge", "chan/f/2", "--yes");
    expect(front.server.requests).toHaveLength(asked);
    expect(await node.pins()).toContain(root);
    expect(JSON.parse(await user.ok("status", "--json")).ipfs).toBeUndefined();
    expect(filesIn(join(user.archive, "cache", "ipfs"))).toEqual([]);
    const again = await user.bump("publish", "chan/f", "--forget");
    expect([again.status, again.stderr]).toEqual([
      1,
      expect.stringContaining("is not published"),
    ]);
  });

  test("the daemon mirrors while the node is down, and pins once it is up", async () => {
    const front = await frontOf(node);
    const site = await serveSite(vichan);
    const board = { watch: true, pin: true, every: "1s" };
    const user = archivist(site, {
      sites: { chan: { url: site.url, boards: { b: board } } },
      ipfs: { api: front.url, every: "1s" },
    });
    const op = site.post("b", { text: "first", files: [pictureFile(1)] });
    await user.mirror();
    const status = async () => JSON.parse(await user.ok("status", "--json"));
    front.down = true;
    user.background("daemon");
    await until(
      "the wait to show",
      async () => (await status()).ipfs?.[0].waiting,
    );
    site.post("b", { thread: op.no, text: "second" });
    await until(
      "the reply",
      async () => (await status()).boards[0].posts === 2,
    );
    expect(await user.ok("status")).toContain("Publishing waits");
    front.down = false;
    const { root } = JSON.parse(
      await user.ok(
        "export",
        "chan/b",
        "--to",
        "car",
        "--out",
        "b.car",
        "--json",
      ),
    );
    await until("the pin", async () => {
      const [held] = (await status()).ipfs;
      return held.root === root && !held.waiting;
    });
    expect(await node.pins()).toContain(root);
  });

  // Last, since the node's collector would read all of its blocks.
  test("one new post sends less than ten threads of a large board, and the old root is unpinned", async () => {
    const size = sized(300, 1000);
    const opening = (no) =>
      post(no, `Thread ${no} is about bridges.`, { subject: `Bridge ${no}` });
    const threads = Array.from({ length: size }, (_, at) =>
      thread([opening(at + 1)]),
    );
    const { front, add, publish } = await publisher("chan/big", threads);
    const first = await publish();
    const whole = front.received;
    await add([thread([opening(200), post(1001, ">>200 a reply")])]);
    const second = await publish();
    expect(front.received - whole).toBeLessThan((whole / size) * 10);
    expect(second.unpinned).toEqual([first.root]);
    const pins = await node.pins();
    expect([pins.includes(first.root), pins.includes(second.root)]).toEqual([
      false,
      true,
    ]);
    const record = `${second.root}/records/0/0/200-${opening(200).time}.json`;
    expect(String(await node.cat(record))).toContain("a reply");
  });
});
