import * as Effect from "effect/Effect";
import { pictureSize } from "../../../core/writing.ts";
import type { ServedFile } from "./numbered.ts";

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** What the engines record of a file's appearance. */
export interface Appearance {
  readonly pixels: Size | undefined;
  readonly preview: Size | undefined;
}

const isPicture = (file: ServedFile) => file.mime.startsWith("image/");
export const isVideo = (file: ServedFile) => file.mime.startsWith("video/");

const isLength = (pixels: number | null): pixels is number =>
  pixels !== null && Number.isInteger(pixels) && pixels > 0 && pixels < 2 ** 31;

/** The size that the source gave, or else that of the picture's header. */
export const sizeOf = Effect.fnUntraced(function* (file: ServedFile) {
  const { width, height } = file;
  if (isLength(width) && isLength(height)) return { width, height };
  return isPicture(file) ? yield* pictureSize(file.sha256) : undefined;
});

const fitted = (size: Size, box: Size): Size => {
  const scale = Math.min(1, box.width / size.width, box.height / size.height);
  return {
    width: Math.max(1, Math.round(size.width * scale)),
    height: Math.max(1, Math.round(size.height * scale)),
  };
};

export const mayHavePreview = (file: ServedFile): boolean =>
  isPicture(file) || isVideo(file) || file.thumbnail !== null;

/** Without making the thumbnail, which a live answer has no time for. */
export const expectedAppearance = (file: ServedFile, box: Size) =>
  Effect.map(
    sizeOf(file),
    (pixels): Appearance => ({
      pixels,
      preview: mayHavePreview(file) ? fitted(pixels ?? box, box) : undefined,
    }),
  );
