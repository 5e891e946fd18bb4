import { Readable } from "node:stream";
import * as Effect from "effect/Effect";
import type { Upload } from "../adapter/client.ts";
import type { Archive } from "../adapter/exporter.ts";
import type { Draft, Outcome } from "../adapter/poster.ts";
import { Blobs } from "../archive/blobs.ts";
import type { BumpError } from "../base/error.ts";
import { masking } from "../net/transport.ts";
import { fingerprintOf, sketchOf } from "./fingerprint.ts";
import { type Job, record } from "./job.ts";
import type { Entry, Intent } from "./ledger.ts";
import { place, recover } from "./lost-reply.ts";
import type { Pace } from "./pace.ts";

export interface Delivery {
  readonly draft: Draft;
  /** The post's entry as it will be, but for the new part. */
  readonly entry: Entry;
  /** Runs just before each try, and gives a number below the draft's. */
  readonly after: Effect.Effect<string, BumpError, Archive>;
  /** Whether it settles its thread's place on the board. */
  readonly lastBump: boolean;
}

export type Refusal = Exclude<
  Outcome,
  { kind: "posted" | "existing" | "wait" }
>;

const uploadsOf = Effect.fnUntraced(function* ({ files }: Draft) {
  const blobs = yield* Blobs;
  const uploads: Upload[] = [];
  for (const { name, mime, size, sha256, bytes } of files) {
    const open = bytes
      ? Effect.sync(() => Readable.from([bytes]))
      : blobs.read(sha256);
    uploads.push({ filename: name, type: mime, size, open });
  }
  return uploads;
});

/**
 * Gets one draft onto the target exactly once. The intent is durable before the
 * request leaves, so that whoever finds it there knows to read the target first.
 */
export const deliver = Effect.fnUntraced(function* (
  job: Job,
  pace: Pace,
  { draft, entry, after, lastBump }: Delivery,
) {
  const uploads = yield* uploadsOf(draft);
  const { thread } = draft;
  const sending = {
    entry,
    sent: fingerprintOf(draft),
    sketch: sketchOf(draft.shows.text),
    thread,
  };
  const withdraw = record(job, { intent: undefined });
  let unanswered = 0;
  const mayRepeat = () => ++unanswered <= job.link.client.settings.retries;

  const attempt = Effect.fnUntraced(function* (intent: Intent) {
    yield* record(job, { intent });
    const outcome = yield* job.session.submit(draft, uploads).pipe(
      masking(job.link.transport),
      Effect.catchIf(
        (error) => error.reason === "throttled",
        (error) =>
          Effect.succeed<Outcome>({ kind: "wait", millis: error.retryAfter }),
      ),
    );
    if ("id" in outcome) {
      const placed = { thread: thread ?? outcome.id, id: outcome.id };
      // After a lost reply, what the target has already is this very post.
      const found = outcome.kind === "existing" && unanswered === 0;
      const { losses, tags = draft.shows.tags } = outcome;
      const sent = fingerprintOf({ ...draft, shows: { ...draft.shows, tags } });
      const more = { existing: found || undefined, losses };
      return yield* place(job, { ...intent, sent }, placed, more);
    }
    if (outcome.kind === "crashed")
      return (yield* recover(job)) ?? (mayRepeat() ? undefined : outcome);
    yield* withdraw;
    if (outcome.kind !== "wait") return outcome;
    yield* pace.wait(outcome.millis);
    return undefined;
  });

  const afterFailure = Effect.fnUntraced(function* (error: BumpError) {
    if (error.reason === "wall" || error.reason === "config") yield* withdraw;
    if (error.reason !== "unreachable") return yield* error;
    const found = yield* recover(job);
    return found || mayRepeat() ? found : yield* error;
  });

  yield* pace.before(draft, lastBump);
  while (true) {
    const result: Entry | Refusal | undefined = yield* Effect.catchAll(
      attempt({ ...sending, after: yield* after }),
      afterFailure,
    );
    if (result && !("kind" in result)) yield* pace.after(draft, lastBump);
    if (result) return result;
  }
});
