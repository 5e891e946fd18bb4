import * as Effect from "effect/Effect";
import type { Entry } from "../../../core/index.ts";
import {
  type ExportStep,
  makeThumbnail,
  openSpool,
  type ThumbnailShape,
} from "../../../core/writing.ts";
import { mayHavePreview, sizeOf } from "../imageboard/appearance.ts";
import type { NumberedPost, ServedFile } from "../imageboard/numbered.ts";
import type { PlacedBoard } from "../imageboard/placement.ts";
import { countFileUses } from "./file-uses.ts";

/** How an engine keeps its files. */
export interface MediaDialect {
  /** Whether posts with the same bytes share one stored file. */
  readonly sharesFiles: boolean;
  /** By the file's type; nothing if the engine keeps no thumbnail of this use. */
  readonly shape: (file: ServedFile) => ThumbnailShape | undefined;
  /** Below the site's root. */
  readonly paths: (
    uri: string,
    post: NumberedPost,
    file: ServedFile,
  ) => { readonly file: string; readonly thumbnail: string };
  /** Where one of those lies within the engine's folder. */
  readonly onDisk: (path: string) => string;
}

/** Writes a bundle's media, and keeps count of what it meets. */
export const openMedia = Effect.fnUntraced(function* (dialect: MediaDialect) {
  const tally = countFileUses(dialect.sharesFiles);
  const totals = { files: 0, bytes: 0 };
  // Only the thumbnails of reposted files are kept, as all would double the writing.
  const thumbnails = yield* openSpool;
  const placed = (path: string, size: number) => {
    totals.files += 1;
    totals.bytes += size;
    return `site/${dialect.onDisk(path)}`;
  };

  const thumbnailOf = (file: ServedFile, shape: ThumbnailShape) => {
    const { preview, previewBytes = 0, keptAt } = tally.get(file) ?? {};
    return preview && keptAt !== undefined
      ? Effect.map(thumbnails.bytes([keptAt, previewBytes]), (bytes) => ({
          ...preview,
          bytes,
        }))
      : makeThumbnail(file, shape);
  };

  const copy = Effect.fnUntraced(function* (
    { placements, losses }: PlacedBoard,
    post: NumberedPost,
    file: ServedFile,
    isRepost: boolean,
  ) {
    const shape = mayHavePreview(file) ? dialect.shape(file) : undefined;
    const preview = shape && (yield* thumbnailOf(file, shape));
    const size = yield* sizeOf(file);
    return Effect.gen(function* () {
      tally.measure(file, size, preview, isRepost);
      const paths = dialect.paths(placements.own.uri, post, file);
      const entries: Entry[] = [
        { path: placed(paths.file, file.size), blob: file.sha256 },
      ];
      if (preview) {
        const { bytes } = preview;
        entries.push({ path: placed(paths.thumbnail, bytes.length), bytes });
        if (isRepost && tally.get(file)?.keptAt === undefined)
          tally.keep(file, (yield* thumbnails.add(bytes))[0]);
      } else if (shape)
        losses.add("thumbnails that could not be made", post.id);
      return entries;
    });
  });

  /** Counts a use of a file. There is no step if an earlier use serves for it. */
  const use = (
    board: PlacedBoard,
    post: NumberedPost,
    file: ServedFile,
  ): ExportStep | undefined => {
    const isRepost = tally.use(file) > 1;
    if (isRepost && dialect.sharesFiles) return undefined;
    return { thumbnails: 1, start: copy(board, post, file, isRepost) };
  };
  return { tally, totals, use };
});
