import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import * as zstd from "@bokuweb/zstd-wasm";
import * as Cause from "effect/Cause";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { captureReader } from "../../adapters/formats/old-mirror/captures.ts";
import { picture } from "../../cli/demo/picture.ts";
import { formatNamed } from "../../core/adapter/adapter.ts";
import { makeLosses } from "../../core/adapter/losses.ts";
import { boardThreads } from "../../core/archive/read.ts";
import { containers } from "../../core/export/containers.ts";
import { openView } from "../../core/export/view.ts";
import { importCrawls } from "../../core/import/captures/warc.ts";
import { unzstd } from "../../core/import/captures/zstd.ts";
import { openInput } from "../../core/import/input.ts";
import { importPack } from "../../core/import/pack.ts";
import { importCar } from "../../core/ipfs/read-car.ts";
import { postRecord } from "../../core/model/record.ts";
import { verify } from "../../core/verify/verify.ts";
import { record, threadJson, zip } from "../core/import/captures/crawls.ts";
import { retar, untar } from "../core/import/copies.ts";
import { file, inArchive, post, seed, thread } from "../support/archive.ts";
import { seeded } from "../support/random.ts";

/** Changes, drops or repeats a few bytes, away from a tar's padding. */
const mangled = async (path: string, random) => {
  const whole = readFileSync(path);
  let at = random.below(whole.length);
  while (whole[at] === 0) at = random.below(whole.length);
  const [before, after] = [whole.subarray(0, at), whole.subarray(at + 1)];
  const bytes = Buffer.concat(
    random.pick([
      [before, Buffer.from([random.below(256)]), after],
      [before, Buffer.alloc(9, 255), after.subarray(8)],
      [before, after],
      [before, whole.subarray(random.below(at))],
      [before],
    ]),
  );
  return { bytes, what: `byte ${at}` };
};

const oddities = [
  ...[undefined, null, true, 0, -1, 0.5, 2 ** 53, 1e308, [], [null], {}],
  ...["", "1", "2", "\0", "\ud83d", "../..", "__proto__", "a".repeat(2000)],
  ...["stored", "blocked", "deleted", "0".repeat(64)],
  JSON.parse('{"__proto__":{"children":1}}'),
];

/** Every member of every object and list within a value. */
const placesIn = (value, path = "") =>
  Object.keys(typeof value === "object" ? (value ?? {}) : {}).flatMap((key) => [
    { holder: value, key, path: `${path}.${key}` },
    ...placesIn(value[key], `${path}.${key}`),
  ]);

/** Changes one value and mends the hashes, which would stop a mangled pack at the door. */
const forged = async (path: string, random) => {
  const members = await untar(path);
  const values = [...members]
    .filter(([name]) => name.endsWith(".json"))
    .map(([name, bytes]) => [name, JSON.parse(`${bytes}`)]);
  const places = values.flatMap(([name, value]) => placesIn(value, name));
  const [place, other] = [random.pick(places), random.pick(places)];
  const value = random.pick([random.pick(oddities), other.holder[other.key]]);
  const text = JSON.stringify(value);
  place.holder[place.key] = text && JSON.parse(text);
  for (const [name, value] of values)
    members.set(name, Buffer.from(JSON.stringify(value)));
  const what = `${place.path} = ${text?.slice(0, 80)}`;
  return { bytes: await retar(members), what };
};

const readPack = (input) => importPack(input.bytes, {});
const readCar = (input) => importCar(input, {});

const readCrawl = (input) =>
  importCrawls(captureReader, [{ path: "crawl", open: async () => input }], {});

/** A crawl gives what is whole in it, so a part of it may arrive. */
const spoiltCrawl = (path: string, random) => mangled(path, random);
const noCrawl = ["damaged", "not-found", "usage"];

const crawlPacked = (pack) => async () => {
  const at = "http://chan/b/";
  const page = gzipSync(threadJson(1, 2));
  const chunks = [`${page.length.toString(16)}\r\n`, page, "\r\n0\r\n\r\n"];
  const headers = {
    "Transfer-Encoding": "chunked",
    "Content-Encoding": "gzip",
  };
  return pack([
    record(
      `${at}res/1.json`,
      Buffer.concat(chunks.map((one) => Buffer.from(one))),
      { headers },
    ),
    record(`${at}src/1.png`, picture(1), { fields: { "WARC-Record-ID": "a" } }),
    record(`${at}src/3.png`, "", {
      kind: "revisit",
      fields: { "WARC-Refers-To": "a" },
    }),
    record(`${at}res/3.json`, threadJson(3)),
  ]);
};

const zstdFrames = async (records) => {
  // bump starts the library, which can be started only once.
  await unzstd([Buffer.from("28b52ffd2000010000", "hex")], () => {}).next();
  return Buffer.concat(records.map((one) => zstd.compress(one)));
};

const asWacz = (records) =>
  zip({
    "archive/a.warc.gz": Buffer.concat(records.map((one) => gzipSync(one))),
  });

/** By name: a format, how a copy is spoilt, what reads it, and the reasons for which it may refuse. */
export const copies = {
  "mangled pack": ["pack", mangled, readPack, ["damaged"]],
  "mangled CAR": ["car", mangled, readCar, ["damaged"]],
  "forged pack": ["pack", forged, readPack, ["damaged", "refused", "usage"]],
  "mangled WARC": [crawlPacked(Buffer.concat), spoiltCrawl, readCrawl, noCrawl],
  "mangled zstd WARC": [
    crawlPacked(zstdFrames),
    spoiltCrawl,
    readCrawl,
    noCrawl,
  ],
  "mangled WACZ": [crawlPacked(asWacz), spoiltCrawl, readCrawl, noCrawl],
};

const ref = { site: "chan", board: "b" };

const writeCopy = (format: string, path: string) =>
  Effect.gen(function* () {
    const first = { files: [file("hills.png", picture(1)), file("late.png")] };
    const tags = [{ name: "hills", category: null }];
    for (const text of ["draft", "first"]) {
      const posts = [post(1, text, first), post(2, ">>1", { tags })];
      yield* seed("chan/b", [thread(posts)]);
    }
    const view = yield* openView(ref, { includeDeleted: true });
    const { load, container } = yield* formatNamed(format);
    const { entries } = yield* Effect.promise(load);
    const write = yield* Effect.promise(containers[container]);
    yield* write(
      entries({ view, options: {}, losses: makeLosses() }),
      path,
      "",
    );
  });

/** Imports spoilt copies. Gives each that was neither refused whole nor left a sound archive. */
export const fuzzCopies = async (name: string, from: number, times: number) => {
  const [format, spoil, read, reasons] = copies[name];
  const random = seeded(from);
  const home = mkdtempSync(join(tmpdir(), "bump-fuzz-"));
  const [whole, spoilt] = [join(home, "whole"), join(home, "spoilt")];
  const open = (path: string) => Effect.promise(() => openInput(path));
  const faultOf = Effect.gen(function* () {
    // Half of the copies are merged with the sound one.
    if (random.chance(0.5)) yield* read(yield* open(whole));
    const before = yield* verify();
    const outcome = yield* Effect.merge(read(yield* open(spoilt)));
    const { problems, posts } = yield* verify({ bytes: true });
    if (problems.length > 0) return problems[0].what;
    yield* Stream.runForEach(boardThreads(ref), (held) =>
      Effect.sync(() => held.posts.map((one) => postRecord(held, one))),
    );
    if (!outcome.reason)
      return spoil === mangled && posts % 2 !== 0 && "a part arrived";
    if (posts !== before.posts)
      return "it was refused, and changed the archive";
    return !reasons.includes(outcome.reason) && outcome.message;
  });
  const found: string[] = [];
  const attempt = Effect.gen(function* () {
    const { bytes, what } = yield* Effect.promise(() => spoil(whole, random));
    writeFileSync(spoilt, bytes);
    const fault = yield* Effect.catchAllCause(faultOf, (cause) =>
      Effect.succeed(Cause.pretty(cause).split("\n")[0]),
    );
    if (fault) found.push(`${what}: ${fault}`);
  });
  try {
    if (typeof format === "function") writeFileSync(whole, await format());
    else await inArchive(join(home, "source"), writeCopy(format, whole));
    for (let at = 0; at < times && found.length < 5; at++) {
      await inArchive(join(home, "archive"), attempt);
      rmSync(join(home, "archive"), { recursive: true });
    }
    return found;
  } finally {
    rmSync(home, { recursive: true, force: true });
  }
};
