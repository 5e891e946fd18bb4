import * as Schema from "effect/Schema";
import { extensionFor } from "./media-type.ts";

export const Sha256 = Schema.String.pipe(Schema.pattern(/^[0-9a-f]{64}$/));

/** What the site says of a file, often true of the upload only. Hex hashes. */
export const Claims = Schema.Struct({
  size: Schema.optional(Schema.Number),
  md5: Schema.optional(Schema.String),
  sha256: Schema.optional(Schema.String),
  sha512: Schema.optional(Schema.String),
});
export type Claims = typeof Claims.Type;

/** A file as a site lists it. */
export const Attachment = Schema.Struct({
  /** The uploader's name for it: not unique, and unsafe as a path. */
  name: Schema.String,
  /**
   * Where to try, in order; none if the site withholds the file. A relative
   * address is taken against the site's media address when it is fetched.
   */
  urls: Schema.Array(Schema.String),
  /** The site's own thumbnail, fetched only for what is not a picture. */
  thumbnailUrls: Schema.Array(Schema.String),
  mime: Schema.NullOr(Schema.String),
  width: Schema.NullOr(Schema.Number),
  height: Schema.NullOr(Schema.Number),
  /** Seconds. */
  duration: Schema.NullOr(Schema.Number),
  spoiler: Schema.Boolean,
  /** The site has taken it off the post. */
  removed: Schema.Boolean,
  /** The site forbids it, so it is not to be asked for at an earlier address either. */
  banned: Schema.optional(Schema.Literal(true)),
  claims: Claims,
});
export type Attachment = typeof Attachment.Type;

export const fileStates = [
  "stored",
  "pending",
  "missing",
  "skipped",
  "blocked",
] as const;
export type FileState = (typeof fileStates)[number];

/** A file as the archive holds it. Once stored, `mime` is that of the bytes. */
export const File = Schema.Struct({
  ...Attachment.fields,
  state: Schema.Literal(...fileStates),
  /** Of the bytes received; null until they are stored. */
  sha256: Schema.NullOr(Sha256),
  md5: Schema.NullOr(Schema.String),
  size: Schema.NullOr(Schema.Number),
  /** The blob of the site's own thumbnail. */
  thumbnail: Schema.NullOr(Sha256),
  /** Why it is missing, skipped or blocked, or is in doubt though stored. */
  reason: Schema.NullOr(Schema.String),
  /** The facts of `thumbnail`, where that is all that survives of the file. */
  standIn: Schema.optional(
    Schema.Struct({
      md5: Schema.String,
      size: Schema.Number,
      mime: Schema.NullOr(Schema.String),
    }),
  ),
});
export type File = typeof File.Type;

export type StoredFile = File & {
  readonly sha256: string;
  readonly md5: string;
  readonly size: number;
};

export const isStored = (file: File): file is StoredFile =>
  file.state === "stored";

/** A file without bytes, of which this thumbnail survives. */
export const withStandIn = (
  file: File,
  blob: Pick<StoredFile, "sha256" | "md5" | "size" | "mime">,
): File => ({
  ...file,
  thumbnail: blob.sha256,
  standIn: { md5: blob.md5, size: blob.size, mime: blob.mime },
});

export const isThumbnailOnly = (file: File): boolean =>
  !isStored(file) && file.thumbnail !== null && file.standIn !== undefined;

/** What can be shown or sent of a file: itself, or its thumbnail under a name that says so. */
export const bestOf = (file: File): StoredFile | undefined => {
  if (isStored(file)) return file;
  const { standIn, thumbnail, name } = file;
  if (standIn === undefined || thumbnail === null) return undefined;
  const extension = extensionFor({ name: "", mime: standIn.mime });
  return {
    ...file,
    ...standIn,
    name: `thumbnail of ${name.replace(/\.\w{1,5}$/, "")}.${extension}`,
    state: "stored",
    sha256: thumbnail,
    thumbnail: null,
    width: null,
    height: null,
    duration: null,
    claims: {},
  };
};

/** Whether anything of it can be asked for, if only its thumbnail. */
export const hasAddress = (file: Attachment): boolean =>
  file.urls.length > 0 || (file.thumbnailUrls.length > 0 && !file.removed);

export const noAddressReason = "the site gives no address for it";

/** The blobs that a file keeps alive. */
export const blobsOf = (file: File): string[] =>
  [file.sha256, file.thumbnail].filter((hash) => hash !== null);

/** Whether a site lists a size or a hash for a file, and bytes have none of them. */
export const isUnlikeListing = (
  claims: Claims,
  bytes: Pick<StoredFile, "size" | "md5" | "sha256">,
): boolean => {
  const listed = (["size", "md5", "sha256"] as const).filter(
    (fact) => claims[fact] !== undefined,
  );
  return (
    listed.length > 0 && listed.every((fact) => claims[fact] !== bytes[fact])
  );
};

export const doubtReason =
  "the site sent a smaller or other file than it lists, which is kept";

/** Its bytes may be a thumbnail or a placeholder, and may be all that there is. */
export const isInDoubt = (file: File): boolean =>
  isStored(file) && file.reason === doubtReason;

export const makeAttachment = (
  given: Pick<Attachment, "name" | "urls"> & Partial<Attachment>,
): Attachment => ({
  name: given.name,
  urls: given.urls,
  thumbnailUrls: given.thumbnailUrls ?? [],
  mime: given.mime ?? null,
  width: given.width ?? null,
  height: given.height ?? null,
  duration: given.duration ?? null,
  spoiler: given.spoiler ?? false,
  removed: given.removed ?? false,
  claims: given.claims ?? {},
  ...(given.banned && { banned: true }),
});

/** The file in a state that has no bytes. A spread that adds keys is slow in Node 20. */
export const withoutBytes = (
  file: Attachment | File,
  state: Exclude<FileState, "stored">,
  reason: string | null = null,
): File =>
  Object.assign({}, file, {
    state,
    sha256: null,
    md5: null,
    size: null,
    // A thumbnail that stands in for the file outlasts each new try for that.
    thumbnail:
      "state" in file && isThumbnailOnly(file) && state !== "blocked"
        ? file.thumbnail
        : null,
    reason,
  });
