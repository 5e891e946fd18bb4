import { buffer } from "node:stream/consumers";
import * as Effect from "effect/Effect";
import { Blobs } from "../archive/blobs.ts";
import { fetched, fetchedKey } from "../archive/fetched.ts";
import { table } from "../archive/table.ts";
import { postKey, posts, uses } from "../archive/tables.ts";
import { updatePost } from "../archive/write.ts";
import {
  type File,
  isStored,
  isUnlikeListing,
  type StoredFile,
  withoutBytes,
} from "../model/file.ts";
import { listedType } from "../model/media-type.ts";
import type { PostRef } from "../model/thread.ts";

// A site that has lost a file may send one picture in its place, with a 200.
// But sites also redraw pictures and strip their metadata, so that bytes which
// are unlike their listing are no proof by themselves.

/** By site and SHA-256: bytes that the site has sent in place of a file. */
export const placeholders = table<true>("placeholder");

export const placeholderReason = "the site sent a placeholder in its place";

type Shape = { readonly width: number; readonly height: number } | undefined;

const headLength = 65_536;

const shapeOf = Effect.fnUntraced(function* (file: StoredFile) {
  if (!file.mime?.startsWith("image/")) return undefined;
  const end = Math.min(file.size, headLength) - 1;
  const head = yield* (yield* Blobs).read(file.sha256, { start: 0, end });
  return yield* Effect.tryPromise(async (): Promise<Shape> => {
    const { imageSize } = await import("image-size");
    return imageSize(await buffer(head));
  }).pipe(Effect.orElseSucceed(() => undefined));
});

/** Shorter side first, as a site may turn a photograph upright. */
const sidesOf = (given: Shape | Pick<File, "width" | "height">) => {
  const { width, height } = given ?? {};
  return width && height
    ? ([Math.min(width, height), Math.max(width, height)] as const)
    : undefined;
};

/** No redrawing makes a picture of a video, or changes its proportions. */
const isOtherPicture = (file: StoredFile, shape: Shape): boolean => {
  const [listed, real] = [sidesOf(file), sidesOf(shape)];
  if (real === undefined) return false;
  // Once stored, `mime` is that of the bytes.
  const type = listedType({ ...file, mime: null }) ?? "";
  if (/^(video|audio)\/|^application\/(pdf|zip)$/.test(type)) return true;
  if (listed === undefined) return false;
  const expected = (real[1] * listed[0]) / listed[1];
  return Math.abs(real[0] - expected) > Math.max(2, expected / 20);
};

const hasListedSides = (file: StoredFile, shape: Shape): boolean =>
  sidesOf(shape) !== undefined &&
  String(sidesOf(shape)) === String(sidesOf(file));

/** Below this, pictures have the same dimensions by chance. */
const tellingSide = 100;

/** Whether the bytes could be what the site made of this very upload. */
const couldBeRedrawn = (file: StoredFile, shape: Shape): boolean => {
  if (/^(video|audio)\/|^application\/pdf$/.test(file.mime ?? ""))
    return Math.abs(file.size - (file.claims.size ?? 0)) < file.size / 10;
  const [shorter = 0] = sidesOf(shape) ?? [];
  return (
    hasListedSides(file, shape) &&
    (shorter >= tellingSide || file.mime === "image/jpeg")
  );
};

const areListedApart = ({ claims: a }: File, { claims: b }: File): boolean =>
  (["md5", "sha256", "sha512", "size"] as const).some(
    (fact) => a[fact] && b[fact] && a[fact] !== b[fact],
  );

const usersCompared = 50;

const usersOf = Effect.fnUntraced(function* (site: string, sha256: string) {
  const all = yield* uses.list([sha256], { limit: usersCompared });
  const refs = all.filter(({ thread }) => thread.site === site);
  const held = yield* posts.getMany(refs.map(postKey));
  return refs.flatMap((ref, at) =>
    (held[at]?.files ?? [])
      .filter(isStored)
      .filter((file) => file.sha256 === sha256)
      .map((file) => ({ ref, file })),
  );
});

/** Whether the site has sent these bytes for some other file as well. */
const standsForOthers = Effect.fnUntraced(function* (
  site: string,
  file: StoredFile,
  shape: Shape,
) {
  const ratio = file.size / (file.claims.size ?? file.size);
  const isClose = hasListedSides(file, shape) && ratio > 0.5 && ratio < 2;
  // Whoever saves a redrawn picture and posts it again uploads these very bytes.
  const mayBeRepost = (other: StoredFile) =>
    isClose && !isUnlikeListing(other.claims, other);
  return (yield* usersOf(site, file.sha256)).some(
    (other) => areListedApart(file, other.file) && !mayBeRepost(other.file),
  );
});

/** Redrawing keeps a picture's dimensions, and stripping metadata most of a file. */
const isLesser = (file: StoredFile, shape: Shape): boolean =>
  sidesOf(file) && sidesOf(shape)
    ? !hasListedSides(file, shape)
    : file.size < (file.claims.size ?? 0) / 2;

/** What is wrong with a file's bytes by the site's listing, if anything. */
export const judgeBytes = Effect.fnUntraced(function* (
  site: string,
  file: StoredFile,
) {
  if (!isUnlikeListing(file.claims, file)) return undefined;
  const shape = yield* shapeOf(file);
  if (couldBeRedrawn(file, shape)) return undefined;
  if (
    isOtherPicture(file, shape) ||
    (yield* placeholders.get([site, file.sha256])) ||
    (yield* standsForOthers(site, file, shape))
  )
    return "placeholder" as const;
  return isLesser(file, shape) ? ("in doubt" as const) : undefined;
});

/** The writes that keep a placeholder from being taken for the file again. */
export const refusal = (site: string, file: StoredFile) => {
  const key = fetchedKey(site, file);
  return [
    placeholders.put([site, file.sha256], true),
    ...(key ? [fetched.del(key)] : []),
  ];
};

/** Queues a file that was stored as a placeholder. The bytes stay in the store. */
export const requeuePlaceholder = (ref: PostRef, file: StoredFile) => {
  const state = file.urls.length > 0 ? "pending" : "missing";
  const mend = (held: File) =>
    held.sha256 === file.sha256 && !areListedApart(held, file)
      ? {
          ...withoutBytes(held, state, placeholderReason),
          mime: listedType({ ...held, mime: null }),
        }
      : held;
  return updatePost(
    ref,
    (post) => ({ ...post, files: post.files.map(mend) }),
    refusal(ref.thread.site, file),
  );
};

/** Queues the files that were taken in by a placeholder before it was known, and gives them. */
export const requeueDeceived = Effect.fnUntraced(function* (
  site: string,
  sha256: string,
) {
  const deceived = yield* Effect.filter(
    yield* usersOf(site, sha256),
    ({ file }) =>
      Effect.map(judgeBytes(site, file), (wrong) => wrong === "placeholder"),
  );
  for (const { ref, file } of deceived) yield* requeuePlaceholder(ref, file);
  return deceived.map(({ file }) => file);
});
