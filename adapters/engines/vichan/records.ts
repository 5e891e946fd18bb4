import { extensionOf, typeOfName } from "../../../core/index.ts";
import type { ThumbnailShape } from "../../../core/writing.ts";
import { isVideo } from "../../kit/imageboard/appearance.ts";
import type {
  NumberedPost,
  ServedFile,
} from "../../kit/imageboard/numbered.ts";

// What the bundle's rows and the read API's posts have in common.

export const box = { width: 255, height: 255 };

/** The size of vichan's pictures for a spoiler and for a file with no thumbnail. */
export const icon = { width: 128, height: 128 };

export const secondsIn = (time: number): number => Math.floor(time / 1000);

export const shapeOf = (file: ServedFile): ThumbnailShape => ({
  ...box,
  format: isVideo(file) ? "jpeg" : "png",
});

/**
 * Deleting a post unlinks its files, so each use has a name of its own. It is
 * longer than vichan's 13 digits, and so meets none of the target's.
 */
export const namesOf = (post: NumberedPost<unknown>, file: ServedFile) => {
  const seconds = String(secondsIn(post.time)).padStart(10, "0").slice(-10);
  const tim = `${seconds}${String(post.number).padStart(4, "0")}-${file.position}`;
  // The read API shows the uploader's name with the stored extension.
  const spelt = file.extension === "jpg" && extensionOf(file.name) === "jpeg";
  const extension = spelt ? "jpeg" : file.extension;
  return {
    tim,
    extension,
    file: `${tim}.${extension}`,
    thumbnail: `${tim}.${isVideo(file) ? "jpg" : "png"}`,
  };
};

export const pathsOf = (uri: string, post: NumberedPost, file: ServedFile) => {
  const names = namesOf(post, file);
  return {
    file: `${uri}/src/${names.file}`,
    thumbnail: `${uri}/thumb/${names.thumbnail}`,
  };
};

/** The number of the post whose file or thumbnail is at `path`. */
export const numberIn = (path: string): number | undefined => {
  const digits = /\/\d{10}(\d{4,10})-\d+\.\w+$/.exec(path)?.[1];
  return digits === undefined ? undefined : Number(digits);
};

/** The uploader's name for a file, without the extension if that is its type's. */
export const stemOf = ({ name, mime }: ServedFile): string =>
  extensionOf(name) !== null && typeOfName(name) === mime
    ? name.replace(/\.\w+$/, "")
    : name;

const players = [
  [
    /^https:\/\/www\.youtube\.com\/watch\?v=([\w-]{10,11})$/,
    "https://www.youtube.com/embed/$1",
  ],
  [/^https:\/\/vimeo\.com\/(\d{2,10})$/, "https://player.vimeo.com/video/$1"],
] as const;

/** The player's address, if vichan knows the embed by default. */
export const playerOf = (embed: string | null): string | undefined => {
  const found = players.find(([pattern]) => pattern.test(embed ?? ""));
  return found && embed?.replace(found[0], found[1]);
};

/** An embed hides the post's files. */
export const embeds = (post: NumberedPost<unknown>): boolean =>
  post.files.length === 0 && playerOf(post.embed) !== undefined;
