import { printable } from "../core/base/printable.ts";
import type { Progress, Reporting } from "../core/base/reporter.ts";
import { formatBytes, formatDuration } from "../core/base/units.ts";

const barWidth = 20;
let barShown = false;

/** Takes the progress bar off the screen, to make way for other text. */
export const clearProgress = (): void => {
  if (barShown) process.stderr.write("\r\x1b[K");
  barShown = false;
};

/** `elapsed` is the milliseconds since the work began. */
export const progressLine = (
  { label, done, total, bytes }: Progress,
  elapsed: number,
  bar: boolean,
  /** Requests a second that the site is allowed. */
  rate?: number,
): string => {
  const seconds = Math.max(elapsed, 1) / 1000;
  const filled = Math.round(Math.min(1, done / (total || 1)) * barWidth);
  const facts = [
    total === undefined ? `${done}` : `${done}/${total}`,
    bytes
      ? `${formatBytes(bytes / seconds)}/s`
      : `${(done / seconds).toFixed(1)}/s`,
    ...(total && done && done < total
      ? [`${formatDuration((elapsed / done) * (total - done))} left`]
      : []),
    ...(rate ? [`${Number(rate.toPrecision(2))} requests/s`] : []),
  ];
  const drawn =
    bar && total ? ` [${"#".repeat(filled).padEnd(barWidth, "-")}]` : "";
  return `${label}${drawn} ${facts.join(", ")}`;
};

/** Messages on standard error, with a bar on a terminal and lines elsewhere. */
export const terminalReporter = (): Reporting => {
  const live = process.stderr.isTTY === true && process.env.TERM !== "dumb";
  const interval = live ? 100 : 5000;
  const began = new Map<string, number>();
  const rates = new Map<string, number>();
  let lastShown = performance.now();
  // Work of unknown length never says that it has ended.
  const stale = setTimeout(clearProgress, 10_000).unref();
  return {
    notice: (level, text) => {
      clearProgress();
      process.stderr.write(
        `${level === "warning" ? "warning: " : ""}${printable(text)}\n`,
      );
    },
    rate: (site, rate) => rates.set(site, rate),
    progress: (state) => {
      const now = performance.now();
      const start = began.get(state.label) ?? now;
      began.set(state.label, start);
      const finished = state.done === state.total;
      if (finished) began.delete(state.label);
      if (now - Math.max(lastShown, start) < interval && !finished) return;
      if (finished && state.total === 0) return;
      lastShown = now;
      const width = (process.stderr.columns || 80) - 1;
      const rate = rates.get(state.label.split("/")[0] ?? "");
      const draw = (bar: boolean) =>
        printable(progressLine(state, now - start, bar, rate)).replace(
          /\s/g,
          " ",
        );
      // The figures matter more than the bar.
      const line = draw(live && draw(true).length <= width);
      barShown = live;
      stale.refresh();
      process.stderr.write(
        live ? `\r${line.slice(0, width)}\x1b[K` : `${line}\n`,
      );
    },
  };
};
