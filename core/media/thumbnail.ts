import { execFile } from "node:child_process";
import { promisify } from "node:util";
import * as Effect from "effect/Effect";
import { localFile } from "../archive/staging.ts";
import type { File } from "../model/file.ts";
import { openPicture } from "./picture.ts";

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

/**
 * A thumbnail within the shape, never enlarged: of the picture itself, else of
 * the site's thumbnail, else of a video's first frame if ffmpeg is installed.
 */
export const makeThumbnail = Effect.fnUntraced(function* (
  file: Pick<File, "sha256" | "mime" | "thumbnail">,
  shape: ThumbnailShape,
) {
  const kind = file.mime?.split("/")[0];
  const sources = [
    [kind === "image" ? file.sha256 : null, false],
    [file.thumbnail, false],
    [kind === "video" ? file.sha256 : null, true],
  ] as const;
  for (const [blob, isVideo] of sources) {
    if (blob === null) continue;
    const path = yield* localFile(blob);
    const made = yield* Effect.tryPromise(async (signal) =>
      shrink(isVideo ? await firstFrame(path, signal) : path, shape),
    ).pipe(Effect.orElseSucceed(() => undefined));
    if (made) return made;
  }
  return undefined;
}, Effect.scoped);

/** By the stored picture's header; nothing if it cannot be read. */
export const pictureSize = Effect.fnUntraced(function* (sha256: string) {
  const path = yield* localFile(sha256);
  return yield* Effect.tryPromise(
    async () => (await (await openPicture(path)).metadata()).autoOrient,
  ).pipe(Effect.orElseSucceed(() => undefined));
}, Effect.scoped);

/** A grey picture, where a client expects a thumbnail and there is none. */
export const blankPicture = ({ width, height, format }: ThumbnailShape) =>
  Effect.promise(async (): Promise<Uint8Array> => {
    const { default: sharp } = await import("sharp");
    const create = { width, height, channels: 3, background: "#999" } as const;
    return sharp({ create }).toFormat(format).toBuffer();
  });
