import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, realpathSync } from "node:fs";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { vichan } from "../sites/engines.ts";
import { pictureFile } from "../sites/model.ts";
import { bundle, newUser } from "../support/command.ts";
import { mirrored } from "../support/mirror.ts";
import { lacksProgram } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";
import { sized } from "../support/size.ts";
import { callsIn, replayedDisk, tracing, writeOut } from "./power-cut.ts";

const fileCount = 60;

/** What may reach the disk without a sync. */
const cuts = {
  nothing: () => "synced",
  "the records": (path) => (/\/db\b/.test(path) ? "written" : "synced"),
  "names, but no bytes": (_, isFolder) => (isFolder ? "written" : "synced"),
} as const;

const digests = new WeakMap();
const digestOf = (bytes) => {
  if (!digests.has(bytes))
    digests.set(bytes, createHash("sha256").update(bytes).digest("hex"));
  return digests.get(bytes);
};

/** The blobs that are torn, or that a record names though they are not there. */
const faultsIn = (left) => {
  const blobs = new Map<string, Buffer>();
  let records = "";
  for (const [path, bytes] of left) {
    if (bytes && /\/blobs\//.test(path)) blobs.set(basename(path), bytes);
    if (path.endsWith(".log")) records += bytes.toString("latin1");
  }
  const named = records.match(/(?<="sha256":")[0-9a-f]{64}/g) ?? [];
  return [
    ...named.filter((hash) => !blobs.has(hash)),
    ...[...blobs.keys()].filter((hash) => digestOf(blobs.get(hash)) !== hash),
  ];
};

const isSync = ({ call }) => /sync/.test(call.name);

/** The disk as each sync is about to end, and at the last, in each kind of cut. */
const everyCut = (root, calls) => {
  const disk = replayedDisk(root);
  const now = () => Object.values(cuts).map(disk.left);
  const moments = [];
  for (const step of calls) {
    if (isSync(step) && step.ended) moments.push(now());
    disk.apply(step);
  }
  return [...moments, now()];
};

test.skipIf(lacksProgram("strace"))(
  "a power cut at any moment, which drops what was not synced, loses nothing that a record vouches for",
  async () => {
    const { site, user, records } = await mirrored(vichan);
    for (let seed = 0; seed < fileCount; seed++) {
      const thread = seed % 20 === 0 ? undefined : seed - (seed % 20) + 1;
      site.post("b", { thread, files: [pictureFile(seed)] });
    }
    const [root, trace] = [realpathSync(user.home), join(scratch(), "trace")];
    const mirror = ["mirror", site.boardUrl("b"), "--rate", "0"];
    await promisify(execFile)(
      "strace",
      [...tracing, "-o", trace, process.execPath, bundle, ...mirror],
      {
        cwd: root,
        env: { PATH: process.env.PATH, BUMP_ARCHIVE: join(root, "archive") },
      },
    );
    const calls = [...callsIn(readFileSync(trace, "latin1"))];
    const moments = everyCut(root, calls);
    expect(moments.flat().flatMap(faultsIn)).toEqual([]);

    const syncs = (step, what: RegExp) =>
      isSync(step) && what.test(step.call.descriptor.slice(root.length));
    const commits = calls.filter((step) => step.ended && syncs(step, /\.log$/));
    expect(commits.length).toBeLessThan(fileCount);

    // Each kind of sync is needed, so this test would miss none of them.
    for (const kind of [/tmp\//, /blobs$/, /blobs\/..$/, /blobs\/..\/..$/]) {
      const careless = replayedDisk(root);
      for (const step of calls) if (!syncs(step, kind)) careless.apply(step);
      expect(faultsIn(careless.left(cuts.nothing))).not.toEqual([]);
    }

    const whole = await records();
    const survivor = (left) => {
      const next = newUser();
      writeOut(left, next.home);
      return next;
    };
    const board = `${site.host}/b`;
    expect(await survivor(moments.at(-1)[0]).records(board)).toEqual(whole);
    // The first few are while the archive is being made.
    for (const [at, moment] of moments.entries()) {
      if (at % (at <= 10 ? sized(4, 1) : sized(70, 20)) > 0) continue;
      const kinds = sized([moment[at % moment.length]], moment);
      for (const next of kinds.map(survivor)) {
        await next.ok(...mirror);
        expect(await next.ok("verify", "--bytes")).toContain("No damage found");
        expect(await next.records(board)).toEqual(whole);
      }
    }
  },
);
