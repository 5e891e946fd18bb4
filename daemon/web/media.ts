import * as Response from "@effect/platform/HttpServerResponse";
import * as Effect from "effect/Effect";
import { policy } from "../../adapters/formats/html/assets.ts";
import {
  isInert,
  isUgoira,
  kindOf,
} from "../../adapters/formats/html/file-kind.ts";
import { Blobs, lostBlob, openBlob } from "../../core/archive/blobs.ts";
import { digest } from "../../core/base/digest.ts";
import {
  cachedAnimation,
  cachedThumbnail,
} from "../../core/media/thumbnail-cache.ts";
import type { StoredFile } from "../../core/model/file.ts";
import { rangeAsked } from "./headers.ts";
import type { BytesRoute, Serving, Visit } from "./route.ts";
import { fileOf } from "./visible.ts";

/** For whatever a browser might take for a document: no script, no origin. */
export const sandboxed = {
  "content-security-policy": `sandbox; ${policy({ "frame-ancestors": "'none'" })}`,
};

/** Short, and for one reader, so that a takedown soon reaches every cache. */
const caching = (tag: string) => ({
  etag: `"${tag}"`,
  "cache-control": "private, max-age=3600",
});

const isCurrent = (visit: Visit, { etag }: { etag: string }): boolean =>
  visit.headers["if-none-match"]?.includes(etag) ?? false;

/** Only pictures, video, sound and plain text open in the browser. */
const presentation = (mime: string | null): Record<string, string> => {
  if (mime === "text/plain")
    return { "content-type": "text/plain; charset=utf-8", ...sandboxed };
  // A sandbox would keep the browser's own player from loading the file.
  if (mime !== null && isInert({ mime }) && kindOf({ mime }) !== "other")
    return { "content-type": mime };
  const named =
    mime !== null && (isInert({ mime }) || mime === "image/svg+xml");
  return {
    "content-type": named ? mime : "application/octet-stream",
    "content-disposition": "attachment",
    ...sandboxed,
  };
};

/** A blob, or the part of it that a player asks for. */
export const blobResponse = Effect.fnUntraced(function* (
  visit: Visit,
  sha256: string,
  mime: string | null,
) {
  const blobs = yield* Blobs;
  const size = yield* blobs.size(sha256);
  if (size === undefined) return yield* lostBlob(sha256);
  const cached = caching(sha256);
  if (isCurrent(visit, cached))
    return Response.empty({ status: 304, headers: cached });
  const unchanged = (visit.headers["if-range"] ?? cached.etag) === cached.etag;
  const asked = unchanged ? rangeAsked(visit.headers.range, size) : "whole";
  if (asked === "beyond") {
    const headers = { "content-range": `bytes */${size}` };
    return Response.empty({ status: 416, headers });
  }
  const range = asked === "whole" ? undefined : asked;
  const source = yield* openBlob(blobs, sha256, range);
  return Response.raw(source, {
    status: range ? 206 : 200,
    headers: {
      ...presentation(mime),
      ...cached,
      "accept-ranges": "bytes",
      "content-length": String(range ? range.end - range.start + 1 : size),
      ...(range && {
        "content-range": `bytes ${range.start}-${range.end}/${size}`,
      }),
    },
  });
});

const serveBlob: BytesRoute["bytes"] = (visit) =>
  Effect.flatMap(fileOf(visit), ({ file }) =>
    blobResponse(visit, file.sha256, file.mime),
  );

export const blobRoutes: ReadonlyArray<BytesRoute> = [
  {
    path: "/blob/{sha256}",
    summary: "A file's bytes, whole or by range",
    bytes: serveBlob,
  },
  {
    path: "/blob/{sha256}/{name}",
    summary: "A file's bytes, under a name to save them by",
    bytes: serveBlob,
  },
];

const blank = `<svg xmlns="http://www.w3.org/2000/svg" width="160" height="120" fill="none" stroke="#888" stroke-width="3" stroke-linejoin="round"><path d="M0 0h160v120H0z" fill="#8882" stroke="none"/><path d="M50 37h60v46H50zm0 40 19-19 14 14 9-9 18 17"/></svg>`;

const failuresKept = 10_000;

// A picture that cannot be decoded may take a minute to say so each time.
const failed = new Set<string>();

/** A WebP that `make` makes of `sources`; nothing if it cannot. */
const madeResponse = Effect.fnUntraced(function* (
  visit: Visit,
  tag: string,
  sources: unknown,
  make: Serving<Uint8Array | undefined>,
) {
  const cached = caching(tag);
  if (isCurrent(visit, cached))
    return Response.empty({ status: 304, headers: cached });
  const attempt = digest([tag, sources]);
  const bytes = !failed.has(attempt) && (yield* make);
  if (bytes) {
    const contentType = "image/webp";
    return Response.uint8Array(bytes, { contentType, headers: cached });
  }
  if (failed.size >= failuresKept) failed.clear();
  failed.add(attempt);
  return undefined;
});

export const thumbnailResponse = (visit: Visit, file: StoredFile) =>
  Effect.map(
    madeResponse(
      visit,
      `${file.sha256}-thumbnail`,
      file.thumbnail,
      cachedThumbnail(file),
    ),
    (made) =>
      made ??
      Response.text(blank, {
        contentType: "image/svg+xml",
        headers: sandboxed,
      }),
  );

export const thumbnailRoute: BytesRoute = {
  path: "/thumbnail/{sha256}",
  summary: "A file's thumbnail, or a blank if none can be made",
  bytes: (visit) =>
    Effect.flatMap(fileOf(visit), ({ file }) => thumbnailResponse(visit, file)),
};

export const animationRoute: BytesRoute = {
  path: "/animation/{sha256}",
  summary: "A ugoira as an animated picture, or else its thumbnail",
  bytes: Effect.fnUntraced(function* (visit) {
    const { file, post } = yield* fileOf(visit);
    const tag = `${file.sha256}-animation`;
    const made = isUgoira(file, post)
      ? yield* madeResponse(
          visit,
          tag,
          post.details.frameDelays,
          cachedAnimation(file, post),
        )
      : undefined;
    return made ?? (yield* thumbnailResponse(visit, file));
  }),
};
