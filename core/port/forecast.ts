import * as Effect from "effect/Effect";
import type { Trigger } from "../adapter/staff.ts";
import type { Job } from "./job.ts";
import type { Survey } from "./survey.ts";

/** What an engine takes to store a post and rebuild its pages, roughly. */
const postingTime = 150;

/** By the target's timers and the rate limit; uploads take their time on top. */
export const secondsFor = Effect.fnUntraced(function* (
  { session, link }: Job,
  survey: Survey,
) {
  const { interval = 0, threadInterval = 0 } = session.limits;
  const { drafts, waiting, staffActions, repeats } = survey;
  const threads = survey.arrivals.length;
  // Every ported thread is read back, and an action is asked for, done and checked.
  const requests = survey.threadsToRead + staffActions * 3;
  const { client, transport } = link;
  const { origin } = new URL(client.root());
  const request = yield* link.expectedGap(origin, drafts + threads + requests);
  const staffRate = client.settings.autoRate && transport.manners.staffRate;
  const post = Math.max(request, postingTime, staffRate ? 1000 / staffRate : 0);
  const gap = Math.max(interval, post);
  const repeating = repeats.reduce(
    (sum, distance) =>
      sum + Math.max(0, (session.repeatInterval ?? 0) - distance * gap),
    0,
  );
  const posting = Math.max(
    drafts * post + threads * request,
    (drafts - 1) * interval + repeating,
    (threads - 1) * threadInterval,
    (waiting.length - 1) * (session.clockStep ?? 0),
  );
  return Math.ceil((posting + requests * request) / 1000);
});

/** A trigger that the port may set off. */
export interface Approached extends Trigger {
  /** What the port adds to its count. */
  readonly amount: number;
}

type Amounts = Readonly<Record<"threads" | "posts" | "files", number>>;

export const amountFor = ({ counts }: Trigger, sent: Amounts): number =>
  counts === "replies" ? sent.posts - sent.threads : sent[counts];

/** Visitors add to an hourly count too, so half of its limit is near enough. */
export const approached = (
  triggers: ReadonlyArray<Trigger>,
  sending: Amounts,
  seconds: number,
): Approached[] =>
  triggers.flatMap((trigger) => {
    const all = amountFor(trigger, sending);
    if (trigger.counts === "files")
      return all > trigger.limit ? { ...trigger, amount: all } : [];
    const amount = Math.ceil(all / Math.max(1, seconds / 3600));
    return amount * 2 >= trigger.limit ? { ...trigger, amount } : [];
  });
