import type { Status } from "./index.ts";
import type { Metric } from "./part.ts";

const seconds = (time: string | null) => (time ? Date.parse(time) / 1000 : 0);

const boardMetrics = (one: Status["boards"][number]): Metric[] => {
  const gauge = (name: string, help: string, value: number, more = {}) => ({
    name: `board_${name}`,
    help,
    value,
    labels: { site: one.site, board: one.board, ...more },
  });
  return [
    gauge("threads", "Threads held.", one.threads),
    gauge("posts", "Posts held.", one.posts),
    gauge("bytes", "The size of the stored files.", one.bytes),
    ...Object.entries(one.files).map(([state, value]) =>
      gauge("files", "Files by state.", value, { state }),
    ),
    ...Object.entries(one.lacks).map(([what, value]) =>
      gauge("lacks", "What is known not to be held.", value, { what }),
    ),
    gauge("watched", "1 if the daemon keeps it fresh.", Number(one.watched)),
    gauge("failing", "1 if it has an error.", Number(one.lastError !== null)),
    gauge(
      "last_success_timestamp_seconds",
      "The last pass without an error; 0 if there was none.",
      seconds(one.lastSuccess),
    ),
    gauge(
      "next_check_timestamp_seconds",
      "The next check; 0 if none is planned.",
      seconds(one.nextCheck),
    ),
  ];
};

export const metricsOf = (status: Status): Metric[] => [
  {
    name: "config_broken",
    help: "1 if sites.json could not be reloaded.",
    value: Number(status.daemon.configError !== null),
  },
  {
    name: "disk_free_bytes",
    help: "Free space beside the archive.",
    value: status.disk.free,
  },
  {
    name: "media_paused",
    help: "1 while free space is under the floor.",
    value: Number(status.disk.low),
  },
  ...status.boards.flatMap(boardMetrics),
  ...status.parts.flatMap(({ metrics }) => metrics ?? []),
];

const quoted = (text: string): string =>
  `"${text.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n")}"`;

/**
 * Prometheus's text format, in which a metric's samples stand together. Every
 * value is read afresh, so prom-client's registry would have nothing to keep.
 */
export const exposition = (metrics: ReadonlyArray<Metric>): string => {
  const families = new Map<string, string[]>();
  for (const { name: short, help, labels = {}, value } of metrics) {
    const name = `bump_${short}`;
    const lines = families.get(name) ?? [
      `# HELP ${name} ${help}`,
      `# TYPE ${name} gauge`,
    ];
    const pairs = Object.entries(labels).map(
      ([label, text]) => `${label}=${quoted(text)}`,
    );
    lines.push(`${name}${pairs.length > 0 ? `{${pairs}}` : ""} ${value}`);
    families.set(name, lines);
  }
  return `${[...families.values()].flat().join("\n")}\n`;
};
