import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import {
  environmentProxy,
  serviceProxy,
} from "../../../core/net/proxy-choice.ts";
import { vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import { serveSite } from "../../sites/site.ts";
import { backendKeys, lacksS3, startS3 } from "../../support/backends.ts";
import { newUser } from "../../support/command.ts";
import { serve } from "../../support/server.ts";
import { socksProxy } from "../../support/socks.ts";
import { until } from "../../support/until.ts";
import { proxyTo } from "../store/proxy.ts";
import { httpProxy, secured, trusting } from "./proxies.ts";

const board = async () => {
  const site = await serveSite(vichan);
  site.post("b", { files: [pictureFile(1)] });
  return site;
};

const mirror = (user, url: string, ...flags: string[]) =>
  user.bump(
    "mirror",
    `${url}b/`,
    "--rate=0",
    "--retries=0",
    "--json",
    ...flags,
  );

const expectWhole = ({ status, stdout, stderr }) => {
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout).boards).toMatchObject([{ storedFiles: 1 }]);
};

describe.each(["http", "https", "socks5"])("a proxy that speaks %s", (kind) => {
  test.each(["http", "https"])("reaches an %s site by name", async (scheme) => {
    const site = await board();
    const target = scheme === "https" ? await secured(site) : site;
    const proxy = await (kind === "socks5"
      ? socksProxy(target)
      : httpProxy(target, kind, "me:p@ss%"));
    const user = newUser([kind, scheme].includes("https") ? trusting() : {});
    const address = proxy.url.replace(/^https?:\/\//, "$&me:p%40ss%@");
    expectWhole(
      await mirror(user, `${scheme}://board.example/`, "--proxy", address),
    );
    expect(new Set(proxy.names)).toEqual(new Set(["board.example"]));
    for (const { headers } of site.requests) {
      expect(headers.host).toBe("board.example");
      expect(headers).not.toHaveProperty("proxy-authorization");
    }
  });
});

test("a site's certificate is checked inside the tunnel", async () => {
  const site = await board();
  const { url } = await httpProxy(await secured(site));
  const user = newUser({ HTTPS_PROXY: url });
  const { status, stderr } = await mirror(user, "https://board.example/");
  expect(stderr).toMatch(/certificate is signed by nobody that this/);
  expect([status, site.requests]).toEqual([1, []]);
});

test("a proxy that fails is named without its password, and not gone round", async () => {
  const site = await board();
  const { host } = await httpProxy(site, "http", "me:right");
  const [wrongKind, closed] = [await serve(() => {}), await serve(() => {})];
  await closed.close();
  for (const [ALL_PROXY, url, words, status] of [
    [
      `me:wrong@${host}`,
      `https://${site.host}/`,
      `${host} in ALL_PROXY fails (HTTP 407`,
      1,
    ],
    [`me:wrong@${host}`, site.url, "proxy", 1],
    [
      `socks5://me:wrong@${closed.host}`,
      site.url,
      `${closed.host} in ALL_PROXY`,
      1,
    ],
    [
      `socks5://${wrongKind.host}`,
      site.url,
      `${wrongKind.host} in ALL_PROXY`,
      1,
    ],
    [`ftp://me:wrong@${host}`, site.url, "in ALL_PROXY must be", 2],
  ]) {
    const run = await mirror(newUser({ ALL_PROXY }), url, "--engine=vichan");
    expect(run).toMatchObject({
      status,
      stderr: expect.stringContaining(words),
    });
    expect(run.stdout + run.stderr).not.toContain("wrong");
  }
  expect(site.requests).toEqual([]);
});

describe("the environment's proxy", () => {
  afterEach(() => void vi.unstubAllEnvs());

  const all = { ALL_PROXY: "socks5h://a:1" };
  test.each([
    [{}, "http://x.example", undefined],
    [{ HTTP_PROXY: "http://a:1" }, "http://x.example", "http://a:1"],
    [{ HTTP_PROXY: "http://a:1" }, "https://x.example", undefined],
    [
      { https_proxy: "b:2", HTTPS_PROXY: "c:3", ...all },
      "https://x.example",
      "http://b:2",
    ],
    [{ https_proxy: "", ...all }, "https://x.example", all.ALL_PROXY],
    [{ all_proxy: "u:p@a" }, "http://x.example", "http://u:p@a:1080"],
    [{ all_proxy: "http://[::1]/" }, "http://x.example", "http://[::1]:1080"],
    [{ all_proxy: "http://a:80" }, "http://x.example", "http://a:80"],
  ])("with %j, for %s, is %s", (variables, url, address) => {
    for (const pair of Object.entries(variables)) vi.stubEnv(...pair);
    expect(environmentProxy(new URL(url))?.address).toBe(address);
  });

  test.each([
    ["*", ["x.example", "10.0.0.1"], []],
    ["", [], ["x.example.", "localhost", "127.0.0.1"]],
    [
      "a.example, .B.example.",
      ["a.example:81", "c.a.example.", "b.example"],
      ["ca.example", "example"],
    ],
    ["x.example,*,", ["x.example"], ["y.example"]],
    [
      "10.0.0.0/8 0.1 127.0.0.2",
      ["10.2.3.4", "127.0.0.2"],
      ["11.0.0.1", "[::1]"],
    ],
    ["::1,fd00::/8", ["[::1]", "[fd00::5]"], ["[fe80::1]", "10.0.0.1"]],
  ])("with NO_PROXY=%s spares %j, and not %j", (list, direct, proxied) => {
    vi.stubEnv("ALL_PROXY", all.ALL_PROXY).stubEnv("NO_PROXY", list);
    expect(
      [...direct, ...proxied].filter((host) =>
        environmentProxy(new URL(`http://${host}`)),
      ),
    ).toEqual(proxied);
  });

  test("is not for a service on this machine", () => {
    vi.stubEnv("ALL_PROXY", all.ALL_PROXY);
    expect(
      ["localhost", "127.0.0.1", "[::1]", "10.0.0.5"].filter((host) =>
        serviceProxy(new URL(`http://${host}:5001`)),
      ),
    ).toEqual(["10.0.0.5"]);
  });

  test("reaches an onion address", async () => {
    const { url } = await socksProxy(await board());
    expectWhole(
      await mirror(newUser({ ALL_PROXY: url }), "http://board.onion/"),
    );
  });

  test("gives way to NO_PROXY, sites.json and flags, and the demo ignores it", async () => {
    const site = await board();
    const [unused, used] = [await httpProxy(site), await httpProxy(site)];
    const env = { http_proxy: unused.url, NO_PROXY: "127.0.0.1" };
    expectWhole(await mirror(newUser(env), site.url));
    expectWhole(await mirror(newUser(env), site.url, "--proxy", used.url));
    const user = newUser({ http_proxy: unused.url });
    user.configure({ defaults: { proxy: "" } });
    expectWhole(await mirror(user, site.url));
    await user.ok("demo", "--archive", "demo");
    expect([unused.names.length, used.names.length > 0]).toEqual([0, true]);
  });

  test("carries alerts", async () => {
    const [hook, site] = [
      await serve((_, response) => response.end()),
      await board(),
    ];
    const { url } = await socksProxy(hook);
    const user = newUser({ ALL_PROXY: url });
    user.configure({
      sites: {
        s: { url: site.url, boards: ["b"], watch: true, proxy: "", rate: 0 },
      },
      daemon: {
        minFreeSpace: "100000TB",
        alerts: { webhook: "http://hook.example/x" },
      },
    });
    await user.bump("daemon", "--once");
    await until("the alert", () => hook.requests.length > 0, 20_000);
    expect(hook.requests[0].headers.host).toBe("hook.example");
  });

  test("leads to an IPFS node elsewhere", async () => {
    const node = await serve((_, response) =>
      response.writeHead(500).end("out of order"),
    );
    const user = newUser({ HTTP_PROXY: (await httpProxy(node)).url });
    expectWhole(await mirror(user, (await board()).url, "--proxy="));
    const [{ site }] = JSON.parse(await user.ok("status", "--json")).boards;
    const api = "--api=http://node.example:5001";
    const { stderr } = await user.bump("publish", `${site}/b`, "--yes", api);
    expect(stderr).toContain("says: out of order");
  });

  test.skipIf(lacksS3())("leads to a store elsewhere", async () => {
    const [s3, site] = [await startS3(), await board()];
    onTestFinished(s3.close);
    const front = await proxyTo(s3);
    front.intercept = ({ headers }) => {
      // s3rver would take the name for a bucket's.
      headers.host = "localhost";
    };
    const { url } = await httpProxy(front);
    const user = newUser({ ...backendKeys, HTTP_PROXY: url });
    const store = s3.section({ endpoint: "http://store.example", retries: 0 });
    user.configure({ store, defaults: { proxy: "" } });
    expectWhole(await mirror(user, site.url));
    expect(s3.hashes(store)).toHaveLength(1);
    expect(await user.ok("verify", "--bytes")).toContain("No damage");
  });
});
