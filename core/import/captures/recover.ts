import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { boardCounts } from "../../archive/counts.ts";
import { ArchiveFolder } from "../../archive/folder.ts";
import { commit } from "../../archive/table.ts";
import { makeTurns } from "../../archive/turns.ts";
import { digest } from "../../base/digest.ts";
import { type BumpError, failure, isLocalFault } from "../../base/error.ts";
import { excerpt } from "../../base/printable.ts";
import { progress, warn } from "../../base/reporter.ts";
import { inScratch } from "../../export/spill.ts";
import { notes } from "../../net/client.ts";
import type { Renaming } from "../destination.ts";
import { addressKey, openCaptureList } from "./capture-list.ts";
import type { Listed } from "./cdx.ts";
import type { FindFile } from "./files.ts";
import type { BoardPlace, CaptureReader, Place } from "./reader.ts";
import { oneBoardOnly, openRebuild, type Rebuild } from "./rebuild.ts";
import { openWayback } from "./wayback.ts";

const failuresInARow = 10;
/** Posts could name any number of them, and each costs a slow request. */
const maxFileFolders = 20;

/** Lists what a web archive holds of a site, a board or a thread. */
export const openRecovery = Effect.fnUntraced(function* (
  reader: CaptureReader,
  url: URL,
  address?: string,
) {
  const wayback = yield* openWayback(address);
  const list = yield* openCaptureList<Listed>(reader);
  const folder = yield* ArchiveFolder;
  const asked = reader.locate(url);
  const prefixes: string[] = [];
  let listed = 0;

  const listBelow = Effect.fnUntraced(function* (prefix: string) {
    yield* wayback.list(prefix, (captures, absences) => {
      listed += captures.length;
      return inScratch(async () => {
        for (const capture of captures) await list.add(capture, capture.type);
        for (const absence of absences) await list.addAbsence(absence);
      }).pipe(
        Effect.provideService(ArchiveFolder, folder),
        Effect.zipRight(progress({ label: "listing captures", done: listed })),
      );
    });
    prefixes.push(prefix);
  });

  const own = addressKey(new URL(url.pathname + url.search, url));
  const top = asked?.path ? own.slice(0, -asked.path.length) : own;
  yield* listBelow(top.replace(/\?.*/, "").replace(/\/?$/, "/"));
  const boards = [...(yield* list.boards())];
  if (boards.length === 0)
    return yield* failure(
      "not-found",
      `${wayback.host} has no page of ${excerpt(top, 200)}. Check the address, and try the site's earlier names.`,
    );

  /** Of captures with the same bytes, the newest says all that the others do. */
  const distinctPages = (board: BoardPlace) =>
    Stream.suspend(() => {
      let [group, seen]: [string | undefined, Set<string>] = ["", new Set()];
      return Stream.filter(list.pages(board), ({ capture, place }) => {
        if (asked?.thread && place.thread !== asked.thread) return false;
        if (place.thread !== group) [group, seen] = [place.thread, new Set()];
        const isNew = capture.digest.length < 8 || !seen.has(capture.digest);
        seen.add(capture.digest);
        return isNew;
      });
    });

  /** What exists. The time is for one copy of each thread and file, and all lists. */
  const plan = Effect.gen(function* () {
    const threads = new Set<string>();
    const span = { from: Number.POSITIVE_INFINITY, to: 0 };
    let indexPages = 0;
    for (const board of boards)
      yield* Stream.runForEach(distinctPages(board), ({ capture, place }) =>
        Effect.sync(() => {
          if (place.thread) threads.add(`${place.board} ${place.thread}`);
          else indexPages += 1;
          span.from = Math.min(span.from, capture.time);
          span.to = Math.max(span.to, capture.time);
        }),
      );
    const files = yield* Stream.runCount(list.files());
    const requests = threads.size + indexPages + files;
    const iso = (time: number) =>
      span.to ? new Date(time).toISOString() : null;
    return {
      archive: wayback.host,
      captures: listed,
      from: iso(span.from),
      to: iso(span.to),
      threads: threads.size,
      indexPages,
      files,
      requests,
      seconds: wayback.rate > 0 ? Math.ceil(requests / wayback.rate) : null,
    };
  });

  const failed = { all: 0, inARow: 0 };
  /** One capture that the archive cannot send waits for the next run. */
  const orLater = <A, R>(work: Effect.Effect<A, BumpError, R>) =>
    work.pipe(
      Effect.tap(() => {
        failed.inARow = 0;
      }),
      Effect.catchAll((error) => {
        const isLasting = ["too-large", "malformed"].includes(error.reason);
        failed.all += Number(!isLasting);
        failed.inARow += Number(!isLasting);
        const stops =
          isLocalFault(error) ||
          error.reason === "throttled" ||
          failed.inARow >= failuresInARow;
        return stops ? error : Effect.as(warn(error.message), undefined);
      }),
    );

  const turns = makeTurns();
  /** LynxChan and jschan keep files outside the board, and some sites on other hosts. */
  const findFile: FindFile = Effect.fnUntraced(function* (file) {
    yield* turns.hold("list", 1);
    const key = addressKey(file);
    const isListed = prefixes.some((prefix) => key.startsWith(prefix));
    if (!isListed && prefixes.length <= maxFileFolders)
      yield* listBelow(/^[^/]*\/(?:[^/?]*\/)?/.exec(key)?.[0] ?? key);
    return list.copiesOf(file).map((copy) => orLater(wayback.file(copy)));
  }, Effect.scoped);

  const takePages = Effect.fnUntraced(function* (
    board: BoardPlace,
    rebuild: Rebuild,
  ) {
    const { ref } = rebuild;
    const resumes = (yield* boardCounts(ref)).threads > 0;
    const total = yield* Stream.runCount(distinctPages(board));
    const sums = { done: 0, passedOver: 0 };
    /** The thread's captures since then are covered by a later, whole one. */
    let covered = { thread: "", since: 0 };

    /** Gives when the thread began if the capture is all of it, and else nothing. */
    const read = Effect.fnUntraced(function* (capture: Listed, place: Place) {
      const key = [ref.site, `recovered ${digest([ref, capture])}`];
      const noted = resumes ? yield* notes.get(key) : undefined;
      if (noted !== undefined) return noted;
      const page = yield* orLater(wayback.page(capture));
      if (page === undefined) return "";
      const origin = { kind: "wayback", name: wayback.host, url: capture.url };
      const [first] = yield* rebuild.take({ ...page, ...origin, place });
      sums.passedOver += Number(first === undefined);
      // A cyclic thread's older captures have the posts that rolled off.
      const isAll =
        first?.wholeAt && !first.cyclic && page.time >= capture.time;
      const since = isAll ? String(first.time) : "";
      yield* commit([notes.put(key, since)]);
      return since;
    });

    yield* Stream.runForEach(
      distinctPages(board),
      Effect.fnUntraced(function* ({ capture, place }) {
        yield* progress({ label: rebuild.name, done: sums.done++, total });
        const { thread } = place;
        // One from before the thread began is of another, from before a wipe.
        if (thread === covered.thread && capture.time >= covered.since) return;
        const since = yield* read(capture, place);
        if (thread && since) covered = { thread, since: Number(since) };
      }),
    );
    return sums.passedOver;
  });

  /** All text first, and then the files. */
  const run = Effect.fnUntraced(function* (renaming: Renaming) {
    const wanted = boards.filter(
      ({ board }) => !renaming.board || board === (asked?.board ?? board),
    );
    if (renaming.board && wanted.length > 1) return yield* oneBoardOnly;
    const read = [];
    for (const board of wanted) {
      const rebuild = yield* openRebuild(reader, board, renaming);
      if (rebuild.refusal) {
        if (wanted.length === 1) return yield* rebuild.refusal;
        yield* warn(rebuild.refusal.message);
        continue;
      }
      const passedOver = yield* takePages(board, rebuild);
      if ((yield* boardCounts(rebuild.ref)).threads === 0) continue;
      yield* rebuild.settle(list.absences(board));
      read.push({ rebuild, passedOver });
    }
    if (read.length === 0 && failed.all === 0)
      return yield* failure(
        "not-found",
        `No page that ${wayback.host} has of ${excerpt(top, 200)} shows a thread that bump can read. They may be parked or challenge pages. For a fork, give --site with a site that has a "pageLayout" in sites.json.`,
      );
    const results = yield* Effect.forEach(read, ({ rebuild, passedOver }) =>
      Effect.map(rebuild.finish(findFile), (sums) => ({ ...sums, passedOver })),
    );
    return { boards: results, pending: failed.all };
  });

  return { plan, run };
});
