import { execFile } from "node:child_process";
import { promisify } from "node:util";
import * as Effect from "effect/Effect";
import { Blobs } from "../archive/blobs.ts";
import { localFile } from "../archive/staging.ts";
import type { File } from "../model/file.ts";
import { loadSharp, openPicture, smallFileBytes } from "./picture.ts";
import { ugoiraCover } from "./ugoira.ts";

export interface ThumbnailShape {
  readonly width: number;
  readonly height: number;
  readonly format: "jpeg" | "png" | "webp" | "gif";
}

export interface Thumbnail {
  readonly bytes: Uint8Array;
  readonly width: number;
  readonly height: number;
}

const shrink = async (
  input: string | Uint8Array,
  shape: ThumbnailShape,
): Promise<Thumbnail> => {
  const { width, height, format } = shape;
  const picture = (await openPicture(input))
    .autoOrient()
    .resize({ width, height, fit: "inside", withoutEnlargement: true });
  if (format === "jpeg") picture.flatten({ background: "#ffffff" });
  const { data, info } = await picture
    .toFormat(format)
    .toBuffer({ resolveWithObject: true });
  return { bytes: data, width: info.width, height: info.height };
};

/** The containers are listed because a playlist could name any file or host. */
const firstFrame = async (
  path: string,
  signal: AbortSignal,
): Promise<Uint8Array> => {
  const input = [
    "-protocol_whitelist",
    "file",
    "-format_whitelist",
    "mov,matroska,ogg,avi,flv",
    "-i",
    path,
  ];
  const output = ["-frames:v", "1", "-f", "image2pipe", "-c:v", "png", "-"];
  const { stdout } = await promisify(execFile)(
    "ffmpeg",
    ["-nostdin", "-v", "error", ...input, ...output],
    {
      encoding: "buffer",
      maxBuffer: 1 << 26,
      timeout: 30_000,
      signal,
    },
  );
  return stdout;
};

/** Downloads and ffmpeg take much memory, and a stop waits for all that is in the thread pool. */
const longWork = Effect.unsafeMakeSemaphore(4).withPermits(1);

/** What `read` makes of a blob's file; nothing if it fails. */
const fromFile = Effect.fnUntraced(function* <A>(
  blob: string,
  isQuick: boolean,
  read: (path: string) => Effect.Effect<A, unknown>,
) {
  const attempt = (path: string) =>
    Effect.orElseSucceed(read(path), () => undefined);
  const local = (yield* Blobs).localPath(blob);
  if (local !== undefined)
    return yield* isQuick ? attempt(local) : longWork(attempt(local));
  return yield* longWork(
    Effect.scoped(Effect.flatMap(localFile(blob), attempt)),
  );
});

/**
 * A thumbnail within the shape, never enlarged: of the picture itself, else of
 * the site's thumbnail, else of the first frame of a ugoira, or of a video if
 * ffmpeg is installed.
 */
export const makeThumbnail = Effect.fnUntraced(function* (
  file: Pick<File, "sha256" | "mime" | "thumbnail"> &
    Partial<Pick<File, "size">>,
  shape: ThumbnailShape,
) {
  const kind = file.mime?.split("/")[0];
  const sources = [
    [kind === "image" ? file.sha256 : null, undefined],
    [file.thumbnail, undefined],
    [file.mime === "application/zip" ? file.sha256 : null, ugoiraCover],
    [kind === "video" ? file.sha256 : null, firstFrame],
  ] as const;
  for (const [blob, frameOf] of sources) {
    if (blob === null) continue;
    const isSmall = (file.size ?? Number.POSITIVE_INFINITY) <= smallFileBytes;
    const made = yield* fromFile(blob, isSmall && !frameOf, (path) =>
      frameOf
        ? Effect.tryPromise(async (signal) =>
            shrink(await frameOf(path, signal), shape),
          )
        : Effect.tryPromise(() => shrink(path, shape)),
    );
    if (made) return made;
  }
  return undefined;
});

/** By the stored picture's header; nothing if it cannot be read. */
export const pictureSize = (sha256: string) =>
  fromFile(sha256, true, (path) =>
    Effect.tryPromise(
      async () => (await (await openPicture(path)).metadata()).autoOrient,
    ),
  );

/** A grey picture, where a client expects a thumbnail and there is none. */
export const blankPicture = ({ width, height, format }: ThumbnailShape) =>
  Effect.promise(async (): Promise<Uint8Array> => {
    const sharp = await loadSharp();
    const create = { width, height, channels: 3, background: "#999" } as const;
    return sharp({ create }).toFormat(format).toBuffer();
  });
