import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import * as Effect from "effect/Effect";
import { expect, test } from "vitest";
import { Blobs } from "../../../core/archive/blobs.ts";
import { file, inArchive, post, seed, thread } from "../../support/archive.ts";
import { storeBytes } from "../../support/blobs.ts";
import { newUser } from "../../support/command.ts";
import { serve } from "../../support/server.ts";

/** A bucket that keeps versions, and answers every range with the whole object. */
const serveBucket = async () => {
  const bucket = { versions: [], forbids: undefined };
  let made = 0;
  const server = await serve(async (request, response) => {
    const { pathname, searchParams: query } = new URL(request.url, "http://s3");
    const [key, body] = [
      pathname.slice("/bump/".length),
      await buffer(request),
    ];
    const { method } = request;
    if (query.has(bucket.forbids))
      return response
        .writeHead(403)
        .end("<Error><Code>AccessDenied</Code></Error>");
    if (query.has("versions")) {
      const page = bucket.versions
        .filter(({ key }) => key.startsWith(query.get("prefix")))
        .slice(0, 2)
        .map(({ key, id, bytes }) => {
          const tag = bytes ? "Version" : "DeleteMarker";
          return `<${tag}><Key>${key}</Key><VersionId>${id}</VersionId></${tag}>`;
        });
      return response.end(
        `<ListVersionsResult>${page.join("")}</ListVersionsResult>`,
      );
    }
    if (method === "DELETE" && query.has("versionId")) {
      bucket.versions = bucket.versions.filter(
        ({ id }) => id !== query.get("versionId"),
      );
      return response.writeHead(204).end();
    }
    if (method === "PUT" || method === "DELETE") {
      const bytes = method === "PUT" ? body : undefined;
      bucket.versions.unshift({ key, id: `v${++made}`, bytes });
      return response
        .writeHead(bytes ? 200 : 204, { "x-amz-delete-marker": String(!bytes) })
        .end();
    }
    const bytes = bucket.versions.find((one) => one.key === key)?.bytes;
    if (!bytes) return response.writeHead(404).end();
    response.writeHead(200, { "content-length": bytes.length }).end(bytes);
  });
  const user = newUser();
  const secret = join(user.home, "secret");
  writeFileSync(secret, "secret");
  const store = {
    endpoint: server.url,
    bucket: "bump",
    accessKey: "key",
    secretKey: { file: secret },
  };
  user.configure({ store });
  const run = (work) => inArchive(user.archive, Effect.gen(work), { store });
  return { bucket, user, run };
};

test("a range that is answered with the whole object is cut out of it", async () => {
  const bytes = Buffer.from(
    Array.from({ length: 300_000 }, (_, at) => at % 251),
  );
  await (await serveBucket()).run(function* () {
    const { sha256 } = yield* storeBytes([bytes]);
    for (const [start, end] of [
      [0, 0],
      [0, 299_999],
      [70_000, 200_000],
      [299_990, 400_000],
      [300_000, 300_009],
    ]) {
      const source = yield* (yield* Blobs).read(sha256, { start, end });
      const read = yield* Effect.promise(() => buffer(source));
      expect(read.equals(bytes.subarray(start, end + 1)), `from ${start}`).toBe(
        true,
      );
    }
  });
});

test.each([undefined, "versions", "versionId"])(
  "a purge removes a bucket's versions, or says that they remain (forbidden: %s)",
  async (forbids) => {
    const { bucket, user, run } = await serveBucket();
    const [bad, good] = [Buffer.from("bad"), Buffer.from("good")];
    const { sha256 } = await run(function* () {
      const files = [file("a", bad), file("b", good)];
      yield* seed("s/b", [thread([post(1, "", { files })])]);
      yield* storeBytes([bad]);
      return yield* storeBytes([bad]);
    });
    const held = () =>
      bucket.versions.filter(({ key }) => key.endsWith(sha256));
    expect(held().length).toBeGreaterThan(1);
    bucket.forbids = forbids;
    const first = await user.bump("purge", sha256, "--yes");
    if (forbids) {
      expect(first.status).toBe(3);
      expect(first.stderr).toContain(`${sha256} remain in the bucket`);
      expect(first.stdout).not.toContain("Purged.");
      expect(await user.ok("status")).toContain("A purge is not finished");
      bucket.forbids = undefined;
    }
    expect(forbids ? await user.ok("purge") : first.stdout).toContain(
      "Purged.",
    );
    expect(held()).toEqual([]);
    expect(bucket.versions.some(({ bytes }) => bytes?.equals(good))).toBe(true);
  },
);
