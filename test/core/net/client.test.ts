import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { brotliCompressSync, gzipSync } from "node:zlib";
import * as Effect from "effect/Effect";
import { describe, expect, test, vi } from "vitest";
import { download } from "../../../core/net/download.ts";
import { forbidden, guardedLookup } from "../../../core/net/guard.ts";
import { scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";
import { using } from "./using.ts";

const redirectTo = (url: string) =>
  serve((_, response) => response.writeHead(302, { location: url }).end());
const empty = () => serve((_, response) => response.end("{}"));

test.each([
  ["gzip", gzipSync],
  ["br", brotliCompressSync],
])(
  "a reply in %s is read, and the limit holds after decompression",
  async (encoding, compress) => {
    const site = await serve((request, response) =>
      response
        .writeHead(200, { "content-encoding": encoding })
        .end(
          compress(
            JSON.stringify("é".repeat(request.url === "/big" ? 1e6 : 3)),
          ),
        ),
    );
    const get = (path) =>
      using(site.url, { maxReplySize: "1MB" }, (client) => client.json(path));
    expect(await get("small")).toMatchObject({ value: "ééé" });
    expect(site.requests[0].headers["accept-encoding"]).toContain(encoding);
    expect(await get("big")).toMatchObject({
      reason: "too-large",
      message: expect.stringContaining("maxReplySize"),
    });
  },
);

test("JSON that nests too deep is refused, and brackets in text are not", async () => {
  const site = await serve((request, response) =>
    response.end(
      request.url === "/deep"
        ? "[".repeat(1e5)
        : JSON.stringify(`\\"${"[".repeat(99)}`),
    ),
  );
  expect(
    await using(site.url, {}, (client) => client.json("deep")),
  ).toMatchObject({ reason: "too-large" });
  expect(
    await using(site.url, {}, (client) => client.json("text")),
  ).toMatchObject({ kind: "ok" });
});

test("connections are kept alive, and no more are open than allowed", async () => {
  const sockets = new Set();
  let [open, most] = [0, 0];
  const site = await serve(async (request, response) => {
    sockets.add(request.socket);
    most = Math.max(most, ++open);
    await setTimeout(20);
    open--;
    response.end("{}");
  });
  await using(site.url, { concurrency: 2 }, (client) =>
    Effect.all(Array(20).fill(client.json("a")), { concurrency: 20 }),
  );
  expect(site.requests).toHaveLength(20);
  expect(most).toBeLessThanOrEqual(2);
  expect(sockets.size).toBe(2);
});

test("requests keep to the rate", async () => {
  const site = await empty();
  const began = performance.now();
  await using(site.url, { rate: 20 }, (client) =>
    Effect.all(Array(11).fill(client.json("a")), { concurrency: 11 }),
  );
  expect(site.requests[10].at - began).toBeGreaterThanOrEqual(490);
});

test("a passing fault is tried again, as often as allowed", async () => {
  const site = await serve((request, response) => {
    if (site.requests.length === 1) request.socket.destroy();
    else
      response
        .writeHead(site.requests.length === 2 ? 502 : 200)
        .end(site.requests.length === 3 ? "{" : "7");
  });
  expect(
    await using(site.url, { retries: 3 }, (client) => client.json("a")),
  ).toMatchObject({ value: 7 });
  site.requests.length = 0;
  expect(
    await using(site.url, { retries: 1 }, (client) => client.json("a")),
  ).toMatchObject({ reason: "unreachable", status: 502 });
});

describe("Retry-After", () => {
  const asking = (seconds: number) =>
    serve(function answer(_, response) {
      response
        .writeHead(answer.asked ? 200 : 429, { "retry-after": seconds })
        .end("{}");
      answer.asked = true;
    });

  test("a short pause is sat out", async () => {
    const site = await asking(1);
    expect(
      await using(site.url, { retries: 1 }, (client) => client.json("a")),
    ).toMatchObject({ kind: "ok" });
    expect(site.requests[1].at - site.requests[0].at).toBeGreaterThanOrEqual(
      990,
    );
  });

  test("requests that wait for a connection do not slip through", async () => {
    const site = await asking(3600);
    await using(site.url, { concurrency: 1 }, (client) =>
      Effect.all(Array(9).fill(Effect.either(client.json("a"))), {
        concurrency: 9,
      }),
    );
    expect(site.requests).toHaveLength(1);
  });

  test("a long one holds in the next run too", async () => {
    const site = await asking(3600);
    const home = scratch();
    for (const _ of [1, 2]) {
      expect(
        await using(
          site.url,
          { retries: 3 },
          (client) => client.json("a"),
          home,
        ),
      ).toMatchObject({ reason: "throttled" });
    }
    expect(site.requests).toHaveLength(1);
  });
});

test("silence times out, and a file that is slow but steady does not", async () => {
  const site = await serve(async (request, response) => {
    if (request.url === "/silent") return;
    for (let n = 0; n < 30; n++) {
      response.write("0123456789");
      await setTimeout(100);
    }
    response.end();
  });
  expect(
    await using(site.url, { timeout: "200ms" }, (client) =>
      client.get("silent"),
    ),
  ).toMatchObject({ message: expect.stringContaining("timed out") });
  const wanted = {
    url: new URL("slow", site.url),
    claims: {},
    mime: null,
    resume: false,
  };
  const staging = scratch();
  expect(
    await using(site.url, { timeout: "2s" }, (_, link) =>
      download(link.transport, staging, wanted, Effect.succeed),
    ),
  ).toMatchObject({ size: 300 });
});

test("an early hint is not taken for the reply", async () => {
  const site = await serve((_, response) =>
    response.writeEarlyHints({ link: "</a.css>; rel=preload" }, () =>
      response.end("[1]"),
    ),
  );
  expect(await using(site.url, {}, (client) => client.json("a"))).toMatchObject(
    { value: [1] },
  );
});

test("an HTTP proxy is given the name, and its password", async () => {
  const proxy = await empty();
  const settings = { proxy: `http://me:word@${proxy.host}` };
  expect(
    await using("http://board.example/", settings, (client) =>
      client.json("a"),
    ),
  ).toMatchObject({ kind: "ok" });
  expect(proxy.requests).toMatchObject([
    {
      path: "http://board.example/a",
      headers: { "proxy-authorization": `Basic ${btoa("me:word")}` },
    },
  ]);
});

describe("credentials", () => {
  test("go to the site alone, not to where it redirects", async () => {
    const other = await empty();
    const site = await redirectTo(other.url);
    const settings = {
      headers: { "X-Key": "k" },
      cookies: { a: "1" },
      allowHosts: [other.host],
    };
    expect(
      await using(site.url, settings, (client) => client.json("a")),
    ).toMatchObject({ kind: "ok" });
    expect(site.requests[0].headers).toMatchObject({
      "x-key": "k",
      cookie: "a=1",
    });
    expect(
      Object.keys(other.requests[0].headers).filter((name) =>
        /key|cookie/.test(name),
      ),
    ).toEqual([]);
  });

  test("come from the environment, and are masked when a site echoes them", async () => {
    vi.stubEnv("BUMP_TEST_KEY", "s3cret");
    const site = await serve((request, response) =>
      response.writeHead(403).end(`bad key ${request.headers["x-key"]}`),
    );
    const { message } = await using(
      site.url,
      { headers: { "x-key": { env: "BUMP_TEST_KEY" } } },
      (client) => client.json("a"),
    );
    expect(site.requests[0].headers["x-key"]).toBe("s3cret");
    expect(message).toContain('"bad key ***"');
  });

  test("in a cookies.txt are sent only where and while they apply", async () => {
    const site = await empty();
    const home = scratch();
    const lines = [
      "# Netscape HTTP Cookie File",
      "127.0.0.1\tFALSE\t/\tFALSE\t0\tplain\t1",
      "#HttpOnly_127.0.0.1\tFALSE\t/b\tFALSE\t99999999999\thidden\t2",
      "127.0.0.1\tFALSE\t/bb\tFALSE\t0\telsewhere\t3",
      "127.0.0.1\tFALSE\t/\tTRUE\t0\tsecure\t4",
      "127.0.0.1\tFALSE\t/\tFALSE\t5\texpired\t5",
      ".bank.example\tTRUE\t/\tFALSE\t0\tforeign\t6",
    ];
    writeFileSync(join(home, "cookies.txt"), `\ufeff${lines.join("\r\n")}`);
    await using(
      site.url,
      { cookiesFile: "cookies.txt" },
      (client) => client.json("b/a"),
      home,
    );
    expect(site.requests[0].headers.cookie).toBe("plain=1; hidden=2");
  });
});

describe("a site may not lead to this machine", () => {
  test("by a redirect", async () => {
    const inner = await empty();
    const site = await redirectTo(inner.url);
    expect(
      await using(site.url, {}, (client) => client.json("a")),
    ).toMatchObject({
      reason: "refused",
      message: expect.stringContaining("allowHosts"),
    });
    expect(inner.requests).toEqual([]);
  });

  test("by a name that resolves there", async () => {
    const error = await new Promise((resolve) =>
      guardedLookup("localhost", { all: true }, resolve),
    );
    expect(error).toMatchObject({ reason: "refused" });
  });

  // `forbidden` only reads the text: nothing is dialled.
  test.each([
    "127.1",
    "0x7f000001",
    "0.0.0.0",
    "[::1]",
    "[::ffff:10.0.0.1]",
    "192.168.0.1",
    "169.254.0.1",
    "[fe80::1]",
    "a.localhost.",
  ])("by the address %s", (host) => {
    expect(forbidden(new URL(`http://${host}/`))?.reason).toBe("refused");
    expect(forbidden(new URL("http://board.example/"))).toBeUndefined();
  });
});
