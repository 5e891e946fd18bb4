import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type {
  BoardView,
  Entries,
  Entry,
  Exporter,
  ExportRequest,
  SiteRequest,
} from "../../../core/adapter/exporter.ts";
import type { Losses } from "../../../core/adapter/losses.ts";
import { earlierCollections } from "../../../core/archive/collections.ts";
import { numberKey } from "../../../core/archive/tables.ts";
import { backedUpCollections } from "../../../core/export/collections.ts";
import { withHeldBytes } from "../../../core/export/held-bytes.ts";
import { sha256Of } from "../../../core/export/members.ts";
import { gapsOfCopy } from "../../../core/export/pack-gaps.ts";
import {
  boardFolder,
  collectionRecord,
  headerName,
  headerOf,
  marksName,
  mediaOf,
  recordsOf,
  siteHeaderOf,
} from "../../../core/export/pack-layout.ts";
import { openSince, type Piece } from "../../../core/import/earlier-pack.ts";
import { boardRef } from "../../../core/model/board.ts";
import type { Collection } from "../../../core/model/collection.ts";
import type { FullThread } from "../../../core/model/thread.ts";

type PackPiece = Piece & { readonly entry: Entry };

const markIn = (folder: string, text: string) =>
  sha256Of(folder + text).slice(0, 16);

/** A thread's records, then each use of a blob, so that any one can be left out. */
const piecesOf = (thread: FullThread, folder: string): PackPiece[] => {
  const markOf = (text: string) => markIn(folder, text);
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
    entry: { ...record, path: folder + record.path, mtime: thread.bumped },
  }));
  return [...records, ...uses];
};

/** Every version of a board's pools and galleries. With `--where`, of those that have a chosen thread. */
const collectionPieces = (view: BoardView, folder: string) => {
  const ref = boardRef(view.board);
  const versionsOf = (current: Collection) =>
    Stream.concat(
      Stream.succeed(current),
      earlierCollections.values(numberKey(ref, current.id)),
    );
  return Stream.flatMap(backedUpCollections(view), (current) =>
    Stream.map(versionsOf(current), (version): PackPiece[] => {
      const { path, text } = collectionRecord(version, JSON.stringify);
      const entry = { path: folder + path, text, mtime: version.seen };
      const mark = markIn(folder, text);
      return [{ mark, changed: current.seen, blobs: [], entry }];
    }),
  );
};

const headerEntry = (folder: string, header: object): Entry => ({
  path: folder + headerName,
  text: `${JSON.stringify(header, null, 2)}\n`,
});

const packEntries = (
  { boards, options }: SiteRequest,
  folderOf: (board: string) => string,
): Entries => {
  const pieces = (told: (board: ExportRequest) => Losses | undefined) =>
    Stream.flatMap(Stream.fromIterable(boards), (board) =>
      Stream.mapEffect(board.view.threads, (thread) =>
        Effect.map(withHeldBytes(thread, told(board)), (held) =>
          piecesOf(held, folderOf(held.board)),
        ),
      ).pipe(
        Stream.concat(
          collectionPieces(board.view, folderOf(board.view.board.id)),
        ),
      ),
    );
  const headers = Stream.mapEffect(Stream.fromIterable(boards), ({ view }) =>
    Effect.map(gapsOfCopy(boardRef(view.board)), (gaps) =>
      headerEntry(folderOf(view.board.id), {
        ...headerOf(view, options.since !== undefined),
        gaps,
      }),
    ),
  );
  // The marks come first, so that `--since` need not read through the media.
  const marks: Entry = {
    path: marksName,
    chunks: Stream.map(
      pieces(() => undefined),
      (all) => all.map(({ mark }) => `${mark}\n`).join(""),
    ),
  };
  const opening = Stream.concat(headers, Stream.make(marks));
  return Stream.unwrapScoped(
    Effect.map(openSince(options.since ?? []), (isNew) =>
      pieces(({ losses }) => losses).pipe(
        Stream.mapConcatEffect((all) => Effect.filter(all, isNew)),
        Stream.map(({ entry }) => entry),
        (rest) => Stream.concat(opening, rest),
      ),
    ),
  );
};

export const exporter: Exporter = {
  entries: (request) =>
    packEntries({ ...request, boards: [request] }, () => ""),
  site: (request) => {
    const ids = request.boards.map(({ view }) => view.board.id);
    return Stream.concat(
      Stream.make(headerEntry("", siteHeaderOf(ids))),
      packEntries(request, boardFolder),
    );
  },
};
