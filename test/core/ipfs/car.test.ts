import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { CarReader } from "@ipld/car";
import * as dagPb from "@ipld/dag-pb";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { UnixFS } from "ipfs-unixfs";
import { exporter, recursive } from "ipfs-unixfs-exporter";
import { importer } from "ipfs-unixfs-importer";
import { expect, test } from "vitest";
import { sites } from "../../../core/archive/tables.ts";
import {
  batching,
  blockOf,
  carHeader,
  rawCodec,
} from "../../../core/export/ipfs-block.ts";
import { buildFolder } from "../../../core/export/unixfs.ts";
import { openInput } from "../../../core/import/input.ts";
import { importCar } from "../../../core/ipfs/read-car.ts";
import { file, inArchive, post, seed, thread } from "../../support/archive.ts";
import { newUser } from "../../support/command.ts";
import { scratch } from "../../support/scratch.ts";
import { sized } from "../../support/size.ts";
import {
  archivist,
  boardWithHistory,
  filesIn,
  save,
} from "../import/copies.ts";

const noise = (outputLength) =>
  createHash("shake256", { outputLength }).digest();

test.each([0, 3, 256, 257, sized(700, 3000)])(
  "a folder of %i files has the CID that the importer library gives it",
  async (size) => {
    const sizes = [0, 262_144, 262_145];
    const entries = Array.from({ length: size }, (_, at) => ({
      path: `file-${at}-é`,
      bytes: at < 3 ? noise(sizes[at]) : Buffer.from(String(at)),
    }));
    const built = await inArchive(
      join(scratch(), "archive"),
      buildFolder(
        Stream.fromIterable(
          entries.map((entry) => ({ ...entry, path: `a/b/${entry.path}` })),
        ),
        async () => {},
      ),
    );
    // The library shards by size, so it is told to shard this folder or none.
    const options = {
      wrapWithDirectory: true,
      shardSplitThresholdBytes: size > 256 ? 5000 : 1e9,
    };
    const source = entries.map(({ path, bytes }) => ({
      path: `a/b/${path}`,
      content: bytes,
    }));
    let last;
    for await (last of importer(source, { put: async (cid) => cid }, options));
    const empty = "bafybeiczsscdsbs7ffqz55asqdf3smv6klcw3gofszvwlyarci47bgf354";
    expect(built.root.cid).toBe(size === 0 ? empty : String(last.cid));
  },
);

test("a CAR holds the site, records and media, nothing removed, and is the same for a later archivist", async () => {
  const { site, user } = await boardWithHistory();
  const bytes = readFileSync(await save(user, "car", "b.car"));
  expect(bytes.includes("SECRET")).toBe(false);
  const late = archivist(site);
  await late.mirror();
  expect(readFileSync(await save(late, "car", "b.car")).equals(bytes)).toBe(
    true,
  );

  const car = await CarReader.fromBytes(bytes);
  const store = {
    get: async function* (cid) {
      yield (await car.get(cid)).bytes;
    },
  };
  const [root] = await car.getRoots();
  const paths = [];
  for await (const { path } of recursive(root, store))
    paths.push(path.replace(`${root}/`, ""));
  expect(paths).toEqual(expect.arrayContaining(["index.html", "bump.json"]));
  expect(paths.filter((path) => /^records\/.*json$/.test(path))).toHaveLength(
    2,
  );
  expect(
    new Set(paths.flatMap((path) => /[0-9a-f]{64}/.exec(path) ?? [])).size,
  ).toBe(3);
  expect(
    String(
      await buffer((await exporter(`${root}/index.html`, store)).content()),
    ),
  ).toContain("Bridges");

  const before = await user.records("chan/b");
  await user.ok("import", join(late.home, "b.car"));
  expect(await user.records("chan/b")).toEqual(before);
  expect(
    readFileSync(
      await save(user, "car", "all.car", "--include-deleted"),
    ).includes("SECRET draft"),
  ).toBe(true);
});

test("a CAR goes through a pipe", async () => {
  const [user, heir] = [newUser(), newUser()];
  const posts = [
    post(1, "hi", {
      files: [file("a.bin", Buffer.alloc(3 << 20)), file("late.png")],
    }),
  ];
  await inArchive(user.archive, seed("chan/b", [thread(posts)]));
  const from = user.start("export", "chan/b", "--to", "car");
  const to = heir.start("import", "-");
  from.child.stdout.removeAllListeners("data").setEncoding("latin1");
  from.child.stdout
    .on("data", (text) => to.child.stdin.write(text, "latin1"))
    .on("end", () => to.child.stdin.end());
  expect((await to.finished).status).toBe(0);
  expect((await from.finished).stderr).toContain("Root: bafy");
  expect(await heir.records("chan/b")).toMatchObject([
    {
      text: "hi",
      files: [{ state: "stored", size: 3 << 20 }, { state: "missing" }],
    },
  ]);
});

const folderOf = (links) =>
  blockOf(
    dagPb.code,
    dagPb.encode(
      dagPb.prepare({
        Data: new UnixFS({ type: "directory" }).marshal(),
        Links: links,
      }),
    ),
  );

const carOf = async (blocks) => {
  const parts = [carHeader(blocks.at(-1).cid)];
  const batch = batching(1, async (sections) => parts.push(sections));
  for (const block of blocks) await batch.put(block);
  return Buffer.concat(parts);
};

/** Folders, each of which holds the one before it `width` times. */
const tower = (height, width, name = "n") => {
  const blocks = [folderOf([])];
  for (let level = 0; level < height; level += 1) {
    const Hash = blocks.at(-1).cid;
    blocks.push(
      folderOf(
        Array.from({ length: width }, (_, at) => ({ Name: name + at, Hash })),
      ),
    );
  }
  return blocks;
};

test("a damaged or hostile CAR changes nothing", async () => {
  const user = newUser();
  await inArchive(
    user.archive,
    seed("chan/b", [
      thread([post(1, "findable", { files: [file("a.bin", noise(99))] })]),
    ]),
  );
  const good = readFileSync(await save(user, "car", "b.car"));
  const flipped = Buffer.from(good);
  flipped[good.indexOf("findable")] ^= 1;
  const loose = blockOf(rawCodec, Buffer.from("text"));
  const cases = [
    [flipped, "does not have the SHA-256"],
    [good.subarray(0, -10), "cut short"],
    [
      await carOf([folderOf([{ Name: "bump.json", Hash: loose.cid }])]),
      "lacks the block",
    ],
    [await carOf([loose]), "no bump.json"],
    [await carOf(tower(40, 1)), "too deeply"],
    [await carOf(tower(9, 100, "n".repeat(2000))), "unfolds"],
    [
      Buffer.concat([
        carHeader(loose.cid),
        Buffer.from([255, 255, 255, 255, 7]),
        loose.cid.bytes,
      ]),
      "states a block",
    ],
  ];
  const home = scratch();
  const [archive, path] = [join(home, "archive"), join(home, "bad.car")];
  for (const [bytes, cause] of cases) {
    writeFileSync(path, bytes);
    const error = await inArchive(
      archive,
      Effect.flip(importCar(await openInput(path), {})),
    );
    expect(error.message).toContain(cause);
    expect(await inArchive(archive, sites.list([]))).toEqual([]);
    expect(filesIn(archive).filter((name) => !name.startsWith("db/"))).toEqual([
      "format.json",
    ]);
  }
});
