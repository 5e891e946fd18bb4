import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import type { Draft } from "../adapter/poster.ts";
import { failure } from "../base/error.ts";
import { inform } from "../base/reporter.ts";
import { formatDuration } from "../base/units.ts";
import type { Job } from "./job.ts";

/** Longer than the hourly limits that engines have. */
const longestWait = 65 * 60_000;

type Timer = "interval" | "threadInterval";

/** What an engine takes for a repeat. */
export const contentsOf = ({ fields, files }: Draft): string[] =>
  [fields.text ?? "", ...files.map(({ sha256 }) => sha256)].filter(Boolean);

/** Keeps to a site's flood timers, and to the grain of its clock. */
export const makePace = ({ session, link }: Job) => {
  const { limits, assumed, timersApply, repeatInterval = 0 } = session;
  const { name } = link.client.site;
  const known = (timer: Timer) =>
    assumed.includes(timer) && !timersApply ? 0 : (limits[timer] ?? 0);
  const gaps = {
    interval: known("interval"),
    threadInterval: known("threadInterval"),
    lastBump: session.clockStep ?? 0,
  };
  const marks: Partial<Record<keyof typeof gaps, number>> = {};
  let recent: Array<{ time: number; contents: string[] }> = [];
  let waited = 0;
  const timersOf = ({ thread }: Draft, lastBump: boolean) =>
    [
      "interval" as const,
      thread === undefined && ("threadInterval" as const),
      lastBump && ("lastBump" as const),
    ].filter((timer) => timer !== false);

  return {
    /** `lastBump`: the post settles its thread's place on the board. */
    before: Effect.fnUntraced(function* (draft: Draft, lastBump: boolean) {
      const now = yield* Clock.currentTimeMillis;
      const alike = recent.findLast(({ contents }) =>
        contentsOf(draft).some((one) => contents.includes(one)),
      );
      const left = Math.max(
        alike ? repeatInterval - Math.max(0, now - alike.time) : 0,
        ...timersOf(draft, lastBump).map(
          (timer) => gaps[timer] - Math.max(0, now - (marks[timer] ?? 0)),
        ),
      );
      if (left > 0) yield* Effect.sleep(left);
    }),

    /** Sits out a timer that the target has said is running. */
    wait: Effect.fnUntraced(function* (millis: number | undefined) {
      const pause = millis ?? Math.min(Math.max(waited, 1000), 60_000);
      if (waited + pause > longestWait) {
        const setting = session.settingNames.interval ?? "its flood timers";
        return yield* failure(
          "throttled",
          `${name} has refused a post as a flood for ${formatDuration(waited + pause)}. Have its admin lower ${setting}, then run the command again.`,
        );
      }
      if (waited === 0 || pause >= 30_000)
        yield* inform(`${name}: waiting for its flood timer.`);
      waited += Math.max(pause, 250);
      yield* Effect.sleep(Math.max(pause, 250));
    }),

    /** Notes that a post was taken, and learns from any wait before it. */
    after: Effect.fnUntraced(function* (draft: Draft, lastBump: boolean) {
      const now = yield* Clock.currentTimeMillis;
      const timer =
        draft.thread === undefined && limits.threadInterval
          ? "threadInterval"
          : "interval";
      const mark = marks[timer];
      // A longer wait than the usual one was for this post alone, as a repeat.
      if (waited > 0 && mark !== undefined)
        gaps[timer] = Math.min(now - mark, limits[timer] ?? 0);
      waited = 0;
      for (const one of timersOf(draft, lastBump)) marks[one] = now;
      recent = [...recent, { time: now, contents: contentsOf(draft) }].filter(
        ({ time }) => now - time < repeatInterval,
      );
    }),
  };
};

export type Pace = ReturnType<typeof makePace>;
