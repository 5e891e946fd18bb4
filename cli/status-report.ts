import { excerpt } from "../core/base/printable.ts";
import { bumpCommand } from "../core/base/shell.ts";
import { formatBytes, formatDuration } from "../core/base/units.ts";
import { describeLacking } from "../core/mirror/lacks.ts";
import { boardName } from "../core/model/board.ts";
import { lowSpace } from "../daemon/space.ts";
import type { Completeness } from "../daemon/status/completeness.ts";
import type { Status } from "../daemon/status/index.ts";
import { describeCompleteness } from "./completeness-report.ts";
import { columns } from "./output.ts";

type Row = Status["boards"][number];

const ago = (time: string | null, now: number): string =>
  time ? `${formatDuration(Math.max(0, now - Date.parse(time)))} ago` : "never";

const nextCheck = (row: Row, running: boolean, now: number): string => {
  if (!row.watched) return "not watched";
  if (row.watches.every(({ ended }) => ended)) return "ended";
  if (!running) return "no daemon";
  const left = Date.parse(row.nextCheck ?? "") - now;
  return left > 0 ? `in ${formatDuration(left)}` : "now";
};

const daemonLines = ({ daemon, boards, watchedSites }: Status, now: number) => {
  if (!daemon.running) {
    const watching =
      watchedSites.length > 0 || boards.some((one) => one.watched);
    return [
      `Daemon: not running.${watching ? ` Start it with "${bumpCommand("daemon")}", or see "bump service".` : ""}`,
    ];
  }
  return [
    `Daemon: running as process ${daemon.pid}, started ${ago(daemon.since, now)} with ${daemon.config}.`,
    ...(daemon.configError
      ? [`It keeps its old settings, because of ${daemon.configError}`]
      : []),
  ];
};

export const describeStatus = (
  status: Status,
  now: number,
  /** By name, for the boards that were asked about. */
  examined: ReadonlyMap<string, Completeness> = new Map(),
): string => {
  const { archive, boards, watchedSites, daemon, disk, parts } = status;
  const table = columns([
    "BOARD,THREADS,POSTS,FILES,SIZE,PENDING,LAST SUCCESS,NEXT CHECK".split(","),
    ...boards.map((row) =>
      [
        excerpt(boardName(row)),
        row.threads,
        row.posts,
        row.files.stored,
        formatBytes(row.bytes),
        row.files.pending,
        ago(row.lastSuccess, now),
        nextCheck(row, daemon.running, now),
      ].map(String),
    ),
  ]);
  const errors = [...watchedSites, ...boards].flatMap((row) =>
    row.lastError
      ? `${excerpt("board" in row ? boardName(row) : row.site)}: ${excerpt(row.lastError.text, 600)}`
      : [],
  );
  return [
    [boards.length > 0 ? table : "The archive holds no board yet."],
    errors,
    describeLacking(boards.filter((row) => !examined.has(boardName(row)))),
    ...[...examined].map(([name, board]) => [
      describeCompleteness(name, board, (time) => ago(time, now)),
    ]),
    [
      `Archive: ${archive}, ${formatBytes(disk.free)} free.`,
      ...(disk.low && daemon.running ? [lowSpace(disk)] : []),
      ...daemonLines(status, now),
      ...parts.flatMap(({ lines }) => lines),
    ],
  ]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join("\n"))
    .join("\n\n");
};
