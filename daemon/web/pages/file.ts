import { buffer } from "node:stream/consumers";
import * as Chunk from "effect/Chunk";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import {
  filePage,
  type Use,
} from "../../../adapters/formats/html/file-page.ts";
import { Blobs } from "../../../core/archive/blobs.ts";
import { onDisk } from "../../../core/base/disk.ts";
import { intensitiesOf } from "../../../core/media/measure-blobs.ts";
import { type Match, similarTo } from "../../../core/media/similar.ts";
import type { StoredFile } from "../../../core/model/file.ts";
import { blobPath, filePath, thumbnailPath } from "../addresses.ts";
import { postJson } from "../records.ts";
import {
  type Audience,
  type PageRoute,
  pagingOf,
  pagingQuery,
} from "../route.ts";
import {
  listOf,
  named,
  objectOf,
  orNull,
  paged,
  text,
  whole,
} from "../schemas.ts";
import { fileOf, firstUse, surroundingsOf, usesOf } from "../visible.ts";

const textShown = 100_000;

/** The start of a file that is text, such as a paste. */
const textOf = Effect.fnUntraced(function* (file: StoredFile) {
  const mayBeText = file.mime === null || file.mime.startsWith("text/");
  if (!mayBeText || file.size === 0) return undefined;
  const range = { start: 0, end: Math.min(file.size, textShown) - 1 };
  const source = yield* (yield* Blobs).read(file.sha256, range);
  const bytes = yield* onDisk(`blob ${file.sha256}`, () => buffer(source));
  if (bytes.includes(0)) return undefined;
  return bytes.toString() + (file.size > textShown ? "\n…" : "");
});

const similarShown = 24;

/** More are asked for than are shown, since some may be hidden. */
export const similarAsked = { limit: 200 };

/** The nearest of some pictures that the audience may see. */
export const visibleAmong = Effect.fnUntraced(function* (
  matches: ReadonlyArray<Match>,
  audience: Audience,
) {
  const shown: Use[] = [];
  for (const { sha256 } of matches) {
    const use = yield* firstUse(sha256, audience);
    if (use?.file.sha256 === sha256 && shown.push(use) === similarShown) break;
  }
  return shown;
});

/** The pictures that look like this one; nothing if it is no picture. */
const similarFiles = Effect.fnUntraced(function* (
  file: StoredFile,
  audience: Audience,
) {
  const picture = file.mime?.startsWith("image/");
  if (!picture || !(yield* intensitiesOf(file.sha256))) return undefined;
  const matches = yield* similarTo(file.sha256, similarAsked);
  return yield* visibleAmong(matches, audience);
});

export const fileJson = (file: StoredFile) => ({
  sha256: file.sha256,
  md5: file.md5,
  name: file.name,
  mime: file.mime,
  size: file.size,
  width: file.width,
  height: file.height,
  duration: file.duration,
  page: filePath(file),
  url: blobPath(file),
  thumbnail: thumbnailPath(file) ?? null,
});

export const fileSchema = objectOf({
  sha256: text,
  md5: text,
  name: text,
  mime: orNull(text),
  size: whole,
  page: text,
  url: text,
  thumbnail: orNull(text),
});

export const fileRoute: PageRoute = {
  path: "/file/{sha256}",
  summary: "A file, the posts that have it, and similar pictures",
  query: pagingQuery,
  schema: objectOf({
    file: fileSchema,
    posts: listOf(named("Post")),
    similar: listOf(fileSchema),
    ...paged,
  }),
  page: Effect.fnUntraced(function* (visit) {
    const first = yield* fileOf(visit);
    const { file } = first;
    const { page, offset, limit, pager } = yield* pagingOf(visit, 30);
    const listed = yield* usesOf(file.sha256, visit).pipe(
      Stream.drop(offset),
      Stream.take(limit + 1),
      Stream.runCollect,
    );
    const uses = Chunk.toArray(Chunk.take(listed, limit));
    const more = listed.length > limit;
    const { far, links } = yield* surroundingsOf(uses, visit);
    const similar = yield* similarFiles(file, visit);
    const content = yield* textOf(file);
    return {
      links,
      html: (setting) =>
        filePage(setting, {
          first,
          text: content,
          uses,
          far,
          pages: pager(more),
          similar,
        }),
      json: () => ({
        file: fileJson(file),
        page,
        more,
        posts: uses.map((use) => postJson(use, visit)),
        similar: (similar ?? []).map((use) => fileJson(use.file)),
      }),
    };
  }),
};
