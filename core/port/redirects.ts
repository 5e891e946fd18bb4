import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { BoardView } from "../adapter/exporter.ts";
import { type Loss, makeLosses } from "../adapter/losses.ts";
import { bytesOf } from "../export/container.ts";
import { writeFile } from "../export/file.ts";
import { type Move, redirectEntries } from "../export/redirects.ts";
import { layoutOf } from "../export/site-layout.ts";
import { openView } from "../export/view.ts";
import type { Job } from "./job.ts";
import { type PortedThread, portedThreads } from "./ledger.ts";
import { ledgerOf } from "./survey.ts";

const movesOf = Effect.fnUntraced(function* (
  job: Job,
  view: BoardView,
  { source, copies: [first] }: PortedThread,
) {
  const thread = yield* view.thread(source.id, source.time);
  if (!thread || !first) return [];
  const { entryOf } = yield* ledgerOf(job, source);
  const files = thread.posts.flatMap((post) =>
    post.files.flatMap(({ sha256, urls }): Move[] => {
      const to = entryOf(post)
        ?.parts.map((part) => part.urls?.[sha256 ?? ""])
        .find(Boolean);
      return to ? [{ file: urls, to }] : [];
    }),
  );
  return [{ board: source.board, thread: source.id, to: first.id }, ...files];
});

/** Of all runs, whatever this one's query. */
const movesBy = (job: Job) => {
  const { source, includeDeleted } = job.request;
  return Stream.flatMap(openView(source, { includeDeleted }), (view) =>
    portedThreads.values([job.port.id]).pipe(
      Stream.mapEffect((ported) => movesOf(job, view, ported)),
      Stream.flattenIterables,
    ),
  );
};

export interface Redirects {
  readonly files: ReadonlyArray<string>;
  readonly losses: ReadonlyArray<Loss>;
}

/** Writes the files that lead from the old addresses of all the boards that go with `job`. */
export const writeRedirects = Effect.fnUntraced(function* (
  { view, link: { client }, together }: Job,
  folder: string,
) {
  const jobs = [...together.values()];
  const { name, engine } = client.site;
  const moved = {
    from: yield* layoutOf(view.site),
    to: yield* layoutOf({ name, engine, url: client.root() }),
    boards: new Map(jobs.map((job) => [job.port.source.board, job.board])),
    moves: Stream.flatMap(Stream.fromIterable(jobs), movesBy),
  };
  const losses = makeLosses();
  const files: string[] = [];
  yield* Stream.runForEach(redirectEntries(moved, losses), (entry) => {
    const path = join(folder, entry.path);
    files.push(path);
    return writeFile(bytesOf(entry), path);
  });
  const written: Redirects = { files, losses: losses.list() };
  return written;
});
