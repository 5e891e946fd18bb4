import { count } from "../core/base/units.ts";
import type { ChangedSetting } from "../core/port/prepare.ts";
import type { Report } from "../core/port/report.ts";
import { describeChange, section } from "./port-plan.ts";

export const describeSettings = (settings: ReadonlyArray<ChangedSetting>) => {
  const list = (title: string, state: ChangedSetting["state"]) => {
    const some = settings.filter((one) => one.state === state);
    return some.length > 0
      ? [title, ...some.map((c) => describeChange(c))]
      : [];
  };
  const restored = settings.filter(({ state }) => state === "restored");
  return [
    ...(restored.length > 0
      ? [`Restored: ${restored.map(({ name }) => name).join(", ")}.`]
      : []),
    ...list("Changed for good:", "kept"),
    ...list("STILL CHANGED, until the command is run again:", "left"),
  ];
};

const describeReport = (report: Report): string => {
  const { plan, sent, readBack, tripped } = report;
  const lacksThreads = readBack.differences.some(({ what }) =>
    what.startsWith("its thread"),
  );
  return [
    `${plan.target}: sent ${count(sent.posts, "post")} with ${count(sent.files, "file")}; ${count(sent.threads, "new thread")}.`,
    ...(report.stopped && readBack.threads === 0
      ? []
      : [
          `Read back ${count(readBack.threads, "thread")}: ${count(readBack.agreeing, "post")} as sent.`,
          ...section("Differences, by the old numbers:", readBack.differences),
          ...(lacksThreads
            ? ["--resend-missing sends those threads again."]
            : []),
          ...(readBack.threads > 0 && readBack.agreeing === 0
            ? ["If the board was emptied, --restart ports everything again."]
            : []),
          ...section("Not carried over:", report.losses),
          ...section("Still on the target:", report.removedSince),
        ]),
    ...describeSettings(report.settings),
    ...(tripped.length > 0
      ? ["SET OFF BY THE PORT:", ...tripped.map((what) => `  ${what}`)]
      : []),
    `Report: ${report.reportFile}`,
    `Number map: ${report.mapFile}`,
  ].join("\n");
};

export const describeReports = (reports: ReadonlyArray<Report>): string =>
  `${reports.map(describeReport).join("\n\n")}\nRedirects: ${reports[0]?.redirectFiles.join(", ")}`;
