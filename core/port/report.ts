import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { type Loss, makeLosses } from "../adapter/losses.ts";
import { ArchiveFolder } from "../archive/folder.ts";
import { writeFile } from "../export/file.ts";
import { openView } from "../export/view.ts";
import type { Job } from "./job.ts";
import { type Entry, entries } from "./ledger.ts";
import type { Plan } from "./plan.ts";
import type { ReadBack } from "./read-back.ts";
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
  readonly reportFile: string;
  readonly mapFile: string;
}

const cell = (text: string): string =>
  /^[\w.-]+$/.test(text) ? text : `"${text.replaceAll('"', '""')}"`;

const mapRows = ({ post, parts }: Entry): string =>
  parts
    .map(({ thread, id }, at) =>
      [post.thread.id, post.id, thread, id, `${at + 1}`].map(cell).join(),
    )
    .map((row) => `${row}\n`)
    .join("");

/** Writes the report and the map of old to new numbers into `out`. */
export const writeReport = Effect.fnUntraced(function* (
  job: Job,
  run: Pick<Report, "plan" | "sent" | "readBack">,
  out: string | undefined,
) {
  const { plan } = run;
  const name = `${plan.source} to ${plan.target}`.replace(/[^\w.-]+/g, "-");
  const folder =
    out ??
    join(
      (yield* ArchiveFolder).path,
      "ports",
      `${name.slice(0, 200)}-${job.port.id}`,
    );
  const { includeDeleted, source } = job.request;
  const view = yield* openView(source, { includeDeleted });
  const removed = makeLosses();
  const rows = entries.values([job.port.id]).pipe(
    Stream.filter(({ parts }) => parts.length > 0),
    Stream.tap(({ post }) =>
      Effect.map(view.locate(post, post.time), (shown) => {
        if (shown?.time !== post.time)
          removed.add("removed from the source after it was ported", post.id);
      }),
    ),
    Stream.map(mapRows),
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
  const survey = yield* surveyOf({ ...job, request });
  const report: Report = {
    ...run,
    ported: survey.ported,
    losses: survey.losses.list(),
    removedSince: removed.list(),
    reportFile: join(folder, "report.json"),
    mapFile,
  };
  const text = `${JSON.stringify(report, null, 2)}\n`;
  yield* writeFile(Stream.make(Buffer.from(text)), report.reportFile);
  return report;
});
