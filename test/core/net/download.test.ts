import { createHash, randomBytes } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import * as Effect from "effect/Effect";
import { expect, test, vi } from "vitest";
import { download } from "../../../core/net/download.ts";
import { scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";
import { sized } from "../../support/size.ts";
import { using } from "./using.ts";

/** A download is synced after every 16 MB. */
const size = sized(20, 40) << 20;

test.each([
  ["a length", { "content-length": size }],
  ["chunks", {}],
  ["a length, then a close", { "content-length": size, connection: "close" }],
  ["chunks, then a close", { connection: "close" }],
  ["compression", { "content-encoding": "gzip", connection: "close" }],
])(
  "a file that comes faster than it is synced is whole, with %s",
  async (_, headers) => {
    const bytes = Buffer.alloc(size, randomBytes(999_983));
    const sent = headers["content-encoding"]
      ? gzipSync(bytes, { level: 1 })
      : bytes;
    const site = await serve((_, response) => {
      response.writeHead(200, headers).write(sent);
      response.end();
    });
    const staging = scratch();
    const wanted = { url: new URL("file", site.url), claims: {}, mime: null };
    const keep = ({ path, sha256 }) =>
      Effect.succeed({ sha256, same: readFileSync(path).equals(bytes) });
    expect(
      await using(site.url, {}, (_, link) =>
        download(link.transport, staging, wanted, keep),
      ),
    ).toEqual({
      sha256: createHash("sha256").update(bytes).digest("hex"),
      same: true,
    });
    expect(readdirSync(staging)).toEqual([]);
  },
);

test("an interrupted download gives up its connection, its turn and its file", async () => {
  let closed = false;
  const site = await serve((request, response) => {
    if (request.url === "/next") return response.end("{}");
    response.on("close", () => {
      closed = true;
    });
    response.write(Buffer.alloc(1 << 20));
  });
  const staging = scratch();
  const wanted = { url: new URL("endless", site.url), claims: {}, mime: null };
  const until = (check) => Effect.promise(() => vi.waitUntil(check, 30_000));
  expect(
    await using(site.url, { concurrency: 1 }, (client, link) =>
      download(link.transport, staging, wanted, Effect.succeed).pipe(
        Effect.raceFirst(until(() => readdirSync(staging).length > 0)),
        Effect.andThen(until(() => closed)),
        Effect.andThen(client.json("next")),
      ),
    ),
  ).toMatchObject({ kind: "ok" });
  expect(readdirSync(staging)).toEqual([]);
});
