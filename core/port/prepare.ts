import * as Effect from "effect/Effect";
import {
  type SettingChange,
  type SettingsForm,
  settingsForms,
} from "../adapter/staff.ts";
import { commit } from "../archive/table.ts";
import { boardKey } from "../archive/tables.ts";
import { failure } from "../base/error.ts";
import { warn } from "../base/reporter.ts";
import { asStaff } from "./credentials.ts";
import type { Destination } from "./destination.ts";
import { isOn, type Job } from "./job.ts";
import { type Prepared, preparations } from "./ledger.ts";
import type { PlannedJob } from "./plan.ts";
import { fetchCatalog, settled } from "./target.ts";

/** What became of a setting. It is `left` if it should have been restored. */
export interface ChangedSetting extends SettingChange {
  readonly state: "restored" | "kept" | "left";
}

export const isLacking = (destination: Destination) =>
  Effect.map(fetchCatalog(destination), (read) => read?.kind === "absent");

export const createBoard = ({ poster, link, view, board }: Destination) =>
  asStaff(
    link,
    poster.createBoard?.(link.client, { ...view.board, id: board }) ??
      Effect.void,
  );

const isSame = (a: SettingChange, b: SettingChange) =>
  a.form === b.form && a.name === b.name;

/**
 * What the account can change for each board. A setting of the site or the
 * account goes with the first board that needs it, at the highest value needed.
 */
export const changesToMake = (planned: ReadonlyArray<PlannedJob>) => {
  const all = planned.flatMap(({ job, plan }) =>
    plan.changes
      .filter(({ from }) => from !== null)
      .map((change) => ({ job, change })),
  );
  return all.flatMap((one) => {
    if (one.change.form === "board") return one;
    const alike = all.filter(({ change }) => isSame(change, one.change));
    const [change = one.change] = alike
      .map((other) => other.change)
      .sort((a, b) => Number(b.to) - Number(a.to) || 0);
    return alike[0] === one ? { ...one, change } : [];
  });
};

/** What this run, or one that was killed, has changed and not yet dealt with. */
export const preparedFor = ({ link, board }: Job) =>
  Effect.map(preparations.list([]), (all) =>
    all.find(
      ({ target }) => target.board === board && isOn(link.client.site, target),
    ),
  );

const keep = ({ target, changes }: Prepared) =>
  commit([
    changes.length > 0
      ? preparations.put(boardKey(target), { target, changes })
      : preparations.del(boardKey(target)),
  ]);

/** Saves a form, and fails unless it then shows the values. */
const save = Effect.fnUntraced(function* (
  { session: { forms }, link, name, settleTime }: Job,
  form: SettingsForm,
  values: ReadonlyArray<readonly [string, string]>,
) {
  if (values.length === 0 || !forms) return;
  yield* asStaff(link, forms.save(form, Object.fromEntries(values)));
  const wrong = yield* settled(
    settleTime,
    Effect.map(asStaff(link, forms.read(form)), (now) =>
      values.find(([one, value]) => (now?.[one] ?? "") !== value),
    ),
    (found) => !found,
  );
  if (!wrong) return;
  return yield* failure(
    "refused",
    `${name} has not taken "${wrong[1]}" as its ${wrong[0]}. Set that by hand, then run the command again.`,
  );
});

/** The old values are durable before any is changed. */
export const changeSettings = Effect.fnUntraced(function* (
  job: Job,
  wanted: ReadonlyArray<SettingChange>,
) {
  const { target = job.port.target, changes: earlier = [] } =
    (yield* preparedFor(job)) ?? {};
  const changes = [
    ...earlier.filter((one) => !wanted.some((other) => isSame(one, other))),
    ...wanted.map((one) => ({
      ...one,
      from: (earlier.find((other) => isSame(one, other)) ?? one).from,
    })),
  ];
  yield* keep({ target, changes });
  for (const form of settingsForms) {
    const here = wanted.filter((change) => change.form === form);
    yield* save(
      job,
      form,
      here.map(({ name, to }) => [name, to]),
    );
  }
});

const restoreForm = Effect.fnUntraced(function* (
  job: Job,
  form: SettingsForm,
  changes: ReadonlyArray<SettingChange>,
) {
  const read = job.session.forms?.read(form);
  const now = read && (yield* asStaff(job.link, read));
  if (!now) {
    return yield* failure(
      "refused",
      `This account is not shown the ${form}'s settings.`,
    );
  }
  // What staff have set meanwhile is theirs to keep.
  const ours = changes.filter(({ name, to }) => (now[name] ?? "") === to);
  yield* save(
    job,
    form,
    ours.map(({ name, from }) => [name, from ?? ""]),
  );
});

/** Puts back what was needed only during the port. What fails waits for the next run. */
export const restoreSettings = Effect.fnUntraced(function* (job: Job) {
  const prepared = yield* preparedFor(job);
  if (!prepared) return [];
  const left: SettingChange[] = [];
  for (const form of settingsForms.toReversed()) {
    const here = prepared.changes.filter((c) => c.form === form && !c.keep);
    if (here.length === 0) continue;
    // A later form may be what lets the account into the one that failed.
    if (left.length > 0) left.push(...here);
    else
      yield* Effect.catchAll(restoreForm(job, form, here), ({ message }) => {
        left.push(...here);
        return warn(
          `${job.name}: not restored: ${here.map(({ name }) => name).join(", ")}. ${message} The next run tries again.`,
        );
      });
  }
  yield* keep({ ...prepared, changes: left });
  return prepared.changes.map((change): ChangedSetting => {
    const undone = left.includes(change) ? "left" : "restored";
    return { ...change, state: change.keep ? "kept" : undone };
  });
});
