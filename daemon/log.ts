import { fstatSync } from "node:fs";
import { printable, toJson } from "../core/base/printable.ts";
import type { Reporting } from "../core/base/reporter.ts";

/** The variable is inherited, so it counts only if it names this very stream. */
const writesToJournal = (): boolean => {
  const { dev, ino } = fstatSync(process.stderr.fd);
  return process.env.JOURNAL_STREAM === `${dev}:${ino}`;
};

/** The journal stamps each line itself, and reads its priority from a prefix. */
export const logReporter = (json: boolean): Reporting => {
  const journal = writesToJournal();
  return {
    progress: () => {},
    notice: (level, message) => {
      const time = new Date().toISOString();
      if (json) {
        process.stdout.write(`${toJson({ time, level, message })}\n`);
        return;
      }
      const [priority, word] = level === "info" ? [6, ""] : [4, "warning: "];
      const prefix = journal ? `<${priority}>` : `${time} ${word}`;
      const lines = printable(message).split("\n");
      process.stderr.write(lines.map((line) => `${prefix}${line}\n`).join(""));
    },
  };
};

/** Gives a reporter for each next pass, which leaves out what the last one said. */
export const withoutRepeats = (reporter: Reporting) => {
  let said = new Set<string>();
  return (): Reporting => {
    const before = said;
    const now = new Set<string>();
    said = now;
    return {
      ...reporter,
      notice: (level, text) => {
        if (!before.has(text)) reporter.notice(level, text);
        if (now.size < 100) now.add(text);
      },
    };
  };
};
