import { hash } from "node:crypto";
import * as Effect from "effect/Effect";
import * as Either from "effect/Either";
import { picturePage } from "../../../adapters/formats/html/search-page.ts";
import { failure } from "../../../core/base/error.ts";
import { formatBytes } from "../../../core/base/units.ts";
import { measureBytes } from "../../../core/media/measure.ts";
import { findSimilar } from "../../../core/media/similar.ts";
import { any, label, newestFirst } from "../../../core/query/query.ts";
import { searchPosts } from "../../../core/search/search.ts";
import { withQuery } from "../addresses.ts";
import { postJson } from "../records.ts";
import type { PageRoute, Visit } from "../route.ts";
import { flag, listOf, named, objectOf, orNull, text } from "../schemas.ts";
import { surroundingsOf } from "../visible.ts";
import { fileJson, fileSchema, similarAsked, visibleAmong } from "./file.ts";

const limits = { bytes: 16 << 20, pixels: 25_000_000, seconds: 10 };
const secondsInAll = 60;

export const pictureSearch = {
  action: "/search/picture",
  limit: formatBytes(limits.bytes).replace(".0", ""),
};

/** Each upload is held in memory, and decoding one takes many times its size. */
const uploads = Effect.unsafeMakeSemaphore(2);
const decoding = Effect.unsafeMakeSemaphore(1);

/** All that is taken from the picture: its hashes and its measures. */
const examine = Effect.fnUntraced(
  function* (upload: NonNullable<Visit["upload"]>) {
    const bytes = yield* upload(limits.bytes);
    // Sites list the hash of an upload, which need not be the file that they serve.
    const hashes = ["sha256", "md5", "sha512"].map((kind) =>
      hash(kind, bytes, "hex"),
    );
    // The decoder goes on when a reader leaves, so it keeps its turn.
    const measured = yield* decoding.withPermits(1)(
      Effect.uninterruptible(Effect.either(measureBytes(bytes, limits))),
    );
    return { hashes, measured };
  },
  uploads.withPermits(1),
  Effect.timeoutFail({
    duration: secondsInAll * 1000,
    onTimeout: () =>
      failure(
        "usage",
        `The picture was not read within ${secondsInAll} seconds. Try again, or with a smaller copy.`,
      ),
  }),
);

const findUpload = Effect.fnUntraced(function* (visit: Visit) {
  if (visit.upload === undefined) return undefined;
  const { hashes, measured } = yield* examine(visit.upload);
  const condition = any(hashes.map((one) => label("hash", one)));
  const { hits, more } = yield* searchPosts(
    { condition, order: newestFirst },
    { public: !visit.includeDeleted, offset: 0, limit: 30 },
  );
  const matches = Either.isRight(measured)
    ? yield* findSimilar(measured.right, similarAsked)
    : [];
  const others = matches.filter(({ sha256 }) => !hashes.includes(sha256));
  return {
    sha256: hashes[0],
    hits,
    all: more ? withQuery("/search", { q: `hash:${hashes}` }) : undefined,
    similar: yield* visibleAmong(others, visit),
    problem: Either.isLeft(measured) ? measured.left.message : undefined,
  };
});

export const pictureSearchRoute: PageRoute = {
  path: pictureSearch.action,
  summary: "The posts that have an uploaded file, and similar pictures",
  upload: `A file of up to ${pictureSearch.limit}. It is not kept.`,
  schema: objectOf({
    sha256: orNull(text),
    posts: listOf(named("Post")),
    more: flag,
    similar: listOf(fileSchema),
    problem: orNull(text),
  }),
  page: Effect.fnUntraced(function* (visit) {
    const found = yield* findUpload(visit);
    const { far, links } = yield* surroundingsOf(found?.hits ?? [], visit);
    return {
      links,
      html: (setting) =>
        picturePage(setting, pictureSearch, found && { ...found, far }),
      json: () => ({
        sha256: found?.sha256 ?? null,
        posts: found?.hits.map((hit) => postJson(hit, visit)) ?? [],
        more: found?.all !== undefined,
        similar: found?.similar.map((use) => fileJson(use.file)) ?? [],
        problem: found?.problem ?? null,
      }),
    };
  }),
};
