import { createHash, randomBytes } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { buffer } from "node:stream/consumers";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Blobs } from "../../../core/archive/blobs.ts";
import { diskBlobs } from "../../../core/archive/disk-blobs.ts";
import { localFile } from "../../../core/archive/staging.ts";
import { verify } from "../../../core/verify/verify.ts";
import { file, inArchive, post, seed, thread } from "../../support/archive.ts";
import {
  backendKeys,
  freePort,
  lacksS3,
  startS3,
} from "../../support/backends.ts";
import { blobBytes, storeBytes } from "../../support/blobs.ts";
import { scratch } from "../../support/scratch.ts";
import { sized } from "../../support/size.ts";
import { isBlob, proxyTo } from "./proxy.ts";

const noS3 = lacksS3();
let s3;
beforeAll(async () => {
  Object.assign(process.env, backendKeys);
  if (!noS3) s3 = await startS3();
});
afterAll(() => s3?.close());

const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const put = (bytes) => storeBytes([Buffer.from(bytes)]);
const listed = (blobs) =>
  Effect.map(Stream.runCollect(blobs.list), (all) => [...all]);

const archiveWith = (store?) => {
  const path = join(scratch(), "archive");
  return {
    path,
    run: (work, section = store) =>
      inArchive(path, Effect.flatMap(Blobs, Effect.fnUntraced(work)), {
        store: section || undefined,
      }),
    pathOf: (hash) =>
      store ? s3.pathOf(store, hash) : diskBlobs(path).localPath(hash),
  };
};

describe.for(["disk", "S3"])("the store on %s", (side) => {
  const check = test.skipIf(side === "S3" && noS3);
  const archive = () => archiveWith(side === "S3" ? s3.section() : undefined);

  check("gives back what was put, in a later run too", async () => {
    const { run, path, pathOf } = archive();
    const samples = ["", "a", randomBytes(70_000), randomBytes(17 << 20)];
    const before = Date.now() - 2000;
    await run(function* () {
      yield* Effect.forEach(samples, put);
    });
    expect(readdirSync(join(path, "tmp"))).toEqual([]);
    await run(function* (blobs) {
      for (const bytes of samples) {
        const hash = sha256(bytes);
        expect(existsSync(pathOf(hash))).toBe(true);
        expect(yield* blobs.size(hash)).toBe(bytes.length);
        expect(yield* blobs.storedAt(hash)).toBeGreaterThan(before);
        expect(yield* blobs.storedAt(hash)).toBeLessThan(Date.now() + 2000);
        expect(sha256(yield* blobBytes(hash))).toBe(hash);
        expect(existsSync(yield* localFile(hash))).toBe(true);
      }
    });
  });

  check("reads ranges", () =>
    archive().run(function* (blobs) {
      const { sha256: hash } = yield* put("0123456789");
      for (const [start, end, text] of [
        [0, 0, "0"],
        [2, 4, "234"],
        [0, 9, "0123456789"],
        [8, 500, "89"],
        [10, 20, ""],
      ]) {
        const source = yield* blobs.read(hash, { start, end });
        expect(String(yield* Effect.promise(() => buffer(source)))).toBe(text);
      }
    }),
  );

  check("tells what it lacks, and removes twice without complaint", () =>
    archive().run(function* (blobs) {
      const { sha256: hash } = yield* put("soon gone");
      yield* blobs.remove(hash);
      yield* blobs.remove(hash);
      expect(yield* blobs.size(hash)).toBeUndefined();
      expect(yield* blobs.storedAt(hash)).toBeUndefined();
      for (const name of [hash, "../bump-store.json"])
        expect((yield* Effect.flip(blobs.read(name))).reason).toBe("damaged");
      expect(yield* listed(blobs)).toEqual([]);
    }),
  );

  check("mends a damaged blob when it is put again", () => {
    const { run, pathOf } = archive();
    return run(function* () {
      const { sha256: hash } = yield* put("whole");
      writeFileSync(pathOf(hash), "wrong");
      yield* put("whole");
      expect(String(yield* blobBytes(hash))).toBe("whole");
    });
  });

  check("lists every hash in order, past one page", () => {
    const { run, pathOf } = archive();
    return run(function* (blobs) {
      const texts = Array.from({ length: 1010 }, (_, at) => `blob ${at}`);
      const sent = sized(32, texts.length);
      yield* Effect.forEach(texts.slice(0, sent), put, { concurrency: 16 });
      for (const text of texts.slice(sent)) {
        const path = pathOf(sha256(text));
        mkdirSync(dirname(path), { recursive: true });
        writeFileSync(path, text);
      }
      expect(yield* listed(blobs)).toEqual(texts.map(sha256).sort());
    });
  });
});

describe.skipIf(noS3)("the S3 store", () => {
  const proxied = async (more = {}) => {
    const proxy = await proxyTo(s3);
    const store = s3.section({ endpoint: proxy.url, ...more });
    return { proxy, store, ...archiveWith(store) };
  };
  const board = () =>
    seed("s/b", [
      thread([post(1, "", { files: [file("a", randomBytes(9))] })]),
    ]);

  test("sends its own keys, no checksum headers, and a large file in parts, each retried", async () => {
    const { proxy, run } = await proxied();
    let failed = 0;
    proxy.intercept = (request, response) => {
      if (!request.url.includes("partNumber=2") || failed++ > 0) return;
      request.resume().on("end", () => response.writeHead(503).end());
      return true;
    };
    const bytes = randomBytes(17 << 20);
    await run(function* () {
      yield* put(bytes);
      expect(sha256(yield* blobBytes(sha256(bytes)))).toBe(sha256(bytes));
    });
    const parts = proxy.requests.flatMap(
      ({ path }) => /partNumber=(\d)/.exec(path)?.[1] ?? [],
    );
    expect(parts.sort()).toEqual(["1", "2", "2", "3"]);
    for (const { headers } of proxy.requests) {
      expect(headers.authorization).toContain("Credential=S3RVER/");
      expect(headers["x-amz-content-sha256"]).toMatch(/^[0-9a-f]{64}$/);
      expect(Object.keys(headers).join()).not.toMatch(/checksum|trailer/);
    }
  });

  test.each(["cut", "stalled"])(
    "goes on with a read that is %s",
    async (how) => {
      const { proxy, run } = await proxied({ timeout: "1s" });
      const bytes = randomBytes(300_000);
      proxy.reshape = (request, reply, response) => {
        if (
          request.method !== "GET" ||
          !isBlob(request) ||
          request.headers.range
        )
          return;
        reply.once("data", (chunk) =>
          response.write(chunk, () => how === "cut" && response.destroy()),
        );
        return true;
      };
      await run(function* () {
        yield* put(bytes);
        expect(sha256(yield* blobBytes(sha256(bytes)))).toBe(sha256(bytes));
      });
      expect(proxy.requests.at(-1).headers.range).toMatch(/^bytes=[1-9]\d*-$/);
    },
  );

  test.each([
    ["is silent", () => true, /timed out/],
    ["fails", (_, reply) => !!reply.writeHead(500).end(), /HTTP 500/],
    ["refuses", (_, reply) => !!reply.writeHead(403).end(), /HTTP 403/],
    ["has nothing", (_, reply) => !!reply.writeHead(404).end(), /store claim/],
  ])("a store that %s is no lost file", async (_, intercept, words) => {
    const { proxy, run, store } = await proxied();
    await run(function* () {
      yield* board();
    });
    const hasty = { ...store, timeout: "1s", retries: 1 };
    await run(function* (blobs) {
      const [hash] = yield* listed(blobs);
      proxy.intercept = intercept;
      for (const work of [
        blobs.size(hash),
        blobs.read(hash),
        verify({ bytes: true, repair: true }),
      ]) {
        const { reason, message } = yield* Effect.flip(work);
        expect(["storage", "config"]).toContain(reason);
        expect(message).toMatch(words);
      }
    }, hasty);
    proxy.intercept = undefined;
    await run(function* () {
      expect(yield* verify({ bytes: true })).toMatchObject({
        files: 1,
        found: 0,
      });
    });
  });

  test("wrong settings are named, and the archive keeps to its store", async () => {
    const store = s3.section();
    const { run } = archiveWith(store);
    const refusal = (section, use = run) =>
      use(function* () {
        return (yield* Effect.flip(put("more"))).message;
      }, section);
    await run(function* () {
      yield* board();
    });
    const closed = `http://127.0.0.1:${await freePort()}`;
    for (const [section, words] of [
      [
        false,
        /has files in s3:\/\/bump\/archives\/a\d+\/, .* no "store" section/,
      ],
      [s3.section(), /files are in s3:.*, but .* names s3:/],
      [{ ...store, accessKey: "nobody" }, /HTTP 403.*keys/],
      [{ ...store, secretKey: { env: "UNSET" } }, /UNSET, which is not set/],
      [{ ...store, endpoint: closed, retries: 0 }, /ECONNREFUSED/],
    ])
      expect(await refusal(section)).toMatch(words);
    expect(await refusal(store, archiveWith(store).run)).toMatch(
      /belongs to another archive/,
    );
    expect(
      await refusal({ ...store, bucket: "other" }, archiveWith(store).run),
    ).toMatch(/NoSuchBucket.*Create the bucket/);
    expect(s3.hashes(store)).toHaveLength(1);
    rmSync(s3.pathOf(store, s3.hashes(store)[0]));
    await run(function* () {
      expect((yield* verify()).found).toBe(1);
    });
  });

  test("an archive that has files on disk stays there", async () => {
    const { run, pathOf } = archiveWith();
    const store = s3.section();
    for (const [text, section] of [["one"], ["two", store]]) {
      await run(function* () {
        yield* put(text);
      }, section);
      expect(existsSync(pathOf(sha256(text)))).toBe(true);
    }
    expect(s3.hashes(store)).toEqual([]);
  });
});
