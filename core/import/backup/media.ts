import { createReadStream } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { join, sep } from "node:path";
import * as Effect from "effect/Effect";
import type { Losses } from "../../adapter/losses.ts";
import { Blobs } from "../../archive/blobs.ts";
import { stageBytes } from "../../archive/staging.ts";
import { onDisk } from "../../base/disk.ts";
import { absent } from "../../export/pack-layout.ts";
import { type File, withStandIn } from "../../model/file.ts";
import { type FullThread, filesIn, mapFiles } from "../../model/thread.ts";
import { doubts, judge } from "../match-saved.ts";
import type { StagedFile } from "../merge-copy.ts";
import { measureBytes } from "../staged-copy.ts";
import type { GatheredSite } from "./gather.ts";
import type { Grid } from "./grid.ts";

type Bytes = () => AsyncIterable<Uint8Array>;

/** Where a site's files are. `folder` has no link left in its path. */
export interface Media {
  readonly site: GatheredSite;
  readonly grid: Grid;
  readonly folder: string | undefined;
  readonly byMd5?: (md5: string) => string | undefined;
}

/**
 * The plain file at `path`, unless that leads out of the folder. No step may go
 * up even within it, since the folder is often the site's own, with its secrets.
 */
const below = async (folder: string, path: string) => {
  const steps = path.split("/");
  if (steps.some((step) => step === ".." || /[\\\0]/.test(step)))
    return undefined;
  const real = await realpath(join(folder, ...steps)).catch(() => "");
  const isInside = real.startsWith(join(folder, sep));
  return isInside && (await stat(real)).isFile() ? real : undefined;
};

const decoded = (url: string): string => {
  try {
    return decodeURIComponent(url);
  } catch {
    return url;
  }
};

const bytesAt = async (
  urls: ReadonlyArray<string>,
  { site, grid, folder }: Media,
): Promise<Bytes | undefined> => {
  for (const path of urls.map(decoded)) {
    const inGrid = grid.find(site.database, `/${path}`);
    if (inGrid?.bytes) return inGrid.bytes;
    if (folder === undefined) continue;
    for (const place of site.engine.places(path, inGrid?.id)) {
      const real = await below(folder, place);
      if (real) return () => createReadStream(real);
    }
  }
  return undefined;
};

const find = (urls: ReadonlyArray<string>, media: Media, md5 = "") =>
  onDisk(media.folder ?? "GridFS", async () => {
    const twin = media.byMd5?.(md5);
    const bytes: Bytes | undefined = twin
      ? () => createReadStream(twin)
      : await bytesAt(urls, media);
    return bytes && { blob: await measureBytes(bytes()), bytes };
  });

type Found = { readonly blob: StagedFile; readonly bytes: Bytes };

/** The thread with the files that the backup and its folder hold, staged for the scope. */
export const withMedia = Effect.fnUntraced(function* (
  thread: FullThread,
  media: Media,
  losses: Losses,
) {
  const blobs = yield* Blobs;
  const staged = new Map<string, StagedFile>();
  const stage = Effect.fnUntraced(function* ({ blob, bytes }: Found) {
    const known = staged.get(blob.sha256);
    if (known) return known;
    const had = (yield* blobs.size(blob.sha256)) === blob.size;
    const one: StagedFile = had ? blob : yield* stageBytes(bytes());
    staged.set(one.sha256, one);
    return one;
  });

  const fill = Effect.fnUntraced(function* (file: File) {
    const found = yield* find(file.urls, media, file.claims.md5);
    const { saved, doubt } = found
      ? judge(file, { ...found.blob, name: "" })
      : { saved: undefined, doubt: doubts.lacking };
    // As in a mirror, the site's thumbnail of a picture that is held is not kept.
    const small = saved?.mime?.startsWith("image/")
      ? undefined
      : yield* find(file.thumbnailUrls, media);
    const thumbnail = small?.blob.mime?.startsWith("image/")
      ? yield* stage(small)
      : undefined;
    if (!found || !saved) {
      const lacking = absent(file);
      const kept = thumbnail ? withStandIn(lacking, thumbnail) : lacking;
      return { kept, doubt };
    }
    const { sha256, md5, size } = yield* stage(found);
    const bytes = { sha256, md5, size, thumbnail: thumbnail?.sha256 ?? null };
    const kept: File = { ...file, ...bytes, state: "stored", reason: null };
    return { kept, doubt };
  });

  const listed = filesIn(thread).filter(({ urls }) => urls.length > 0);
  const results = yield* Effect.forEach(listed, fill);
  const byFile = new Map(listed.map((file, at) => [file, results[at]]));
  const filled = mapFiles(thread, (file, post) => {
    const { kept = file, doubt } = byFile.get(file) ?? {};
    if (doubt) losses.add(doubt, `${post.id}: ${file.name}`);
    return kept;
  });
  return { thread: filled, staged };
});
