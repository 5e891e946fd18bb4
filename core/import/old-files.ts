import { createReadStream } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { basename, join, sep } from "node:path";
import * as Effect from "effect/Effect";
import type { Losses } from "../adapter/losses.ts";
import { Blobs } from "../archive/blobs.ts";
import { stageBytes } from "../archive/staging.ts";
import { onDisk } from "../base/disk.ts";
import { absent } from "../export/pack-layout.ts";
import type { File } from "../model/file.ts";
import { type FullThread, mapFiles } from "../model/thread.ts";
import {
  asBytes,
  doubts,
  judge,
  type Match,
  matchSaved,
  type Saved,
} from "./match-saved.ts";
import type { StagedFile } from "./merge-copy.ts";
import {
  listFolder,
  native,
  type OldBoard,
  type OldThread,
  readable,
} from "./old-folders.ts";
import { measureBytes } from "./staged-copy.ts";

type Found = Saved & { readonly source: string };

/** Where the engines keep files that are not below a board. */
const sharedFolders = [".media", "file", "file_store"];

/** Reads the file, unless it is none or lies outside `bounds` once links are followed. */
const measure = async (path: string, bounds: ReadonlyArray<string>) => {
  const source = await realpath(native(path), "latin1").catch(() => "");
  if (!bounds.some((folder) => source.startsWith(folder + sep)))
    return undefined;
  if (!(await stat(native(source))).isFile()) return undefined;
  const blob = await measureBytes(createReadStream(native(source)));
  return { ...blob, name: basename(path), source } satisfies Found;
};

const savedBeside = async (folder: string, top: string): Promise<Found[]> => {
  const found: Found[] = [];
  const { folders } = await listFolder(folder);
  for (const media of folders.filter((name) => /^\.?media$/.test(name))) {
    const { files, links } = await listFolder(join(folder, media));
    for (const name of [...files, ...links]) {
      const one = await measure(join(folder, media, name), [top]);
      if (one) found.push(one);
    }
  }
  return found;
};

const unescaped = (path: string): string =>
  path.replace(/%([0-9a-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );

/** The first of the addresses that wget saved, under its own host's folder. */
const savedAt = async (
  urls: ReadonlyArray<string>,
  board: OldBoard,
  top: string,
) => {
  const { root } = board;
  const bounds = [top, ...sharedFolders.map((name) => join(root, name))];
  for (const address of urls) {
    if (!URL.canParse(address, "http://root.invalid/")) continue;
    const { host, pathname } = new URL(address, "http://root.invalid/");
    const homes =
      host === "root.invalid"
        ? [root]
        : [join(root, "..", asBytes(host)), root];
    for (const home of homes) {
      const found = await measure(join(home, unescaped(pathname)), bounds);
      if (found) return found;
    }
  }
  return undefined;
};

const findFiles = async (
  listed: ReadonlyArray<File>,
  old: OldThread,
  board: OldBoard,
  top: string,
) => {
  const saved = old.folder ? await savedBeside(old.folder, top) : [];
  const matches: Array<Match<Found> & { thumbnail?: Found }> = old.folder
    ? matchSaved(listed, saved)
    : [];
  for (const file of old.folder ? [] : listed) {
    const found = await savedAt(file.urls, board, top);
    const match = found ? judge(file, found) : { doubt: doubts.lacking };
    // As in a mirror, the site's thumbnail is kept for what is not a picture.
    const small =
      match.saved && !match.saved.mime?.startsWith("image/")
        ? await savedAt(file.thumbnailUrls, board, top)
        : undefined;
    matches.push({
      ...match,
      thumbnail: small?.mime?.startsWith("image/") ? small : undefined,
    });
  }
  const used = new Set(matches.map((match) => match.saved?.sha256));
  const spare = saved.filter(
    (one) => !used.has(one.sha256) && one.size > 0 && one.mime !== "text/html",
  );
  return { matches, spare };
};

/** The thread with the files that the old copy holds, staged for the scope. */
export const withOldFiles = Effect.fnUntraced(function* (
  thread: FullThread,
  place: {
    readonly old: OldThread;
    readonly board: OldBoard;
    readonly top: string;
  },
  losses: Losses,
) {
  const { old, board, top } = place;
  const blobs = yield* Blobs;
  const listed = thread.posts.flatMap((post) => post.files);
  const { matches, spare } = yield* onDisk(readable(board.path), () =>
    findFiles(listed, old, board, top),
  );
  for (const { name } of spare)
    losses.add(
      "a saved file that no post lists, left out",
      `${old.id}: ${readable(name)}`,
    );

  const staged = new Map<string, StagedFile>();
  const wanted = matches.flatMap((match) =>
    [match.saved ?? [], match.thumbnail ?? []].flat(),
  );
  const stage = Effect.fnUntraced(function* ({
    source,
    name: _,
    ...blob
  }: Found) {
    const had = (yield* blobs.size(blob.sha256)) === blob.size;
    const one = had
      ? blob
      : yield* stageBytes(createReadStream(native(source)));
    staged.set(one.sha256, one);
  });
  const distinct = new Map(wanted.map((found) => [found.sha256, found]));
  yield* Effect.forEach(distinct.values(), stage, { concurrency: 4 });

  const byFile = new Map(listed.map((file, at) => [file, matches[at]]));
  const filled = mapFiles(thread, (file, post) => {
    const { saved, doubt, thumbnail } = byFile.get(file) ?? {};
    if (!saved && file.urls.length === 0) return file;
    if (doubt) losses.add(doubt, `${post.id}: ${file.name}`);
    if (!saved) return absent(file);
    const { sha256, md5, size } = saved;
    const bytes = { sha256, md5, size, thumbnail: thumbnail?.sha256 ?? null };
    return { ...file, ...bytes, state: "stored", reason: null };
  });
  return { thread: filled, staged };
});
