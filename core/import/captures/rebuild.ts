import * as Effect from "effect/Effect";
import * as Either from "effect/Either";
import * as Stream from "effect/Stream";
import { makeLosses } from "../../adapter/losses.ts";
import { knownSites, nameForRoot } from "../../archive/known-sites.ts";
import { boardThreads } from "../../archive/read.ts";
import { checked } from "../../base/checked.ts";
import { type BumpError, failure } from "../../base/error.ts";
import { progress, warn } from "../../base/reporter.ts";
import { absent, notInCopy } from "../../export/pack-layout.ts";
import { mergeThread } from "../../mirror/merge-thread.ts";
import { type BoardRef, boardName } from "../../model/board.ts";
import { isThumbnailOnly } from "../../model/file.ts";
import { type FullThread, filesIn, mapFiles } from "../../model/thread.ts";
import { chooseBoard, openBoard, type Renaming } from "../destination.ts";
import { makeCopyMerger } from "../merge-copy.ts";
import { type OldRead, sourceOf } from "../old-reader.ts";
import { type Absence, openFates } from "./fates.ts";
import { type FindFile, withCapturedFiles } from "./files.ts";
import type {
  BoardPlace,
  CapturedPage,
  CaptureReader,
  Shown,
} from "./reader.ts";

export const oneBoardOnly = failure(
  "usage",
  "Several boards were captured, and --board names one. Leave it out.",
);

/** A query can hold a visitor's key, and only these name a page. */
const withoutKeys = (address: string): string => {
  const { origin, pathname, searchParams } = new URL(address);
  const kept = [...searchParams].filter(([name]) =>
    /^(?:res|thread|page|page_num)$/.test(name),
  );
  return origin + pathname + (kept[0] ? `?${new URLSearchParams(kept)}` : "");
};

/** The thread as of its capture. */
const threadOf = (
  ref: BoardRef,
  { thread }: OldRead,
  page: CapturedPage,
): FullThread => {
  const { kind, name, time } = page;
  const origin = { kind, name, url: withoutKeys(page.url), time };
  const posts = thread.posts.map((post) => ({ ...post, origin }));
  const at = { ...ref, id: thread.id, time: posts[0]?.time ?? 0 };
  const read = mergeThread(at, undefined, { ...thread, posts }, time);
  const omitted = (thread.gaps ?? [])
    .filter((gap) => gap.kind === "posts" && gap.post === undefined)
    .reduce((sum, { amount = 1 }) => sum + amount, 0);
  // A cache's old copy knows nothing of what was posted since.
  const written = Date.parse(page.modified ?? "");
  const isWhole =
    thread.extent === "whole" &&
    !thread.gaps?.length &&
    posts.every(({ problem }) => !problem);
  return {
    ...mapFiles(read, (file) => (file.urls.length > 0 ? absent(file) : file)),
    ...(isWhole && {
      wholeAt: written > at.time && written < time ? written : time,
    }),
    listedPosts: Math.max(
      posts.length + omitted,
      isWhole ? 0 : (thread.listed?.replies ?? 0) + 1,
    ),
  };
};

/** Merges one board's captures, in any order: first its pages, then their files. */
export const openRebuild = Effect.fnUntraced(function* (
  reader: CaptureReader,
  { root, board }: BoardPlace,
  renaming: Renaming,
) {
  const { host, pathname } = new URL(root);
  const site = pathname === "/" ? host : nameForRoot(root, yield* knownSites);
  const from = { name: site, engine: "", url: root };
  // Most folders of a crawl are no boards, so a refusal waits for a thread.
  const chosen = yield* Effect.either(chooseBoard(from, board, renaming));
  const ref = Either.getOrElse(chosen, () => ({ site, board }));
  const source = yield* sourceOf({ id: board, url: root }, ref);
  const pages = reader.open(source);
  const name = boardName(ref);
  const merger = yield* makeCopyMerger(ref);
  const fates = openFates(ref);
  const losses = makeLosses();
  const ids = new Set<string>();
  let isTitled = false;

  /** Gives the threads that the page shows: none, if it is parked or a challenge. */
  const take = Effect.fnUntraced(function* (page: CapturedPage) {
    const threads: FullThread[] = [];
    const shown = yield* checked(() => pages.threads(page));
    for (const read of shown) {
      yield* chosen;
      if (ids.size === 0 || (read.board && !isTitled)) {
        const info = { ...read.board, id: ref.board };
        yield* openBoard(ref, { ...from, engine: read.engine }, info);
        isTitled = read.board !== undefined;
      }
      const thread = threadOf(ref, read, page);
      yield* merger.merge(thread, () => undefined);
      ids.add(thread.id);
      threads.push(thread);
    }
    const { place, time } = page;
    if (threads.some(({ id }) => id === place.thread))
      yield* fates.noteServed(place, time);
    yield* fates.noteListing({ time, threads: reader.ranked(place, shown) });
    return threads;
  });

  /** Judges the threads by their 404s, once the pages are in. */
  const settle = (absences: Stream.Stream<Absence, BumpError>) =>
    Effect.zipRight(
      Stream.runForEach(Stream.grouped(absences, 500), fates.noteAbsences),
      fates.settle(losses),
    );

  /** Looks for every file that the board lacks, whichever copy listed it. */
  const finish = Effect.fnUntraced(function* (find: FindFile) {
    const bases = [source.mediaUrl?.replace(/\/?$/, "/") ?? [], root].flat();
    let [absentFiles, done] = [0, 0];
    const fill = Effect.fnUntraced(function* (held: FullThread) {
      yield* progress({ label: `${name}: files, by thread`, done: done++ });
      const found = yield* withCapturedFiles(held, bases, find, losses);
      const { thread, staged } = found;
      if (staged.size > 0)
        yield* merger.merge(thread, (sha) => staged.get(sha));
      absentFiles += filesIn(thread).filter(
        (file) => file.reason === notInCopy && !file.removed,
      ).length;
      for (const { id, cut, files } of thread.posts) {
        if (cut) losses.add("a post whose text is cut short", id);
        for (const _ of files.filter(isThumbnailOnly))
          losses.add("a file of which only the thumbnail survives", id);
      }
      if (held.wholeAt === undefined && ids.has(held.id))
        losses.add("a thread of which no whole copy was captured", held.id);
    }, Effect.scoped);
    yield* Stream.runForEach(boardThreads(ref), fill);
    for (const sentence of pages.assumed()) yield* warn(`${name}: ${sentence}`);
    const sums = { ...merger.sums, threads: ids.size, absentFiles };
    return { ...sums, losses: losses.list() };
  });

  return {
    ref,
    name,
    refusal: Either.isLeft(chosen) ? chosen.left : undefined,
    survey: (page: Shown) => checked(() => pages.showsThreads(page)),
    take,
    settle,
    finish,
  };
});

export type Rebuild = Effect.Effect.Success<ReturnType<typeof openRebuild>>;
