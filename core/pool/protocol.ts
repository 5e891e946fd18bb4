import * as Schema from "effect/Schema";
import { reasons } from "../base/error.ts";
import { Settings } from "../config/schema.ts";
import { Claims, Sha256 } from "../model/file.ts";

// A job goes through BullMQ. The worker that takes it then talks to the job's
// owner, the process that mirrors, over a Redis channel. Both check what they get.

export const protocolVersion = 2;

const Text = Schema.String.pipe(Schema.maxLength(4000));
const Whole = Schema.Int.pipe(Schema.nonNegative());
const Millis = Schema.Finite.pipe(Schema.nonNegative());

/** What the owner decides for a download. None of it is secret, or widens trust. */
export const SharedSettings = Settings.pick(
  "rate",
  "concurrency",
  "timeout",
  "retries",
  "userAgent",
  "maxFileSize",
);

/** What a worker must have in its own sites.json, if the owner has it. */
export const privateSettings = [
  "proxy",
  "headers",
  "mediaHeaders",
  "cookies",
  "cookiesFile",
] as const;

/** What every version of a job has, so that any worker can at least decline it. */
export const Envelope = Schema.Struct({
  id: Text,
  owner: Text,
  /** Milliseconds of silence after which the owner gives the worker up. */
  lease: Millis,
});
export type Envelope = typeof Envelope.Type;

export const Job = Schema.Struct({
  ...Envelope.fields,
  version: Schema.Literal(protocolVersion),
  /** The id in the store's marker. */
  archive: Text,
  site: Text,
  engine: Text,
  board: Text,
  settings: SharedSettings,
  needs: Schema.Array(Schema.Literal(...privateSettings)),
  wanted: Schema.Struct({
    url: Schema.URL,
    claims: Claims,
    mime: Schema.NullOr(Schema.String),
    resume: Schema.Boolean,
  }),
});
export type Job = typeof Job.Type;

const Blob = Schema.Struct({
  sha256: Sha256,
  md5: Schema.String.pipe(Schema.pattern(/^[0-9a-f]{32}$/)),
  size: Whole,
  mime: Schema.NullOr(Text.pipe(Schema.pattern(/^[\w.+-]+\/[\w.+-]+$/))),
});

const Level = Schema.Finite.pipe(Schema.nonNegative());
const Quadrants = Schema.Struct({ nw: Level, ne: Level, sw: Level, se: Level });
const Intensities = Schema.Struct({
  width: Schema.Int.pipe(Schema.positive()),
  height: Schema.Int.pipe(Schema.positive()),
  current: Quadrants,
  legacy: Quadrants,
  mean: Quadrants,
});

const kind = <Kind extends string, Fields extends Schema.Struct.Fields>(
  name: Kind,
  fields: Fields,
) => Schema.Struct({ kind: Schema.Literal(name), ...fields });

export const Report = Schema.Union(
  /** The blob that was offered is stored, if it was wanted. */
  kind("ok", { intensities: Schema.optional(Intensities) }),
  kind("absent", { status: Whole }),
  kind("too-large", {}),
  /** The site failed. */
  kind("failed", {
    reason: Schema.Literal(...reasons),
    message: Text,
    retryAfter: Schema.optional(Millis),
    status: Schema.optional(Whole),
  }),
  /** The worker cannot do it, for a reason of its own. */
  kind("declined", { message: Text }),
  /** The worker is stopping. */
  kind("returned", {}),
);
export type Report = typeof Report.Type;

const Origin = Text.pipe(Schema.filter((text) => URL.canParse(text)));

const Request = Schema.Union(
  kind("beat", {}),
  kind("hold", {
    origin: Origin,
    host: Text,
    connections: Schema.Int.pipe(Schema.between(1, 64)),
    rate: Level,
    yields: Schema.optional(Schema.Literal("brief", "long")),
  }),
  kind("observe", {
    origin: Origin,
    seen: Schema.Struct({
      kind: Schema.Literal("file"),
      address: Text,
      latency: Millis,
      busy: Schema.optional(Millis),
      took: Millis,
      outcome: Schema.Literal("served", "refused", "failed"),
    }),
  }),
  kind("release", { call: Whole }),
  kind("pace", { name: Text, interval: Millis }),
  kind("paused", { host: Text }),
  kind("pause", { host: Text, millis: Millis }),
  /** Bytes are staged. The answer is a `verdicts` value. */
  kind("offer", { blob: Blob }),
  kind("report", { report: Report }),
);
export type Request = typeof Request.Type;

export const verdicts = { discard: 0, store: 1, measureAndStore: 2 } as const;

export const ToOwner = Schema.Struct({
  job: Text,
  call: Whole,
  worker: Schema.Struct({ id: Text, name: Text }),
  request: Request,
});
export type ToOwner = typeof ToOwner.Type;

export const ToWorker = Schema.Struct({
  job: Text,
  call: Whole,
  /** Null if the owner no longer waits for the job. */
  answer: Schema.NullOr(Millis),
});
export type ToWorker = typeof ToWorker.Type;

export const Presence = Schema.Struct({
  name: Text,
  jobs: Whole,
  busy: Whole,
  /** Since it started. */
  files: Whole,
  bytes: Whole,
});
export type Presence = typeof Presence.Type;
