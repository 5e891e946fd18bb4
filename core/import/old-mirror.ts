import { lstat, readFile, realpath } from "node:fs/promises";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { ThreadRead } from "../adapter/importer.ts";
import { makeLosses } from "../adapter/losses.ts";
import { diskError, onDisk } from "../base/disk.ts";
import { failure } from "../base/error.ts";
import { progress } from "../base/reporter.ts";
import { Configuration } from "../config/configuration.ts";
import { layerSettings } from "../config/layers.ts";
import type { Settings } from "../config/schema.ts";
import { maxRecordBytes } from "../export/pack-layout.ts";
import { mergeThread } from "../mirror/merge-thread.ts";
import type { BoardRef } from "../model/board.ts";
import { isTooDeep } from "./decode.ts";
import { chooseBoard, openBoard, type Renaming } from "./destination.ts";
import { makeCopyMerger } from "./merge-copy.ts";
import { withOldFiles } from "./old-files.ts";
import {
  findBoards,
  native,
  type OldBoard,
  type OldThread,
  readable,
} from "./old-folders.ts";
import { undated } from "./unite-thread.ts";

export type OldSource = Pick<Settings, "fields" | "paths"> & {
  readonly board: string;
  readonly addresses: ReadonlyArray<string>;
};

export type OldRead = ThreadRead & { readonly engine: string };

/** Reads what an engine served, whichever engine it was. */
export interface OldReader {
  readonly thread: (
    saved: { readonly json: unknown; readonly page?: string },
    source: OldSource,
  ) => OldRead | undefined;
  /** By number, the threads in a catalog, each with what it shows of it as JSON. */
  readonly catalog: (json: unknown, source: OldSource) => Map<string, unknown>;
}

const readText = (path: string | undefined) =>
  onDisk(readable(path ?? ""), async () => {
    if (path === undefined) return undefined;
    const stats = await lstat(native(path)).catch(() => undefined);
    if (!stats?.isFile() || stats.size > maxRecordBytes) return undefined;
    return new TextDecoder().decode(await readFile(native(path)));
  });

/** Nothing for an error page or for cut JSON. */
const readJson = (path: string | undefined) =>
  Effect.map(readText(path), (text): unknown => {
    try {
      const value: unknown = JSON.parse(text ?? "");
      return isTooDeep(value) ? undefined : value;
    } catch {
      return undefined;
    }
  });

const threadOf = (ref: BoardRef, { thread }: OldRead, listed: boolean) => {
  const at = { ...ref, id: thread.id, time: thread.posts[0]?.time ?? 0 };
  const read = undated(mergeThread(at, undefined, thread, 0));
  return listed || read.state !== "live"
    ? read
    : { ...read, state: "gone" as const };
};

const importBoard = Effect.fnUntraced(function* (
  reader: OldReader,
  top: string,
  board: OldBoard,
  renaming: Renaming,
) {
  const from = { name: board.site, engine: "", url: board.url };
  const ref = yield* chooseBoard(from, board.id, renaming);
  const config = yield* Configuration;
  const { fields, paths } = layerSettings(
    config,
    { ...from, name: ref.site },
    {},
    ref.board,
  );
  const addresses = board.url === null ? [] : [board.url];
  const source = { board: board.id, addresses, fields, paths };
  const catalog = reader.catalog(
    yield* readJson(join(board.path, "catalog.json")),
    source,
  );
  const saved = new Set(board.threads.map(({ id }) => id));
  const threads: OldThread[] = board.threads.concat(
    [...catalog.keys()].filter((id) => !saved.has(id)).map((id) => ({ id })),
  );
  const losses = makeLosses();

  const read = Effect.fnUntraced(function* (old: OldThread) {
    const whole = reader.thread(
      { json: yield* readJson(old.json), page: yield* readText(old.page) },
      source,
    );
    if (whole) return whole;
    const opening = reader.thread({ json: catalog.get(old.id) }, source);
    const fate = opening ? "only its opening post is kept" : "left out";
    losses.add(`a thread that is not saved or cannot be read, ${fate}`, old.id);
    return opening;
  });

  const merger = yield* makeCopyMerger(ref);
  const { sums } = merger;
  const take = Effect.fnUntraced(function* (old: OldThread, done: number) {
    yield* progress({ label: sums.board, done, total: threads.length });
    const found = yield* read(old);
    if (found === undefined) return;
    if (sums.threads === 0 || found.board) {
      const info = { ...found.board, id: ref.board };
      yield* openBoard(ref, { ...from, engine: found.engine }, info);
    }
    const listed = catalog.size === 0 || catalog.has(old.id);
    const { thread, staged } = yield* withOldFiles(
      threadOf(ref, found, listed),
      { old, board, top },
      losses,
    );
    yield* merger.merge(thread, (hash) => staged.get(hash));
    sums.threads += 1;
  }, Effect.scoped);
  yield* Effect.forEach(threads, take, { discard: true });
  return { ...sums, losses: losses.list() };
});

/** Merges every board that BUMP or wget saved at or below `folder`, which is only read. */
export const importOldMirror = Effect.fnUntraced(function* (
  reader: OldReader,
  folder: string,
  renaming: Renaming,
) {
  const top = yield* onDisk(folder, () => realpath(folder, "latin1"));
  const boards = Stream.suspend(() =>
    Stream.fromAsyncIterable(findBoards(top), (cause) =>
      diskError(folder, cause),
    ),
  );
  if (renaming.board && (yield* Stream.runCount(boards)) > 1) {
    return yield* failure(
      "usage",
      "it holds several boards, and --board names one. Give one board's own folder.",
    );
  }
  const results = yield* Stream.runCollect(
    Stream.mapEffect(boards, (board) =>
      importBoard(reader, top, board, renaming),
    ),
  );
  if ([...results].some(({ threads }) => threads > 0)) return [...results];
  return yield* failure(
    "not-found",
    "it holds no thread of vichan, LynxChan or jschan that can be read. bump looks for <board>/threads/<subject>_<number>/<number>.json, <board>/res/<number>.json or .html, and <board>/thread/<number>.json.",
  );
});
