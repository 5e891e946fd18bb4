import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { addressOf } from "../../daemon/web/serving.ts";
import { vichan } from "../../sites/engines.ts";
import { described, liveThreads, pictureFile } from "../../sites/model.ts";
import { serveSite } from "../../sites/site.ts";
import { serveTarget } from "../../sites/target.ts";
import { backendKeys, lacksS3, startS3 } from "../../support/backends.ts";
import { newUser } from "../../support/command.ts";
import { targetEntry, unhurried } from "../port/porting.ts";

describe.skipIf(lacksS3())("an archive on S3", () => {
  let s3;
  beforeAll(async () => {
    s3 = await startS3();
  });
  afterAll(() => s3.close());

  const files = [1, 2].map((seed) => described(pictureFile(seed)));
  const hashes = files.map(({ sha256 }) => sha256).sort();

  const mirrored = async (sites = () => ({})) => {
    const [site, user] = [await serveSite(vichan), newUser(backendKeys)];
    for (const file of files) site.post("b", { text: "Hills", files: [file] });
    const store = s3.section();
    user.configure({
      store,
      sites: { s: { url: site.url, rate: 0 }, ...sites(user) },
    });
    expect(await user.bump("mirror", "s/b")).toMatchObject({
      status: 0,
      stderr: expect.not.stringMatching(/warning/i),
    });
    expect(s3.hashes(store)).toEqual(hashes);
    expect(existsSync(join(user.archive, "blobs"))).toBe(false);
    return { user, store };
  };

  test("is viewed, with ranges and thumbnails", async () => {
    const { user } = await mirrored();
    const root = await addressOf(
      user.background("serve", "--port", "0", "--json"),
    );
    const [{ sha256, bytes, name }] = files;
    const get = async (path: string, headers = {}) => {
      const reply = await fetch(new URL(path, root), { headers });
      return [reply.status, Buffer.from(await reply.arrayBuffer())];
    };
    const blob = `/blob/${sha256}/${name}`;
    expect(await get(blob)).toEqual([200, bytes]);
    expect(await get(blob, { range: "bytes=3-9" })).toEqual([
      206,
      bytes.subarray(3, 10),
    ]);
    const [status, thumbnail] = await get(`/thumbnail/${sha256}`);
    expect([status, thumbnail.toString("latin1", 8, 12)]).toEqual([
      200,
      "WEBP",
    ]);
  });

  test("is ported", async () => {
    const target = await serveTarget(vichan, unhurried);
    const { user } = await mirrored(({ home }) => ({
      fresh: targetEntry(target, home),
    }));
    await user.ok("port", "s/b", "fresh/new", "--no-header", "--yes");
    const posted = liveThreads(target.board("new")).map(
      ({ posts }) => posts[0].files[0].sha256,
    );
    expect(posted.sort()).toEqual(hashes);
  });

  test("is exported, and its pack is imported into another prefix", async () => {
    const { user } = await mirrored();
    for (const format of ["folders", "html", "vichan-sql"]) {
      const out = join(user.home, format);
      await user.ok("export", "s/b", "--to", format, "--out", out);
      const written = readdirSync(out, { recursive: true })
        .filter((name) => name.endsWith(".png"))
        .map((name) => readFileSync(join(out, name)));
      for (const { bytes } of files)
        expect(written, format).toContainEqual(bytes);
    }
    const pack = join(user.home, "b.tar");
    await user.ok("export", "s/b", "--to", "pack", "--out", pack);
    const [other, store] = [newUser(backendKeys), s3.section()];
    other.configure({ store });
    await other.ok("import", pack);
    expect(s3.hashes(store)).toEqual(hashes);
  });

  test("is verified, mended and purged", async () => {
    const { user, store } = await mirrored();
    const [{ sha256, bytes }, other] = files;
    writeFileSync(s3.pathOf(store, sha256), Buffer.alloc(bytes.length));
    expect(await user.ok("verify", "--bytes", "--repair")).toContain(
      "no longer has its hash",
    );
    await user.ok("mirror", "s/b");
    expect(readFileSync(s3.pathOf(store, sha256))).toEqual(bytes);
    await user.ok("purge", sha256, "--yes");
    expect(s3.hashes(store)).toEqual([other.sha256]);
  });
});
