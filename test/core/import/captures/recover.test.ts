import { expect, test } from "vitest";
import { picture } from "../../../../cli/demo/picture.ts";
import { newUser } from "../../../support/command.ts";
import { lacksCaptures } from "../../../support/needs.ts";
import { serve } from "../../../support/server.ts";
import { sha256 } from "../copies.ts";
import { crawl, repliesIn, threadJson } from "./crawls.ts";
import { expectTruth } from "./truth.ts";

const stampOf = (time) =>
  new Date(time).toISOString().replace(/\D/g, "").slice(0, 14);
const keyOf = (url) => url.replace(/^https?:\/\/(www\.)?/, "");

/** A Wayback Machine with pages of five rows, or a pywb collection at /old/. */
const serveArchive = async (replies, isPywb = false) => {
  const all = replies
    .map((reply) => ({ status: 200, type: "application/json", ...reply }))
    .map((reply) => ({ ...reply, stamp: stampOf(reply.time) }))
    .sort((a, b) => (keyOf(a.url) + a.stamp < keyOf(b.url) + b.stamp ? -1 : 1));
  const rowOf = ({ url, stamp, type, status, body }) => {
    const digest = sha256(body);
    const row = { url, mime: type, status: `${status}`, digest };
    return `${keyOf(url)} ${stamp} ${isPywb ? JSON.stringify(row) : `${Object.values(row).join(" ")} -`}\n`;
  };
  const [list, replay] = isPywb
    ? ["/old/cdx", "/old/"]
    : ["/cdx/search/cdx", "/web/"];
  const archive = await serve((request, response) => {
    const { pathname, searchParams } = new URL(request.url, archive.url);
    if (pathname === list) {
      const rows = all
        .filter(({ url }) => keyOf(url).startsWith(searchParams.get("url")))
        .map(rowOf);
      if (isPywb) return response.end(rows.join(""));
      const from = Number(searchParams.get("resumeKey")?.slice(3) ?? 0);
      const key = from + 5 <= rows.length ? `\n%2C${from + 5}\n` : "";
      return response.end(rows.slice(from, from + 5).join("") + key);
    }
    const [, stamp, url] =
      new RegExp(`^${replay}(\\d+)id_/(.*)`).exec(request.url) ?? [];
    const found = all.find((one) => one.url === url && one.stamp === stamp);
    if (!found) return response.writeHead(404).end();
    const headers = {
      "content-type": found.type,
      "memento-datetime": new Date(found.time).toUTCString(),
    };
    response.writeHead(found.status, headers).end(found.body);
  });
  const user = newUser();
  const address = isPywb ? `${archive.url}old/` : archive.url;
  return {
    archive,
    user,
    recover: (...args) =>
      user.bump("recover", "--wayback", address, "--rate", "0", ...args),
    replayed: () =>
      archive.requests.flatMap(({ path }) => /\d+id_.*/.exec(path)?.[0] ?? []),
  };
};

test.skipIf(lacksCaptures())(
  "three crawls behind a Wayback Machine agree with their database",
  async () => {
    const replies = [1, 2, 3].flatMap((number) => repliesIn(crawl(number)));
    const board = "http://127.0.0.1:23103/out/";
    const later = (path, body) => ({
      url: board + path,
      time: Date.parse("2026-12-25"),
      type: "text/html",
      body,
    });
    const { archive, user, recover, replayed } = await serveArchive([
      ...replies,
      later("res/5.html", "<title>This domain is for sale</title>"),
      later("", "<title>Just a moment...</title>"),
    ]);
    const dry = await recover(board, "--dry-run");
    expect(dry.stdout).toMatch(/4 threads, 7 index pages and 19 files/);
    expect(replayed()).toEqual([]);

    const faults = new Set(["res/1.html", "res/3.html", "resumeKey"]);
    archive.intercept = ({ url }, response) => {
      const fault = [...faults].find((part) => url.includes(part));
      if (!faults.delete(fault)) return false;
      if (fault === "res/3.html") response.writeHead(302, { location: url });
      else response.writeHead(429, { "retry-after": "0.05" });
      response.end();
      return true;
    };
    const { status, stdout } = await recover(board);
    expect([status, stdout]).toEqual([
      0,
      expect.stringContaining("2 pages with no thread"),
    ]);
    expect(faults.size).toBe(0);
    expectTruth(await user.records("127.0.0.1:23103/out"));
    // The newest whole copy of each of four threads, and the parked page.
    expect(
      new Set(replayed().filter((path) => path.includes("/res/"))).size,
    ).toBe(5);

    const before = replayed().length;
    expect((await recover(board)).status).toBe(0);
    expect(replayed()).toHaveLength(before);
  },
);

test("it resumes from pywb, and follows no redirect to the dead site", async () => {
  const dead = await serve((_, response) => response.end());
  const at = `${dead.url}b/`;
  const time = Date.parse("2021-01-01");
  const { archive, user, recover, replayed } = await serveArchive(
    [
      { url: `${at}res/1.json`, time, body: threadJson(1, 2) },
      { url: `${at}res/3.json`, time, body: threadJson(3) },
      { url: `${at}res/4.json`, time, body: threadJson(4) },
      { url: `${at}src/1.png`, time, type: "image/png", body: picture(1) },
    ],
    true,
  );
  user.configure({ defaults: { retries: 0 } });
  archive.intercept = ({ url }, response) => {
    if (url.endsWith("3.json")) response.writeHead(503).end();
    if (url.endsWith("4.json"))
      response.writeHead(302, { location: `${at}res/4.json` }).end();
    return response.writableEnded;
  };
  expect((await recover(at)).status).toBe(3);
  archive.intercept = undefined;
  expect((await recover(at)).status).toBe(0);
  const records = await user.records(`${dead.host}/b`);
  expect(records.map(({ id }) => id)).toEqual(["1", "2", "3", "4"]);
  expect(records[0]).toMatchObject({
    origin: { kind: "wayback", name: archive.host, url: `${at}res/1.json` },
    files: [{ sha256: sha256(picture(1)) }],
  });
  expect(replayed().filter((path) => /1\.(json|png)$/.test(path))).toHaveLength(
    2,
  );
  expect(dead.requests).toEqual([]);
});

test("an excluded site, an empty one and a server that is no archive are named", async () => {
  const { archive, recover } = await serveArchive([]);
  const stderr = async () => (await recover("http://chan.invalid/b/")).stderr;
  expect(await stderr()).toContain("has no page of chan.invalid/b/");
  archive.intercept = (_, response) => !!response.writeHead(403).end();
  expect(await stderr()).toContain("withholds its captures");
  archive.intercept = (_, response) => !!response.end("<html>Welcome</html>");
  expect(await stderr()).toContain("has no CDX API");
});

test("an older capture is fetched only if it is of a thread from before a wipe", async () => {
  const url = "http://chan.invalid/b/res/1.json";
  const earlier = threadJson(1, 2).replaceAll("16000000", "15000000");
  const { archive, user, recover, replayed } = await serveArchive([
    { url, time: Date.parse("2018-01-01"), body: earlier },
    { url, time: Date.parse("2021-01-01"), body: threadJson(1) },
    { url, time: Date.parse("2021-02-01"), body: threadJson(1, 3) },
    { url, time: Date.parse("2021-03-01"), body: "", status: 429 },
  ]);
  user.configure({ defaults: { retries: 0 } });
  archive.intercept = ({ url: asked }, response) =>
    asked.includes("limit=10000") && !!response.writeHead(504).end();
  expect((await recover("chan.invalid/b")).status).toBe(0);
  expect(replayed().map((path) => path.slice(0, 6))).toEqual([
    "202102",
    "201801",
  ]);
  const records = await user.records("chan.invalid/b");
  expect(records.map(({ id }) => id)).toEqual(["1", "2", "1", "3"]);
});

test("a listed 404 ends its thread, and is not fetched", async () => {
  const at = "http://chan.invalid/b/";
  const [before, after] = [Date.parse("2021-01-01"), Date.parse("2021-02-01")];
  const threads = [3, 2, 1].map((no) => JSON.parse(threadJson(no)));
  const { user, recover, replayed } = await serveArchive([
    { url: `${at}0.json`, time: before, body: JSON.stringify({ threads }) },
    { url: `${at}res/3.json`, time: after, body: "", status: 404 },
    { url: `${at}res/1.json`, time: after, body: "", status: 404 },
    { url: `${at}res/2.json`, time: after, body: threadJson(2) },
  ]);
  expect((await recover(at)).stdout).toContain("moderators deleted");
  const records = await user.records("chan.invalid/b");
  expect(records.map(({ threadState }) => threadState)).toEqual([
    "gone",
    "live",
    "deleted",
  ]);
  expect(replayed()).toHaveLength(2);
});
