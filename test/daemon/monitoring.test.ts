import { existsSync, readFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { expect, test } from "vitest";
import { exposition } from "../../daemon/status/prometheus.ts";
import { pictureFile } from "../sites/model.ts";
import { jsonLines, newUser } from "../support/command.ts";
import { answering } from "../support/mirror.ts";
import { serve } from "../support/server.ts";
import { until } from "../support/until.ts";
import {
  morePasses,
  requestsFor,
  siteWith,
  startDaemon,
  watching,
} from "./running.ts";

const openWebhook = async () => {
  const alerts = [];
  const hook = await serve(async (request, response) => {
    alerts.push(await json(request));
    response.end();
  });
  const gets = (count: number) =>
    until(`alert ${count}`, () => alerts.length >= count);
  return Object.assign(hook, { alerts, gets });
};

test("an unreachable board is told of once, across a restart, and so is its recovery", async () => {
  const hook = await openWebhook();
  const user = newUser({ HOOK: `${hook.url}secret-token` });
  const [dead, sound] = [await siteWith("b"), await siteWith("b")];
  dead.intercept = (_, response) => Boolean(response.writeHead(500).end());
  hook.intercept = (_, response) =>
    hook.requests.length === 1 && Boolean(response.writeHead(503).end());
  user.configure({
    daemon: { alerts: { webhook: { env: "HOOK" }, unreachableFor: "1s" } },
    sites: { dead: watching(dead, { every: "100ms" }), ok: watching(sound) },
  });
  const first = await startDaemon(user);
  await hook.gets(1);
  await morePasses(sound, "b", 3);
  const { stderr } = await first.stop();
  expect(stderr).toContain("The alert webhook failed: HTTP 503");
  expect(stderr).not.toContain("secret-token");
  expect(hook.requests[0].at - dead.requests[0].at).toBeGreaterThan(990);
  await startDaemon(user);
  await morePasses(sound, "b", 6);
  dead.intercept = undefined;
  await hook.gets(2);
  expect(hook.alerts).toMatchObject([
    {
      event: "unreachable",
      board: "dead/b",
      text: expect.stringContaining("HTTP 500"),
    },
    { event: "recovered", board: "dead/b" },
  ]);
});

test("a wall runs the command at once, with no shell between", async () => {
  const user = newUser();
  const site = await siteWith("b");
  site.intercept = (_, response) =>
    Boolean(response.end("<title>Checking your browser $(touch x)</title>"));
  const script = `require("fs").appendFileSync("told", JSON.stringify({
    argument: process.argv[1], event: process.env.BUMP_EVENT,
    input: JSON.parse(require("fs").readFileSync(0)) }) + "\\n")`;
  user.configure({
    daemon: {
      alerts: { command: [process.execPath, "-e", script, "$HOME; *"] },
    },
    sites: { s: watching(site) },
  });
  for (const _ of ["told", "not told again"])
    expect((await user.bump("daemon", "--once")).status).toBe(3);
  const text = expect.stringContaining("$(touch x)");
  expect(
    jsonLines(readFileSync(join(user.home, "told"), "utf8")),
  ).toMatchObject([
    { argument: "$HOME; *", event: "wall", input: { board: "s/b", text } },
  ]);
  expect(existsSync(join(user.home, "x"))).toBe(false);
});

test("under the free-space floor the text goes on, and the files wait", async () => {
  const user = newUser();
  const [site, hook] = [await siteWith("b"), await openWebhook()];
  site.post("b", { thread: 1, files: [pictureFile(1)] });
  const configure = (minFreeSpace) =>
    user.configure({
      daemon: { minFreeSpace, alerts: { webhook: hook.url } },
      sites: { s: watching(site) },
    });
  configure("100000TB");
  const daemon = await startDaemon(user);
  await daemon.logs("2 new posts");
  await hook.gets(1);
  await morePasses(site, "b", 2);
  expect(requestsFor(site, /\/src\//)).toEqual([]);
  expect(await user.ok("status")).toContain("under the floor");
  configure("1KB");
  await daemon.logs("1 file stored");
  await hook.gets(2);
  expect(hook.alerts.map(({ event }) => event)).toEqual([
    "disk-low",
    "recovered",
  ]);
});

test("/healthz and /metrics are served on loopback", async () => {
  const user = newUser();
  const site = await siteWith("b", "b");
  site.intercept = answering((path) => path.endsWith("/2.json"), 404);
  user.configure({ sites: { s: watching(site) } });
  const daemon = await startDaemon(user, "--metrics", "0");
  await daemon.logs("Metrics are at");
  await daemon.logs("1 new post");
  const [root] = /http:\/\/127\.0\.0\.1:\d+\/(?=metrics)/.exec(daemon.log());
  const metrics = await (await fetch(`${root}metrics`)).text();
  expect(metrics).toContain('\nbump_board_posts{site="s",board="b"} 1\n');
  expect(metrics).toContain('\nbump_board_failing{site="s",board="b"} 0\n');
  expect(metrics).toContain(
    '\nbump_board_lacks{site="s",board="b",what="threads"} 1\n',
  );
  expect(await (await fetch(`${root}healthz`)).text()).toMatch(
    /^ok\nWatching 1/,
  );
  expect((await fetch(`${root}other`)).status).toBe(404);
  const asStranger = await new Promise((resolve) =>
    get(`${root}metrics`, { headers: { host: "stranger.example" } }, (reply) =>
      resolve(reply.resume().statusCode),
    ),
  );
  expect(asStranger).toBe(403);
});

test("a duty that fails holds up nothing", async () => {
  const user = newUser();
  const site = await siteWith("b");
  user.configure({ sites: { s: watching(site) } });
  const daemon = await startDaemon(user, "--metrics", new URL(site.url).port);
  await daemon.logs("The metrics duty failed: Cannot listen");
  await morePasses(site, "b", 2);
});

test("a board's name stays within its label", () => {
  const sample = (board) => ({
    name: "n",
    help: "N.",
    labels: { board },
    value: 1,
  });
  expect(exposition([sample('a"\\\n'), sample("b")])).toBe(
    '# HELP bump_n N.\n# TYPE bump_n gauge\nbump_n{board="a\\"\\\\\\n"} 1\nbump_n{board="b"} 1\n',
  );
});
