import type { Loss } from "../core/adapter/losses.ts";
import type { Limits } from "../core/adapter/poster.ts";
import type { SettingChange } from "../core/adapter/staff.ts";
import { excerpt } from "../core/base/printable.ts";
import { count, formatBytes, formatDuration } from "../core/base/units.ts";
import { describeLacking } from "../core/mirror/lacks.ts";
import type { Plan } from "../core/port/plan.ts";
import { columns, describeLosses } from "./output.ts";

export const section = (title: string, list: ReadonlyArray<Loss>): string[] =>
  list.length > 0 ? [title, ...describeLosses(list)] : [];

const limitWords: {
  readonly [Name in keyof Limits]-?: (
    value: NonNullable<Limits[Name]>,
  ) => string;
} = {
  threads: (most) => `${count(most, "thread")} on the board`,
  earlyPruning: (rule) =>
    rule
      ? `below thread ${rule.after}, under ${rule.replies} replies is pruned${rule.whenFull ? " once the board is full" : ""}`
      : "no early pruning",
  replies: (most) => `${count(most, "reply", "replies")} in a thread`,
  bumps: (most) => `no bump after ${count(most, "reply", "replies")}`,
  textLength: (most) => `${count(most, "character")} in a post`,
  files: (most) => `${count(most, "file")} in a post`,
  postSize: (most) => `${formatBytes(most)} in a post`,
  fileSize: (most) => `${formatBytes(most)} in a file`,
  types: (types) =>
    [...new Set(types.map((type) => type.replace(/.*\//, "")))].join(" "),
  uniqueFiles: (on) => (on ? "no file twice" : "a file may stand twice"),
  code: (on) => (on ? "code tags" : "no code tags"),
  emphasis: (on) => (on ? "bold and italic" : "no bold or italic"),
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
    !early.whenFull &&
    pruning.present + threads > early.after
  ) {
    return [
      `THE TARGET MAY PRUNE threads that are still short during the port: ${room}, and prunes short threads early.`,
    ];
  }
  if (victims.length === 0 && pruning.atRisk > 0) {
    return [
      `The target would prune no thread if its assumed limits are right: ${room}.`,
      `If they are lower, THREADS OF ITS OWN CAN BE LOST before the port notices and stops. To rule that out, give "threads" and "earlyPruning" as "portLimits" in sites.json.`,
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

const describeTriggers = ({ triggers }: Plan): string[] =>
  triggers.map(({ setting, counts, limit, amount, effect, assumed }) => {
    const bound = counts === "files" ? "has room for" : "acts at";
    return `THE PORT ${amount < limit || assumed ? "MAY" : "WILL"} SET OFF ${setting}, which ${assumed ? "is assumed to be its default and " : ""}${bound} ${limit} ${counts}${counts === "files" ? "" : " an hour"}; the port sends ${amount}. Then ${effect}.`;
  });

const valueWords = (value: string) => excerpt(value, 200) || "off";

export const describeChange = (
  { form, name, from, to }: SettingChange,
  owner = `the ${form}`,
): string =>
  `  ${name} of ${owner}: ${from === null ? "" : `from ${valueWords(from)} `}to ${valueWords(to)}`;

const describeWayClear = ({ changes }: Plan, prepare: boolean | undefined) => {
  const list = (title: string, byHand: boolean) => {
    const some = changes.filter(({ from }) => (from === null) === byHand);
    const lines = some.map((one) => `${describeChange(one)} (${one.why})`);
    return lines.length > 0 ? [title, ...lines] : [];
  };
  return [
    ...list(prepare ? "To be changed:" : "--prepare would change:", false),
    ...list("Only the site's admin can change, by hand:", true),
  ];
};

const describePlan = (plan: Plan, prepare: boolean | undefined): string => {
  const title = `${plan.source} to ${plan.target} (${plan.engine})`;
  const before =
    plan.ported > 0 ? ` Ported before: ${count(plan.ported, "post")}.` : "";
  if (plan.posts === 0) {
    const nothing = `${title}: no new post to send.${before}`;
    return [
      nothing,
      ...describeLacking(plan.lacking),
      ...describeWayClear(plan, prepare),
    ].join("\n");
  }
  const more =
    plan.followUps > 0 ? `, and ${count(plan.followUps, "follow-up")}` : "";
  return [
    `${title}: ${count(plan.posts, "post")} with ${count(plan.files, "file")} (${formatBytes(plan.bytes)})${more}; ${count(plan.threads, "new thread")}.${before}`,
    ...describePruning(plan),
    ...describeTriggers(plan),
    describeTime(plan),
    ...describeLimits(plan),
    ...section("Limits that the port meets:", plan.limitsMet),
    ...section("Cannot be carried over:", plan.losses),
    ...describeLacking(plan.lacking),
    ...section("Hints:", plan.hints),
    ...describeWayClear(plan, prepare),
  ].join("\n");
};

export const describePlans = (
  plans: ReadonlyArray<Plan>,
  prepare: boolean | undefined,
): string => {
  const sum = (name: "posts" | "seconds") =>
    plans.reduce((total, plan) => total + plan[name], 0);
  const all = `In all: ${count(sum("posts"), "post")} of ${count(plans.length, "board")}, in about ${formatDuration(sum("seconds") * 1000)}.`;
  return plans
    .map((plan) => describePlan(plan, prepare))
    .concat(plans.length > 1 ? all : [])
    .join("\n\n");
};

export const describeChanges = (
  changes: ReadonlyArray<{ job: { name: string }; change: SettingChange }>,
): string =>
  [
    "Settings that stand in the way:",
    ...changes.map(
      ({ job, change }) =>
        `${describeChange(change, change.form === "board" ? job.name : undefined)} (${change.why}; ${change.keep ? "stays so" : "restored afterwards"})`,
    ),
  ].join("\n");
