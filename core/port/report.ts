import { appendFile } from "node:fs/promises";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { type Loss, makeLosses } from "../adapter/losses.ts";
import { ArchiveFolder } from "../archive/folder.ts";
import { onDisk } from "../base/disk.ts";
import { writeFile } from "../export/file.ts";
import { openView } from "../export/view.ts";
import { boardName } from "../model/board.ts";
import type { Job } from "./job.ts";
import { type Entry, entries } from "./ledger.ts";
import type { Plan } from "./plan.ts";
import type { ChangedSetting } from "./prepare.ts";
import type { ReadBack } from "./read-back.ts";
import type { Redirects } from "./redirects.ts";
import type { Sent } from "./runner.ts";
import { surveyOf } from "./survey.ts";

/** What a run did. Fields may be added, never taken away. */
export interface Report {
  readonly plan: Plan;
  readonly sent: Sent;
  /** Posts of the source that are on the target, of all runs. */
  readonly ported: number;
  readonly readBack: ReadBack;
  /** Of all runs. */
  readonly losses: ReadonlyArray<Loss>;
  /** Posts that the target still shows, and the source's staff have removed. */
  readonly removedSince: ReadonlyArray<Loss>;
  /** Why the run did not reach its end, if it did not. */
  readonly stopped: string | null;
  readonly settings: ReadonlyArray<ChangedSetting>;
  /** What the target's visitors meet since the port, such as a captcha. */
  readonly tripped: ReadonlyArray<string>;
  readonly reportFile: string;
  readonly mapFile: string;
  readonly redirectFiles: ReadonlyArray<string>;
}

/** What is known of a run so far. */
export type Outcome = Pick<Report, "plan" | "sent"> &
  Partial<Pick<Report, "readBack" | "stopped" | "settings" | "tripped">> & {
    readonly redirects?: Redirects;
  };

const cell = (text: string): string =>
  /^[\w.-]+$/.test(text) ? text : `"${text.replaceAll('"', '""')}"`;

const mapRows = ({ post, parts }: Entry): string[] =>
  parts
    .map(({ thread, id }, at) =>
      [post.thread.id, post.id, thread, id, `${at + 1}`].map(cell).join(),
    )
    .map((row) => `${row}\n`);

/** Adds a post's newest part to the map. */
export const appendToMap = (mapFile: string) => (entry: Entry) =>
  onDisk(mapFile, () => appendFile(mapFile, mapRows(entry).at(-1) ?? ""));

const plain = (name: string) => name.replace(/[^\w.-]+/g, "-").slice(0, 200);

/** Where a board's report goes, and where those of a whole site go together. */
export const foldersFor = Effect.fnUntraced(function* (
  { port, name, link }: Job,
  { out, whole }: { readonly out?: string; readonly whole?: boolean },
) {
  const { source } = port;
  const own = whole
    ? plain(`${source.site} to ${link.client.site.name}`)
    : `${plain(`${boardName(source)} to ${name}`)}-${port.id}`;
  const top = out ?? join((yield* ArchiveFolder).path, "ports", own);
  const below = encodeURIComponent(source.board).replaceAll(".", "%2E");
  return { top, board: whole ? join(top, below) : top };
});

/** Writes the report and the map of old to new numbers into `out`. */
export const writeReport = Effect.fnUntraced(function* (
  job: Job,
  { redirects, ...run }: Outcome,
  out: string | undefined,
) {
  const { plan } = run;
  const folder = out ?? (yield* foldersFor(job, {})).board;
  const { includeDeleted, source } = job.request;
  const view = yield* openView(source, { includeDeleted });
  const removed = makeLosses();
  let ported = 0;
  const rows = entries.values([job.port.id]).pipe(
    Stream.filter(({ parts }) => parts.length > 0),
    Stream.tap(({ post }) =>
      Effect.map(view.locate(post, post.time), (shown) => {
        ported += 1;
        if (shown?.time !== post.time)
          removed.add("removed from the source after it was ported", post.id);
      }),
    ),
    Stream.mapConcat(mapRows),
  );
  const mapFile = join(folder, "numbers.csv");
  const heading = Stream.make("old_thread,old_post,new_thread,new_post,part\n");
  yield* writeFile(
    Stream.concat(heading, rows).pipe(
      Stream.grouped(500),
      Stream.map((lines) => Buffer.from([...lines].join(""))),
    ),
    mapFile,
  );
  const request = { ...job.request, retryRefused: false };
  // Until the ported threads are read back, the plan is all that is known of losses.
  const survey = run.readBack && (yield* surveyOf({ ...job, request }));
  const report: Report = {
    readBack: { threads: 0, agreeing: 0, differences: [], unplanned: 0 },
    stopped: null,
    settings: [],
    tripped: [],
    ...run,
    ported: survey?.ported ?? ported,
    losses: [
      ...(survey?.losses.list() ?? plan.losses),
      ...(redirects?.losses ?? []),
    ],
    removedSince: removed.list(),
    reportFile: join(folder, "report.json"),
    mapFile,
    redirectFiles: redirects?.files ?? [],
  };
  const text = `${JSON.stringify(report, null, 2)}\n`;
  yield* writeFile(Stream.make(Buffer.from(text)), report.reportFile);
  return report;
});
