import { request } from "node:http";
import { expect, it } from "vitest";
import { isOwnHost } from "../../../daemon/web/hosts.ts";
import { file, inArchive, post, seed, thread } from "../../support/archive.ts";
import { newUser } from "../../support/command.ts";
import { serve } from "../../support/server.ts";
import { until } from "../../support/until.ts";
import { ask, askJson } from "./requests.ts";
import { bytes, photo, sha256 } from "./sample.ts";
import { addressOf } from "./serving.ts";

const userWith = async (files = []) => {
  const user = newUser();
  const threads = [thread([post(1, "hello", { files })])];
  await inArchive(user.archive, seed("example.org/b", threads));
  return user;
};
const start = (user, ...flags: string[]) =>
  user.background("serve", "--port", "0", "--json", ...flags);

it("listens on loopback, for its own names and for reading only", async () => {
  const base = await addressOf(start(await userWith()));
  expect(base).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  const status = async (host: string) =>
    (await ask(base, "/", { host })).status;
  expect(await status("localhost:1234")).toBe(200);
  expect(await status("rebound.example")).toBe(403);
  for (const method of ["POST", "PUT", "DELETE"])
    expect((await ask(base, "/", {}, method)).status).toBe(405);
  for (const path of ["/", "/nothing", "/assets/icon.svg"]) {
    const policy = (await ask(base, path)).headers["content-security-policy"];
    expect(policy).toContain("default-src 'none'");
    expect(policy).not.toMatch(/unsafe|\*|https?:/);
  }
});

it.each([
  ["[::1]:80", "127.0.0.1", [], true],
  ["127.0.0.1.example.org", "127.0.0.1", [], false],
  ["localhost.example.org", "127.0.0.1", [], false],
  ["192.0.2.7:8420", "127.0.0.1", [], false],
  ["192.0.2.7:8420", "0.0.0.0", [], true],
  ["example.org", "0.0.0.0", [], false],
  ["Example.org.:443", "127.0.0.1", ["example.org"], true],
  ["example.org", "127.0.0.1", ["https://example.org/"], true],
  [undefined, "127.0.0.1", [], false],
])("takes Host %s on %s with %j: %s", (header, listening, allowed, own) => {
  expect(isOwnHost(header, listening, allowed)).toBe(own);
});

it("lets others in only if it is public", async () => {
  const user = await userWith();
  const refused = await user.bump("serve", "--allow-host", "archive.example");
  expect(refused.status).toBe(2);
  expect(refused.stderr).toContain("Add --public");
  user.configure({ viewer: { public: true, allowHosts: ["archive.example"] } });
  const base = await addressOf(start(user));
  expect((await ask(base, "/", { host: "archive.example" })).status).toBe(200);
});

it("says what to do about a port that is taken, or no archive", async () => {
  const { host } = await serve(() => {});
  const user = await userWith();
  const taken = await user.bump("serve", "--port", host.split(":")[1]);
  expect(taken.status).toBe(1);
  expect(taken.stderr).toMatch(/is in use.*--port/);
  expect((await newUser().bump("serve")).stderr).toContain("no archive");
});

it("follows what other commands add and purge", async () => {
  const user = await userWith([photo("a.png", bytes.ridge)]);
  const base = await addressOf(start(user));
  const hash = sha256(bytes.ridge);
  expect((await ask(base, `/thumbnail/${hash}`)).status).toBe(200);
  const added = [thread([post(2, "newly mirrored")])];
  await inArchive(user.archive, seed("example.org/b", added));
  expect((await askJson(base, "/search?q=newly")).posts).toHaveLength(1);
  await user.ok("purge", hash, "--yes");
  for (const kind of ["thumbnail", "blob", "file"])
    expect((await ask(base, `/${kind}/${hash}`)).status).toBe(404);
  const { text } = await ask(base, "/b/example.org/b/thread/1");
  expect(text).toContain("Taken down");
});

it("stops quietly at a signal, though a download is stalled", async () => {
  const large = Buffer.alloc(30_000_000, 1);
  const user = await userWith([file("large.bin", large)]);
  const server = user.start("serve", "--port", "0", "--json");
  const url = `${await addressOf(server)}blob/${sha256(large)}`;
  const stalled = () =>
    new Promise<{ destroy }>((resolve) =>
      request(url, resolve)
        .on("error", () => {})
        .end(),
    );
  (await stalled()).destroy();
  const held = await stalled();
  server.child.kill("SIGTERM");
  const { status, stdout, stderr } = await server.finished;
  held.destroy();
  expect(status).toBe(0);
  expect(stdout.trim().split("\n")).toHaveLength(1);
  expect(stderr).toBe("Press Ctrl-C to stop.\n");
});

it("is served by the daemon on request", async () => {
  const user = await userWith();
  user.configure({ viewer: { enabled: true, port: 0 } });
  const { output } = user.background("daemon");
  const [, base] = await until("the daemon's viewer", () =>
    /viewer is at (http:\/\/[\d.:]+\/)/.exec(output.stdout + output.stderr),
  );
  expect((await askJson(base, "/")).boards).toMatchObject([{ board: "b" }]);
});
