import { createHash } from "node:crypto";
import { pipeline } from "node:stream/promises";
import { createGzip, gzipSync } from "node:zlib";
import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { decodeHTML } from "entities";
import { getSurt } from "warcio";
import type { Entry } from "../adapter/exporter.ts";
import { Blobs, lostBlob } from "../archive/blobs.ts";
import { diskError, onDisk } from "../base/disk.ts";
import { version } from "../base/version.ts";
import { bytesOf, type Container } from "./container.ts";
import { inBatches, writeFile } from "./file.ts";
import { checkBlob, leadsOut, sha256Of, staysInside } from "./members.ts";
import { inScratch, openSpill, type Spill } from "./spill.ts";
import { type Resource, recordEnd, recordHead, typeOf } from "./warc-record.ts";
import { openZip, type Zip } from "./zip.ts";

/** The pages are bump's, so they must not pass for captures of the board's own site. */
const root = "https://bump.invalid/";
const home = `${root}index.html`;
const warcName = "data.warc.gz";

const pagesHeader = (id: string) =>
  `${JSON.stringify({ format: "json-pages-1.0", id, title: id })}\n`;

/** In blocks with a table of them, so that a reader loads only those that it needs. */
const addIndex = async (zip: Zip, index: Spill, stamp: string) => {
  const filename = "index.cdx.gz";
  const blocks = zip.member(`indexes/${filename}`);
  const table = [
    `!meta 0 ${JSON.stringify({ format: "cdxj-gzip-1.0", filename })}\n`,
  ];
  for await (const lines of index.lines((key, facts) => `${key} ${facts}`)) {
    if (lines === "") continue;
    const block = gzipSync(lines);
    const place = {
      offset: blocks.size(),
      length: block.length,
      digest: `sha256:${sha256Of(block)}`,
    };
    table.push(`${lines.split(" ", 1)[0]} ${stamp} ${JSON.stringify(place)}\n`);
    await blocks.write(block);
  }
  return [blocks.end(), await zip.add("indexes/index.idx", table)];
};

/** WACZ 1.1.1. Each entry is a reply below `root`, and `index.html` the first page. */
export const writeWacz: Container = Effect.fnUntraced(function* (entries, out) {
  const index = yield* openSpill();
  const pages = yield* openSpill();
  const placed = yield* openSpill();
  const blobs = yield* Blobs;
  const now = new Date(yield* Clock.currentTimeMillis);
  const date = now.toISOString().replace(/\.\d+/, "");
  const stamp = date.replace(/\D/g, "");
  const place = out ?? "standard output";
  const zip = openZip();
  const warc = zip.member(`archive/${warcName}`);
  const page = (url: string, title = "") =>
    JSON.stringify({ id: sha256Of(url).slice(0, 32), url, ts: date, title });
  let homeTitle: string | undefined;
  let files = 0;

  const putWhole = (resource: Resource, ...bytes: Uint8Array[]) =>
    onDisk(place, () =>
      warc.write(
        gzipSync(
          Buffer.concat([recordHead(resource, date), ...bytes, recordEnd]),
        ),
      ),
    );

  const putText = Effect.fnUntraced(function* (url: string, entry: Entry) {
    const bytes = Buffer.concat([
      ...(yield* Stream.runCollect(bytesOf(entry))),
    ]);
    const resource: Resource = {
      url,
      sha256: sha256Of(bytes),
      size: bytes.length,
    };
    yield* putWhole(resource, bytes);
    if (typeOf(resource) !== "text/html") return resource;
    const title = decodeHTML(/<title>([^<]*)/.exec(String(bytes))?.[1] ?? "");
    if (url === home) homeTitle = title;
    else yield* inScratch(() => pages.set(url, title));
    return resource;
  });

  const putBlob = Effect.fnUntraced(function* (url: string, sha256: string) {
    const size = yield* blobs.size(sha256);
    if (size === undefined) return yield* lostBlob(sha256);
    const resource: Resource = {
      url,
      sha256,
      size,
      sameAs: placed.get(sha256),
    };
    if (resource.sameAs) return yield* Effect.as(putWhole(resource), resource);
    const source = yield* blobs.read(sha256);
    const hash = createHash("sha256");
    yield* onDisk(place, (signal) =>
      pipeline(
        async function* () {
          yield recordHead(resource, date);
          for await (const chunk of source) {
            hash.update(chunk);
            yield chunk;
          }
          yield recordEnd;
        },
        // Media is compressed already.
        createGzip({ level: 0, chunkSize: 1 << 17 }),
        async (packed) => {
          for await (const chunk of packed) await warc.write(chunk);
        },
        { signal },
      ),
    );
    yield* checkBlob(sha256, hash.digest("hex"));
    yield* inScratch(() => placed.set(sha256, url));
    return resource;
  });

  const add = Effect.fnUntraced(function* (entry: Entry) {
    if (!staysInside(entry.path)) return yield* leadsOut(entry.path);
    const url = root + entry.path.split("/").map(encodeURIComponent).join("/");
    const key = `${getSurt(url)} ${stamp}`;
    if (index.has(key)) return;
    const offset = warc.size();
    const resource =
      "blob" in entry
        ? yield* putBlob(url, entry.blob)
        : yield* putText(url, entry);
    const facts = {
      url,
      mime: resource.sameAs ? "warc/revisit" : typeOf(resource),
      status: 200,
      digest: `sha256:${resource.sha256}`,
      length: warc.size() - offset,
      offset,
      filename: warcName,
    };
    yield* inScratch(() => index.set(key, JSON.stringify(facts)));
    files += 1;
  });

  const finish = async () => {
    const otherPages = async function* () {
      yield pagesHeader("extra-pages");
      yield* pages.lines(page);
    };
    const members = [
      warc.end(),
      ...(await addIndex(zip, index, stamp)),
      await zip.add("pages/pages.jsonl", [
        pagesHeader("pages"),
        `${page(home, homeTitle)}\n`,
      ]),
      await zip.add("pages/extraPages.jsonl", otherPages()),
    ];
    const manifest = {
      profile: "data-package",
      wacz_version: "1.1.1",
      title: homeTitle,
      created: date,
      software: `bump ${version}`,
      mainPageUrl: home,
      mainPageDate: date,
      resources: members.map((member) => ({
        name: member.path.replace(/.*\//, "").toLowerCase(),
        ...member,
      })),
    };
    const { path, hash } = await zip.add("datapackage.json", [
      JSON.stringify(manifest, null, 2),
    ]);
    await zip.add("datapackage-digest.json", [JSON.stringify({ path, hash })]);
    zip.end();
  };

  const fill = Effect.zipRight(
    Stream.runForEach(entries, add),
    onDisk(place, finish),
  );
  const drain = writeFile(
    Stream.fromAsyncIterable(inBatches(zip.output), (cause) =>
      diskError(place, cause),
    ),
    out,
  );
  const [, bytes] = yield* Effect.all([fill, drain], { concurrency: 2 });
  return { files, bytes };
}, Effect.scoped);
