import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { commit, table } from "../../core/archive/table.ts";
import { warn } from "../../core/base/reporter.ts";
import { formatDuration, toMillis } from "../../core/base/units.ts";
import { Configuration } from "../../core/config/configuration.ts";
import { retrying } from "../retrying.ts";
import type { Problem } from "../watch/schedule.ts";
import { type Alert, type Channel, channelsOf } from "./deliver.ts";

/** By channel and subject: the event that was told, and has not yet ended. */
const told = table<Alert["event"]>("alert");

type Condition = Omit<Alert, "time"> & { readonly from: number };

/**
 * Compares how things stand with what each channel was last told, so an alert
 * fires once, outlives a restart, and is sent again if it did not arrive.
 */
export const makeAlerts = Effect.gen(function* () {
  const config = yield* Configuration;
  const patience = toMillis(config.data.daemon?.alerts?.unreachableFor ?? "1h");
  const conditions = new Map<string, Condition>();
  const set = (subject: string, condition: Condition) =>
    Effect.sync(() => void conditions.set(subject, condition));

  const openChannel = Effect.fnUntraced(function* ({ name, send }: Channel) {
    const open = new Map<string | undefined, Alert["event"]>();
    yield* Stream.runForEach(told.entries([name]), ([[, subject], event]) =>
      Effect.sync(() => open.set(subject, event)),
    );
    const tell = Effect.gen(function* () {
      const now = yield* Clock.currentTimeMillis;
      for (const [subject, { from, ...alert }] of conditions) {
        if (from > now || alert.event === (open.get(subject) ?? "recovered"))
          continue;
        yield* send({ ...alert, time: new Date(now).toISOString() });
        open.set(subject, alert.event);
        // A full disk is the very thing to tell of, and must not repeat it.
        yield* Effect.ignore(
          commit([
            alert.event === "recovered"
              ? told.del([name, subject])
              : told.put([name, subject], alert.event),
          ]),
        );
      }
    });
    return { label: `The alert ${name}`, tell };
  });
  const channels = yield* Effect.forEach(channelsOf(config), openChannel);

  return {
    /** How a watch, or a board's files, stand. */
    report: (subject: string, board: string, trouble: Problem | null) => {
      if (trouble === null) {
        const text = `${subject} works again.`;
        return set(subject, { event: "recovered", board, text, from: 0 });
      }
      const { reason, since, text } = trouble;
      return set(
        subject,
        reason === "wall"
          ? { event: "wall", board, text: `${subject}: ${text}`, from: 0 }
          : {
              event: "unreachable",
              board,
              text: `${subject} has failed for over ${formatDuration(patience)}: ${text}`,
              from: since + patience,
            },
      );
    },
    reportDisk: (low: boolean, text: string) =>
      set("/disk", {
        event: low ? "disk-low" : "recovered",
        board: null,
        text,
        from: 0,
      }),
    tellOnce: Effect.forEach(channels, ({ label, tell }) =>
      Effect.catchAll(tell, ({ message }) =>
        warn(`${label} failed: ${message}.`),
      ),
    ),
    keepTelling: Effect.forEach(
      channels,
      ({ label, tell }) =>
        retrying(label, Effect.forever(Effect.delay(tell, 1000))),
      { concurrency: "unbounded" },
    ),
  };
});

export type Alerts = Effect.Effect.Success<typeof makeAlerts>;
