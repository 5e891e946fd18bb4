import { basename } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { makeLosses } from "../../adapter/losses.ts";
import { gapWrites } from "../../archive/gaps.ts";
import { stageBytes } from "../../archive/staging.ts";
import { commit } from "../../archive/table.ts";
import { onDisk } from "../../base/disk.ts";
import { failure, located } from "../../base/error.ts";
import { excerpt } from "../../base/printable.ts";
import { progress, Reporter, warn } from "../../base/reporter.ts";
import { count, formatBytes } from "../../base/units.ts";
import { inScratch } from "../../export/spill.ts";
import { decodeText } from "../../net/charset.ts";
import type { Renaming } from "../destination.ts";
import type { Input } from "../input.ts";
import { isDamage, warcsIn } from "./crawl-bytes.ts";
import { openGathering } from "./gather.ts";
import type { BoardPlace, CaptureReader } from "./reader.ts";
import { oneBoardOnly, openRebuild } from "./rebuild.ts";
import { maxPageBytes } from "./spool.ts";
import { readRecords } from "./warc-records.ts";

export interface Crawl {
  readonly path: string;
  readonly open: () => Promise<Input>;
}

/** Merges every board in some WARC and WACZ files, which are read as one crawl. */
export const importCrawls = Effect.fnUntraced(function* (
  reader: CaptureReader,
  crawls: ReadonlyArray<Crawl>,
  renaming: Renaming,
) {
  const losses = makeLosses();
  const gathering = yield* openGathering(reader, losses);
  const { list, spool } = gathering;
  const reporter = yield* Reporter;
  /** By a file's name: what is wrong with it, if anything. */
  const faults = new Map<string, string | undefined>();

  const gather = async ({ path, open }: Crawl, signal: AbortSignal) => {
    const name = basename(path);
    const input = await open();
    let done = 0;
    faults.set(name, undefined);
    for await (const warc of warcsIn(input, (what) => losses.add(what, name))) {
      try {
        for await (const record of readRecords(warc)) {
          signal.throwIfAborted();
          reporter.progress({ label: name, done, bytes: spool.length() });
          await gathering.take(record, name);
          done += 1;
        }
      } catch (cause) {
        if (!isDamage(cause)) throw cause;
        if (done === 0)
          throw failure(
            "damaged",
            "it holds no whole WARC record. If it is something else that is compressed, unpack it first.",
          );
        faults.set(
          name,
          `it is cut short or damaged after ${count(done, "record")}`,
        );
      }
    }
  };
  for (const crawl of crawls) {
    const place = excerpt(crawl.path, 200);
    yield* Effect.mapError(
      inScratch((signal) => gather(crawl, signal)),
      (error) => located(place, error),
    );
    const fault = faults.get(basename(crawl.path));
    if (fault) yield* warn(`${place}: ${fault}. What is whole is imported.`);
  }
  yield* inScratch(gathering.resolveRevisits);

  const pagesOf = (board: BoardPlace, lose = false) =>
    Stream.mapEffect(list.pages(board), ({ capture, place }) =>
      onDisk(capture.name, async () => {
        const { body, name, ...seen } = capture;
        const bytes = await spool.whole(body);
        if (lose && bytes === undefined) {
          const what = `a page over ${formatBytes(maxPageBytes)}, or a bomb, left out`;
          losses.add(what, capture.url);
        }
        const text = bytes ? decodeText(bytes, body.type) : "";
        return { ...seen, kind: "warc", name, place, text };
      }),
    );

  // Every page is looked at first: any may show the zone of the others' times.
  const found = [];
  for (const board of yield* list.boards()) {
    const rebuild = yield* openRebuild(reader, board, renaming);
    const pages = yield* Stream.runCount(
      Stream.filterEffect(pagesOf(board, true), rebuild.survey),
    );
    if (pages > 0) found.push({ board, rebuild, pages });
  }
  if (renaming.board && found.length > 1) return yield* oneBoardOnly;
  const left = losses.list();
  for (const { what, count, where } of left)
    yield* warn(`${count} × ${what} (as ${excerpt(where[0] ?? "", 200)})`);

  const results = [];
  for (const { board, rebuild, pages } of found) {
    if (rebuild.refusal?.reason === "refused" && found.length > 1) {
      yield* warn(rebuild.refusal.message);
      continue;
    }
    let done = 0;
    yield* Stream.runForEach(pagesOf(board), (page) =>
      Effect.flatMap(rebuild.take(page), (threads) => {
        if (threads.length === 0) return Effect.void;
        return progress({ label: rebuild.name, done: ++done, total: pages });
      }),
    );
    yield* rebuild.settle(list.absences(board));
    const result = yield* rebuild.finish((url) =>
      Effect.succeed(
        list.copiesOf(url).map(({ body }) => stageBytes(spool.bytes(body))),
      ),
    );
    for (const [source, reason] of faults) {
      const gaps = reason ? [{ kind: "pages" as const, reason }] : [];
      yield* commit(yield* gapWrites(rebuild.ref, { source }, gaps));
    }
    const cutFiles = [...faults].flatMap(([name, fault]) =>
      fault ? name : [],
    );
    results.push({ ...result, cutFiles });
  }
  if (results.length > 0) return results;
  return yield* failure(
    "not-found",
    `${crawls.map(({ path }) => excerpt(path, 200)).join(", ")}: no page or JSON of a thread is in there that bump can read. If a crawl is in several files, give them all at once. For a fork, give --site with a site that has a "pageLayout" in sites.json.`,
  );
}, Effect.scoped);
