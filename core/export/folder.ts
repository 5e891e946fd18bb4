import {
  chmodSync,
  constants,
  copyFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { copyFile, mkdir, realpath } from "node:fs/promises";
import { join, posix } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { Entry } from "../adapter/exporter.ts";
import { makeLosses } from "../adapter/losses.ts";
import { Blobs, lostBlob } from "../archive/blobs.ts";
import { Keeper } from "../archive/keeper.ts";
import { onDisk } from "../base/disk.ts";
import { failure } from "../base/error.ts";
import { hashFile } from "../base/hash-file.ts";
import { excerpt } from "../base/printable.ts";
import { progress, warn } from "../base/reporter.ts";
import { count } from "../base/units.ts";
import { bytesOf, type Container } from "./container.ts";
import { writeFile } from "./file.ts";
import { isExportPath, Manifest, manifestFolder } from "./manifest.ts";
import { heldBytes, leadsOut, sha256Of } from "./members.ts";
import { openSpill } from "./spill.ts";
import { stampOf, Tree } from "./tree.ts";

/**
 * A clone shares the disk's blocks until either side changes. A hard link would
 * let an edit of the export, or the setting of its date, reach the store.
 */
const cloneBlob = async (hash: string, from: string, to: string) => {
  const size = statSync(from, { throwIfNoEntry: false })?.size;
  if (size === undefined) throw lostBlob(hash);
  const mode = constants.COPYFILE_FICLONE | constants.COPYFILE_EXCL;
  if (size < 1 << 20) copyFileSync(from, to, mode);
  else await copyFile(from, to, mode);
};

/** An entry's hash, and the step that then leaves its bytes at `draft`. */
const prepare = Effect.fnUntraced(function* (entry: Entry, draft: string) {
  const bytes = heldBytes(entry);
  if (bytes) {
    const write = async () => writeFileSync(draft, bytes, { flag: "wx" });
    return { hash: sha256Of(bytes), fill: onDisk(draft, write) };
  }
  const pour = Effect.asVoid(writeFile(bytesOf(entry), draft));
  if (!("blob" in entry)) {
    yield* pour;
    const hash = yield* onDisk(draft, () => hashFile(draft));
    return { hash, fill: Effect.void };
  }
  const local = (yield* Blobs).localPath(entry.blob);
  const clone = (from: string) =>
    onDisk(draft, () => cloneBlob(entry.blob, from, draft));
  return { hash: entry.blob, fill: local === undefined ? pour : clone(local) };
});

/** Whether bytes may go to a path, are there already, or would displace others'. */
const inspect = async (
  tree: Tree,
  manifest: Manifest,
  path: string,
  hash: string,
): Promise<"free" | "same" | "theirs" | "taken"> => {
  const kept = manifest.kept(path);
  if (kept !== undefined) return kept === hash ? "theirs" : "taken";
  tree.makeFolder(posix.dirname(path));
  const stats = tree.stat(path);
  if (stats === undefined) return "free";
  const [own, other] = [manifest.own(path), manifest.other(path)];
  const found = await tree.hash(path, stats, own ?? other);
  if (found === hash) return own || other ? "same" : "theirs";
  if (found === undefined || other?.hashes.includes(found)) return "taken";
  // An empty file is what a power cut leaves of a new one.
  return own && (own.hashes.includes(found) || stats.size === 0)
    ? "free"
    : "taken";
};

const beside = (path: string, mark: string): string => {
  const extension = posix.extname(path);
  return `${path.slice(0, path.length - extension.length)}~${mark}${extension}`;
};

const displaced =
  "had the name of a file of yours or of another export. That one was left alone, and the new one written beside it";
const edited =
  "no longer belonged to the export, but had been changed since, and so stayed";

/** Brings a folder in step with the entries, by the manifest of the last run. */
export const writeFolder: Container = Effect.fnUntraced(function* (
  entries,
  out,
  owner = "",
) {
  if (out === undefined)
    return yield* failure(
      "usage",
      "This format is a folder. Name it with --out.",
    );
  const tree = yield* onDisk(out, async () => {
    await mkdir(out, { recursive: true });
    return new Tree(await realpath(out));
  });
  yield* (yield* Keeper).hold(`export ${tree.root}`, 1);
  yield* onDisk(out, async () => tree.makeFolder(manifestFolder));
  const manifest = new Manifest(tree.root, owner, yield* openSpill());
  yield* Effect.addFinalizer(() =>
    Effect.ignore(onDisk(out, () => manifest.close())),
  );
  yield* onDisk(out, () => manifest.load());
  const sums = { files: 0, bytes: 0, unchanged: 0, removed: 0 };
  const notes = makeLosses();

  const choose = async (wanted: string, hash: string) => {
    for (let attempt = 0; ; attempt += 1) {
      const mark = manifest.id.slice(0, 6) + (attempt > 1 ? `-${attempt}` : "");
      const path = attempt === 0 ? wanted : beside(wanted, mark);
      const state = await inspect(tree, manifest, path, hash);
      if (state === "taken") continue;
      if (attempt > 0) notes.add(displaced, path);
      return { path, state };
    }
  };

  const write = Effect.fnUntraced(function* (entry: Entry) {
    if (!isExportPath(entry.path)) return yield* leadsOut(entry.path);
    const shown = join(out, entry.path);
    const { hash, fill } = yield* prepare(entry, manifest.draft);
    const { path, state } = yield* onDisk(shown, () =>
      choose(entry.path, hash),
    );
    if (state === "free") yield* fill;
    yield* onDisk(shown, async () => {
      const file = join(tree.root, path);
      if (state === "free") {
        manifest.announce(path, hash);
        renameSync(manifest.draft, file);
      } else if ("chunks" in entry) rmSync(manifest.draft);
      sums[state === "free" ? "files" : "unchanged"] += 1;
      if (state === "theirs") return;
      if (entry.executable) chmodSync(file, 0o755);
      let stats = statSync(file);
      if (entry.mtime !== undefined && entry.mtime !== stats.mtimeMs) {
        utimesSync(file, entry.mtime / 1000, entry.mtime / 1000);
        stats = statSync(file);
      }
      if (state === "free") sums.bytes += stats.size;
      await manifest.keep(path, hash, stampOf(stats));
    });
    const done = sums.files + sums.unchanged;
    yield* progress({ label: out, done, bytes: sums.bytes });
  });

  const removeStale = async () => {
    for await (const [path, listed] of manifest.stale()) {
      const stats = tree.reaches(path) ? tree.stat(path) : undefined;
      if (stats === undefined) continue;
      const found = await tree.hash(path, stats, listed);
      if (found !== undefined && listed.hashes.includes(found)) {
        tree.remove(path);
        sums.removed += 1;
      } else notes.add(edited, path);
    }
  };

  yield* Stream.runForEach(entries, write);
  yield* onDisk(out, removeStale);
  yield* onDisk(out, () => manifest.save());
  for (const note of notes.list()) {
    const first = note.where.slice(0, 5).map((path) => excerpt(path, 200));
    yield* warn(
      `${count(note.count, "file")} in ${out} ${note.what}: ${first.join(", ")}${note.count > first.length ? ", ..." : ""}`,
    );
  }
  return sums;
}, Effect.scoped);
