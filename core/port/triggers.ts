import * as Effect from "effect/Effect";
import { amountFor } from "./forecast.ts";
import { type Job, record, reopen } from "./job.ts";
import type { ChangedSetting } from "./prepare.ts";
import type { Sent } from "./runner.ts";

/** Keeps what visitors met before, so that a later run can tell what a killed one set off. */
export const noteRestrictions = (
  job: Job,
  restrictions: ReadonlyArray<string> | undefined,
) =>
  restrictions && !job.port.restrictions
    ? record(job, { restrictions })
    : Effect.void;

/** What visitors meet since the port, or soon will, in words. */
export const trippedBy = Effect.fnUntraced(
  function* (job: Job, sent: Sent, settings: ReadonlyArray<ChangedSetting>) {
    const before = job.port.restrictions;
    if (before === undefined) return [];
    yield* reopen(job);
    const { restrictions = [], triggers = [] } = job.session;
    const restored = (name: string) =>
      settings.some((one) => one.name === name && one.state === "restored");
    yield* record(job, { restrictions: undefined });
    return [
      ...restrictions.filter((one) => !before.includes(one)),
      ...triggers
        .filter((one) => one.countsWhileOff && restored(one.setting))
        .filter((one) => amountFor(one, sent) >= one.limit - 1)
        .map(
          ({ setting, effect }) =>
            `${setting} counts the port's posts until the clock hour ends: after a post before then, ${effect}`,
        ),
    ];
  },
  Effect.catchAll(({ message }) =>
    Effect.succeed([`not known, as the target could not be read: ${message}`]),
  ),
);
