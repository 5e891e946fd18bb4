import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type {
  Entry,
  Exporter,
  ExportRequest,
} from "../../../core/adapter/exporter.ts";
import { shownCollections } from "../../../core/export/collections.ts";
import {
  collectionRecord,
  hashInPath,
  headerName,
  headerOf,
  mediaOf,
  recordsOf,
} from "../../../core/export/pack-layout.ts";
import { inScratch, openSpill } from "../../../core/export/spill.ts";
import type { FullThread } from "../../../core/model/thread.ts";
import { exporter as site } from "../html/exporter.ts";
import { stableView } from "./stable-view.ts";

const byKey = (_: string, value: unknown): unknown =>
  typeof value === "object" && value !== null && !Array.isArray(value)
    ? Object.fromEntries(
        Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)),
      )
    : value;

/** The same text for the same value, whichever way it came into the archive. */
const canonicalJson = (value: unknown): string => JSON.stringify(value, byKey);

/** By the last two digits of its thread, so a new post rewrites only small folders. */
const spread = (path: string): string => {
  const name = path.slice("records/".length);
  const digits = name.slice(0, name.indexOf("-")).padStart(2, "0");
  return `records/${digits.at(-2)}/${digits.at(-1)}/${name}`;
};

const start = Effect.fnUntraced(function* (request: ExportRequest) {
  const view = stableView(request.view);
  const placed = yield* openSpill();
  const note = (entry: Entry) =>
    "blob" in entry && hashInPath(entry.path) === entry.blob
      ? inScratch(() => placed.set(entry.blob))
      : Effect.void;
  // Made thumbnails, the site's address and the known gaps differ from one archive to the next.
  const options = { thumbnails: ["none"] };
  const pages = site.entries({ view, options, losses: request.losses });
  // Under any other name, or none, a gateway might serve one as a page.
  const unplaced = (thread: FullThread) =>
    thread.posts
      .flatMap((post) => post.files.flatMap(mediaOf))
      .filter(({ blob }) => !placed.has(blob))
      .map(({ blob, path }) => ({
        blob,
        path: path.replace(/(\.\w+)?$/, ".txt"),
      }));
  const records = Stream.mapConcat(view.threads, (thread): Entry[] => [
    ...recordsOf(thread, canonicalJson).map(({ path, text }) => ({
      path: spread(path),
      text,
    })),
    ...unplaced(thread),
  ]);
  const collections = Stream.map(shownCollections(view), (one) =>
    collectionRecord(
      view.includeDeleted ? one : { ...one, state: "live", seen: 0 },
      canonicalJson,
    ),
  );
  const header = `${canonicalJson(headerOf(view, false))}\n`;
  return Stream.tap(pages, note).pipe(
    Stream.concat(records),
    Stream.concat(collections),
    Stream.concat(Stream.succeed({ path: headerName, text: header })),
  );
});

export const exporter: Exporter = {
  entries: (request) => Stream.unwrapScoped(start(request)),
};
