import { expect, test } from "vitest";
import { vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import { serveSite } from "../../sites/site.ts";
import { newUser } from "../../support/command.ts";
import { answering, mirrored } from "../../support/mirror.ts";
import { serve } from "../../support/server.ts";
import { socksProxy } from "../../support/socks.ts";

const boardsHeld = async (user) =>
  JSON.parse(await user.ok("status", "--json")).boards.map(
    ({ site, board }) => `${site}/${board}`,
  );

test("one board under two domains and an onion address is one archive", async () => {
  const site = await serveSite(vichan);
  const proxy = await socksProxy(site);
  const addresses = [
    "http://one.example/",
    "http://two.example/",
    "http://practiceboard.onion/",
  ];
  const user = newUser();
  user.configure({
    sites: {
      home: {
        url: addresses[0],
        addresses: addresses.slice(1),
        proxy: proxy.url,
        rate: 0,
      },
    },
  });
  site.post("b", { files: [pictureFile(0)] });
  for (const [at, address] of addresses.entries()) {
    site.post("b", { thread: 1, files: [pictureFile(at + 1)] });
    await user.ok("mirror", `${address}b/`);
  }
  expect(new Set(proxy.names)).toEqual(
    new Set(addresses.map((address) => new URL(address).host)),
  );
  expect(await boardsHeld(user)).toEqual(["home/b"]);
  const records = await user.records("http://practiceboard.onion/b/res/1.html");
  expect(
    records.map(({ files, revisions }) => [
      files.length,
      files[0].state,
      revisions.length,
    ]),
  ).toEqual(Array(4).fill([1, "stored", 0]));
});

test("a site's next address is used when the first is down", async () => {
  const { site, user } = await mirrored(vichan);
  const down = await serve((_, response) => response.writeHead(502).end());
  site.post("b", { files: [pictureFile(1)] });
  user.configure({
    sites: {
      home: { url: down.url, addresses: [site.url], rate: 0, retries: 0 },
    },
  });
  await user.ok("home", "b");
  expect(await user.records("home/b")).toMatchObject([
    { files: [{ state: "stored" }] },
  ]);
});

test("bump <site> <board> works by host, by URL and by name", async () => {
  const { site, user } = await mirrored(vichan);
  for (const board of ["a", "b", "c", "d"]) site.post(board);
  await user.ok(site.host, "a", "--rate", "0");
  await user.ok("--rate", "0", site.url, "/b/", "c");
  expect(await boardsHeld(user)).toEqual(
    ["a", "b", "c"].map((board) => `${site.host}/${board}`),
  );
  const other = newUser();
  other.configure({
    sites: { home: { url: site.url, boards: ["a", "d"], rate: 0 } },
  });
  await other.ok("mirror", "home");
  expect(await boardsHeld(other)).toEqual(["home/a", "home/d"]);
});

test("a thread's address mirrors that thread alone", async () => {
  const { site, user, each } = await mirrored(vichan);
  site.post("b", { files: [pictureFile(1)] });
  site.post("b");
  await user.ok("mirror", `${site.threadUrl("b", 1)}#1`, "--rate", "0");
  expect(await each("files")).toEqual({
    1: [expect.objectContaining({ state: "stored" })],
  });
  const { status, stderr } = await user.bump(
    "mirror",
    site.threadUrl("b", 9),
    "--rate",
    "0",
  );
  expect([status, stderr]).toEqual([1, expect.stringContaining("no thread 9")]);
});

test("one bad address does not stop the others", async () => {
  const { site, user } = await mirrored(vichan);
  const stranger = await serve((_, response) => response.writeHead(404).end());
  site.post("b");
  const { status, stderr } = await user.bump(
    "mirror",
    `${stranger.url}b/`,
    site.boardUrl("b"),
    "--rate",
    "0",
  );
  expect([status, stderr]).toEqual([
    3,
    expect.stringMatching(/no board of an engine that bump knows.*--engine/),
  ]);
  expect(await boardsHeld(user)).toEqual([`${site.host}/b`]);
});

const withArchive = async () => {
  const made = await mirrored(vichan);
  for (let no = 1; no <= 9; no++)
    made.site.post("b", no === 3 ? { thread: 2 } : {});
  for (const no of [2, 4, 9]) made.site.archive("b", no);
  for (const no of [5, 6, 7, 8]) made.site.deleteThread("b", no);
  return made;
};
const probed = ({ paths }) =>
  paths.flatMap((path) => /res\/(\d+)\.json/.exec(path)?.[1] ?? []).map(Number);

test("--ids finds threads that the catalog omits, and skips the numbers of held posts", async () => {
  const { mirror, each } = await withArchive();
  await mirror();
  expect(probed(await mirror("--ids", "1..6"))).toEqual([2, 4, 5, 6]);
  expect(await each("threadState")).toEqual({
    1: "live",
    2: "archived",
    3: "archived",
    4: "archived",
  });
});

test("an open range stops after so many misses in a row", async () => {
  const { mirror } = await withArchive();
  await mirror();
  expect(probed(await mirror("--ids", "4..", "--misses", "4"))).toEqual([
    4, 5, 6, 7, 8,
  ]);
  expect(probed(await mirror("--ids", "4..", "--misses", "5"))).toEqual([
    5, 6, 7, 8, 9, 10, 11, 12, 13, 14,
  ]);
});

test("a probe that fails is taken up by the next plain run", async () => {
  const { site, mirror, each } = await withArchive();
  site.intercept = answering((path) => path.includes("/4."), 500);
  expect((await mirror("--ids", "4", "--retries", "0")).status).toBe(3);
  site.intercept = undefined;
  await mirror();
  expect(await each("threadState")).toEqual({ 1: "live", 4: "archived" });
});
