import type { Loss } from "../core/adapter/losses.ts";
import type { Limits } from "../core/adapter/poster.ts";
import { count, formatBytes, formatDuration } from "../core/base/units.ts";
import type { Plan } from "../core/port/plan.ts";
import type { Report } from "../core/port/report.ts";
import { columns, describeLosses } from "./output.ts";

const section = (title: string, list: ReadonlyArray<Loss>): string[] =>
  list.length > 0 ? [title, ...describeLosses(list)] : [];

const limitWords: {
  readonly [Name in keyof Limits]-?: (
    value: NonNullable<Limits[Name]>,
  ) => string;
} = {
  threads: (most) => `${count(most, "thread")} on the board`,
  earlyPruning: (rule) =>
    rule
      ? `below thread ${rule.after}, under ${rule.replies} replies is pruned`
      : "no early pruning",
  replies: (most) => `${count(most, "reply", "replies")} in a thread`,
  bumps: (most) => `no bump after ${count(most, "reply", "replies")}`,
  textLength: (most) => `${count(most, "character")} in a post`,
  files: (most) => `${count(most, "file")} in a post`,
  postSize: (most) => `${formatBytes(most)} in a post`,
  types: (types) =>
    [...new Set(types.map((type) => type.replace(/.*\//, "")))].join(" "),
  uniqueFiles: (on) => (on ? "no file twice" : "a file may stand twice"),
  code: (on) => (on ? "code tags" : "no code tags"),
  interval: (time) =>
    time ? `${formatDuration(time)} between posts` : "no flood timer",
  threadInterval: (time) => `${formatDuration(time)} between threads`,
};

const describeLimits = ({ limits, assumed, settingNames }: Plan): string[] => {
  const names = (Object.keys(limitWords) as Array<keyof Limits>).filter(
    (name) => limits[name] !== undefined,
  );
  const rows = names.map((name) => [
    `  ${limitWords[name](limits[name] as never)}`,
    assumed.includes(name) ? "assumed" : "",
    settingNames[name] ?? "",
  ]);
  const note =
    assumed.length > 0
      ? ' (correct an assumed one with "portLimits" in sites.json)'
      : "";
  return rows.length > 0 ? [`The target's limits${note}:`, columns(rows)] : [];
};

const describePruning = (plan: Plan): string[] => {
  const { limits, pruning, threads, assumed } = plan;
  if (limits.threads === undefined || threads === 0) return [];
  const room = `it has ${pruning.present}, gets ${threads} and ${assumed.includes("threads") ? "is assumed to hold" : "holds"} ${limits.threads}`;
  const victims = [
    pruning.own.length > 0 && `${pruning.own.length} of its own threads`,
    pruning.ported > 0 && `${pruning.ported} of the ported threads`,
  ].filter(Boolean);
  const early = limits.earlyPruning;
  if (
    victims.length === 0 &&
    early &&
    pruning.present + threads > early.after
  ) {
    return [
      `THE TARGET MAY PRUNE threads that are still short during the port: ${room}, and prunes short threads early.`,
    ];
  }
  return victims.length === 0
    ? [`The target would prune no thread: ${room}.`]
    : [
        `THE TARGET WOULD PRUNE ${victims.join(" and ")}: ${room}${limits.earlyPruning ? ", and prunes short threads early" : ""}.`,
      ];
};

const describeTime = ({ seconds, limits, assumed }: Plan): string => {
  if (seconds === 0) return "It will take only the time of the uploads.";
  const unsure = limits.interval && assumed.includes("interval");
  return `It will take about ${formatDuration(seconds * 1000)}, plus the time of the uploads${unsure ? "; less if the assumed flood timer is off" : ""}.`;
};

export const describePlan = (plan: Plan): string => {
  const title = `${plan.source} to ${plan.target} (${plan.engine})`;
  const before =
    plan.ported > 0 ? ` Ported before: ${count(plan.ported, "post")}.` : "";
  if (plan.posts === 0) return `${title}: no new post to send.${before}`;
  const more =
    plan.followUps > 0 ? `, and ${count(plan.followUps, "follow-up")}` : "";
  return [
    `${title}: ${count(plan.posts, "post")} with ${count(plan.files, "file")} (${formatBytes(plan.bytes)})${more}; ${count(plan.threads, "new thread")}.${before}`,
    ...describePruning(plan),
    describeTime(plan),
    ...describeLimits(plan),
    ...section("Limits that the port meets:", plan.limitsMet),
    ...section("Cannot be carried over:", plan.losses),
    ...section("Hints:", plan.hints),
  ].join("\n");
};

export const describeReport = (report: Report): string => {
  const { plan, sent, readBack } = report;
  return [
    `${plan.target}: sent ${count(sent.posts, "post")} with ${count(sent.files, "file")}; ${count(sent.threads, "new thread")}.`,
    `Read back ${count(readBack.threads, "thread")}: ${count(readBack.agreeing, "post")} as sent.`,
    ...section("Differences, by the old numbers:", readBack.differences),
    ...(readBack.threads > 0 && readBack.agreeing === 0
      ? ["If the board was emptied, --restart ports everything again."]
      : []),
    ...section("Not carried over:", report.losses),
    ...section("Still on the target:", report.removedSince),
    `Report: ${report.reportFile}`,
    `Number map: ${report.mapFile}`,
  ].join("\n");
};
