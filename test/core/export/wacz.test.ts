import { createHash } from "node:crypto";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { WARCParser } from "warcio";
import { vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import { mirrored } from "../../support/mirror.ts";
import { unzip } from "../../support/unzip.ts";

const hashOf = (bytes) =>
  `sha256:${createHash("sha256").update(bytes).digest("hex")}`;

const lines = (bytes) => String(bytes).trimEnd().split("\n");
const factsOf = (line) => JSON.parse(line.slice(line.indexOf("{")));
const cut = (bytes, { offset, length }) =>
  gunzipSync(bytes.subarray(offset, offset + length));

test("a WACZ holds the static site, and its indexes lead to every file", async () => {
  const { site, user, mirror, files } = await mirrored(vichan);
  site.post("b", {
    subject: "Tea & <cake>",
    text: "One",
    files: [pictureFile(1)],
  });
  site.post("b", { text: "The same picture", files: [pictureFile(1)] });
  await mirror();
  const exporting = (given, to, out) =>
    user.bump(
      "export",
      given,
      "--to",
      to,
      "--out",
      out,
      "--thumbnails",
      "none",
    );

  for (const [at, given] of [`${site.host}/b`, site.host].entries()) {
    await exporting(given, "html", `pages${at}`);
    expect((await exporting(given, "wacz", "b.wacz")).status).toBe(0);
    const members = await unzip(readFileSync(join(user.home, "b.wacz")));
    const manifest = members["datapackage.json"];
    expect(JSON.parse(members["datapackage-digest.json"]).hash).toBe(
      hashOf(manifest),
    );
    const { resources, mainPageUrl } = JSON.parse(manifest);
    expect(resources).toHaveLength(Object.keys(members).length - 2);
    for (const { path, hash, bytes } of resources)
      expect([hashOf(members[path]), members[path].length]).toEqual([
        hash,
        bytes,
      ]);
    expect(factsOf(lines(members["pages/pages.jsonl"])[1]).url).toBe(
      mainPageUrl,
    );
    expect(String(members["pages/extraPages.jsonl"])).toContain("Tea & <cake>");

    const index = lines(members["indexes/index.idx"])
      .slice(1)
      .flatMap((line) =>
        lines(cut(members["indexes/index.cdx.gz"], factsOf(line))),
      );
    expect(index).toEqual(index.toSorted());
    const [found, revisits] = [{}, {}];
    for (const facts of index.map(factsOf)) {
      const record = await WARCParser.parse([
        cut(members["archive/data.warc.gz"], facts),
      ]);
      expect(record.warcTargetURI).toBe(facts.url);
      const earlier = record.warcRefersToTargetURI;
      if (earlier) revisits[facts.url] = earlier;
      else found[facts.url] = hashOf(await record.readFully());
    }
    expect(Object.keys(revisits)).toHaveLength(1);
    for (const [url, earlier] of Object.entries(revisits))
      found[url] = found[earlier];
    const folder = join(user.home, `pages${at}`);
    const written = readdirSync(folder, { recursive: true })
      .filter((path) => /^[^.].*\.\w+$/.test(path))
      .map((path) => [
        new URL(path, mainPageUrl).href,
        hashOf(readFileSync(join(folder, path))),
      ]);
    expect(found).toEqual(Object.fromEntries(written));
  }

  const good = readFileSync(join(user.home, "b.wacz"));
  const [{ sha256 }] = await files();
  const blobs = join(
    user.archive,
    "blobs",
    sha256.slice(0, 2),
    sha256.slice(2, 4),
  );
  rmSync(join(blobs, sha256));
  writeFileSync(join(blobs, sha256), "rotten");
  const failed = await exporting(site.host, "wacz", "b.wacz");
  expect(failed.stderr).toContain("no longer has that hash");
  expect(readFileSync(join(user.home, "b.wacz"))).toEqual(good);
});
