import { realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { makeLosses } from "../adapter/losses.ts";
import { diskError, onDisk } from "../base/disk.ts";
import { failure } from "../base/error.ts";
import { progress, warn } from "../base/reporter.ts";
import { mergeThread } from "../mirror/merge-thread.ts";
import type { BoardRef } from "../model/board.ts";
import { isTooDeep } from "./decode.ts";
import { chooseBoard, openBoard, type Renaming } from "./destination.ts";
import { makeCopyMerger } from "./merge-copy.ts";
import { withOldFiles } from "./old-files.ts";
import {
  boardOfPage,
  findBoards,
  type OldBoard,
  type OldThread,
} from "./old-folders.ts";
import { holdsThreads, locatedBoard, surveyPages } from "./old-pages.ts";
import {
  type OldRead,
  type OldReader,
  readText,
  sourceOf,
} from "./old-reader.ts";
import { undated } from "./unite-thread.ts";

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
  const source = yield* sourceOf(board, ref);
  const catalog = reader.catalog(
    yield* readJson(join(board.path, "catalog.json")),
    source,
  );
  const pages = yield* surveyPages(reader, board, source);
  const saved = new Set(board.threads.map(({ id }) => id));
  const threads: OldThread[] = board.threads.concat(
    [...new Set([...catalog.keys(), ...pages.ids])]
      .filter((id) => !saved.has(id))
      .map((id) => ({ id })),
  );
  const losses = makeLosses();

  const read = Effect.fnUntraced(function* (old: OldThread) {
    const json = yield* readJson(old.json);
    const whole =
      json === undefined
        ? undefined
        : reader.thread({ json, page: yield* readText(old.page) }, source);
    if (whole) return whole;
    const shown = yield* pages.thread(old);
    const { gaps = [], posts = [] } = shown?.thread ?? {};
    if (gaps.length > 0 || posts.some(({ problem, cut }) => problem || cut))
      losses.add("a thread that is saved or understood only in part", old.id);
    if (shown) return shown;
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
  for (const sentence of pages.assumed())
    yield* warn(`${sums.board}: ${sentence}`);
  return { ...sums, losses: losses.list() };
});

/** Merges one saved page, or every board that BUMP or wget saved in a folder. It is only read. */
export const importOldMirror = Effect.fnUntraced(function* (
  reader: OldReader,
  folder: string,
  renaming: Renaming,
) {
  const given = yield* onDisk(folder, () => realpath(folder, "latin1"));
  const isPage = (yield* onDisk(folder, () => stat(folder))).isFile();
  const page = isPage ? boardOfPage(given) : undefined;
  // A page may lie among the user's other files, which its links must not reach.
  const top = page ? join(page.path, "src") : given;
  const candidates = page
    ? Stream.make(page)
    : Stream.fromAsyncIterable(findBoards(top), (cause) =>
        diskError(folder, cause),
      );
  const boards = yield* candidates.pipe(
    Stream.mapEffect((board) => locatedBoard(reader, board, renaming)),
    Stream.filterEffect((board) => holdsThreads(reader, board, renaming)),
    Stream.runCollect,
  );
  const names = new Set([...boards].map(({ site, id }) => `${site}/${id}`));
  if (renaming.board && names.size > 1) {
    return yield* failure(
      "usage",
      "it holds several boards, and --board names one. Give one board's own folder.",
    );
  }
  const results = yield* Effect.forEach(boards, (board) =>
    importBoard(reader, top, board, renaming),
  );
  if (results.some(({ threads }) => threads > 0)) return results;
  return yield* failure(
    "not-found",
    `it holds no thread that can be read. bump looks for <board>/threads/<subject>_<number>/<number>.json, <board>/res/<number>.json, <board>/thread/<number>.json, and pages of ${reader.engines.join(", ")}. For a fork, give --site with a site that has a "pageLayout" in sites.json.`,
  );
});
