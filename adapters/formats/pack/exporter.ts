import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { Entry, Exporter } from "../../../core/adapter/exporter.ts";
import type { Losses } from "../../../core/adapter/losses.ts";
import { withHeldBytes } from "../../../core/export/held-bytes.ts";
import { sha256Of } from "../../../core/export/members.ts";
import {
  headerName,
  headerOf,
  marksName,
  mediaOf,
  recordsOf,
} from "../../../core/export/pack-layout.ts";
import { openSince, type Piece } from "../../../core/import/earlier-pack.ts";
import type { FullThread } from "../../../core/model/thread.ts";

const markOf = (text: string): string => sha256Of(text).slice(0, 16);

/** A thread's records, then each use of a blob, so that any one can be left out. */
const piecesOf = (thread: FullThread): Array<Piece & { entry: Entry }> => {
  const uses = thread.posts.flatMap((post) =>
    post.files.flatMap(mediaOf).map((media) => ({
      mark: markOf(JSON.stringify([thread.id, post.id, post.time, media.blob])),
      changed: Math.max(post.seen, post.stateSince),
      blobs: [media.blob],
      entry: { ...media, mtime: post.time },
    })),
  );
  const changed = thread.posts.reduce(
    (last, post) => Math.max(last, post.seen, post.stateSince),
    thread.stateSince,
  );
  const records = recordsOf(thread, JSON.stringify).map((record) => ({
    mark: markOf(record.text),
    changed,
    blobs: uses.flatMap((use) => use.blobs),
    entry: { ...record, mtime: thread.bumped },
  }));
  return [...records, ...uses];
};

export const exporter: Exporter = {
  entries: ({ view, options, losses }) => {
    const pieces = (told?: Losses) =>
      Stream.mapEffect(view.threads, (thread) =>
        Effect.map(withHeldBytes(thread, told), piecesOf),
      );
    const header = headerOf(view, options.since !== undefined);
    // The marks come first, so that `--since` need not read through the media.
    const opening = Stream.make<Entry[]>(
      { path: headerName, text: `${JSON.stringify(header, null, 2)}\n` },
      {
        path: marksName,
        chunks: Stream.map(pieces(), (all) =>
          all.map(({ mark }) => `${mark}\n`).join(""),
        ),
      },
    );
    return Stream.unwrapScoped(
      Effect.map(openSince(options.since ?? []), (isNew) =>
        pieces(losses).pipe(
          Stream.mapConcatEffect((all) => Effect.filter(all, isNew)),
          Stream.map(({ entry }) => entry),
          (rest) => Stream.concat(opening, rest),
        ),
      ),
    );
  },
};
