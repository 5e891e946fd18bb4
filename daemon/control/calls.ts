import type { Socket } from "node:net";
import * as Rpc from "@effect/rpc/Rpc";
import * as RpcGroup from "@effect/rpc/RpcGroup";
import * as Effect from "effect/Effect";
import * as Exit from "effect/Exit";
import * as Mailbox from "effect/Mailbox";
import * as Schema from "effect/Schema";
import { BumpError, failure, reasons } from "../../core/base/error.ts";

/** Raised when a release can no longer talk to those before it. */
export const protocolVersion = 1;

const error = Schema.transform(
  Schema.Struct({ reason: Schema.Literal(...reasons), message: Schema.String }),
  Schema.instanceOf(BumpError),
  {
    decode: ({ reason, message }) => failure(reason, message),
    encode: ({ reason, message }) => ({ reason, message }),
  },
);

const key = Schema.String;
const name = Schema.String;
const StoredValue = Schema.NullOr(Schema.String);

const Write = Schema.Union(
  Schema.Struct({
    type: Schema.Literal("put", "touch"),
    key,
    value: Schema.String,
  }),
  Schema.Struct({ type: Schema.Literal("del"), key }),
  Schema.Struct({ type: Schema.Literal("expect"), key, value: StoredValue }),
  Schema.Struct({
    type: Schema.Literal("add"),
    key,
    amounts: Schema.Record({ key, value: Schema.Number }),
  }),
);

const Terms = Schema.Struct({
  pace: Schema.optional(Schema.Struct({ name, interval: Schema.Number })),
  yields: Schema.optional(Schema.Literal("brief", "long")),
  patience: Schema.optional(Schema.Number),
});

/** A hold is a stream: one item grants it, and its end gives it up. */
const granted = { success: Schema.Boolean, error, stream: true } as const;

/** The host, as it crosses the socket. */
export const Calls = RpcGroup.make(
  Rpc.make("hello", {
    success: Schema.Struct({
      protocol: Schema.Number,
      /** Release 0.1.0 knows neither a hold's terms nor `retime`, but has `pace`. */
      knowsTerms: Schema.optional(Schema.Boolean),
    }),
  }),
  Rpc.make("read", {
    payload: { keys: Schema.Array(key) },
    success: Schema.Array(StoredValue),
    error,
  }),
  Rpc.make("scan", {
    payload: {
      gt: key,
      lt: key,
      limit: Schema.Number,
      reverse: Schema.optional(Schema.Boolean),
    },
    success: Schema.Struct({
      entries: Schema.Array(Schema.Tuple(key, Schema.String)),
      done: Schema.Boolean,
    }),
    error,
  }),
  Rpc.make("commit", {
    payload: { batch: Schema.Array(Write) },
    success: Schema.Boolean,
    error,
  }),
  Rpc.make("compact", { error }),
  Rpc.make("hold", {
    payload: { name, permits: Schema.Number, terms: Schema.optional(Terms) },
    ...granted,
  }),
  Rpc.make("reclaim", { payload: { name }, ...granted }),
  Rpc.make("isHeld", { payload: { name }, success: Schema.Boolean, error }),
  Rpc.make("pace", { payload: { name, interval: Schema.Number }, error }),
  Rpc.make("retime", {
    payload: { name, interval: Schema.Number, pace: Schema.optional(name) },
    error,
  }),
);

// The framing is one JSON value a line. The package's own garbles a character
// that straddles two reads, and its client hangs up on a keeper that is busy.

export const sendLine = (socket: Socket, message: unknown) =>
  Effect.sync(() => {
    if (!socket.destroyed) socket.write(`${JSON.stringify(message)}\n`);
  });

/** Hands each message to `receive`, in order, until the socket closes. */
export const receiveLines = Effect.fnUntraced(function* <A>(
  socket: Socket,
  receive: (message: A) => Effect.Effect<void>,
) {
  const inbox = yield* Mailbox.make<A>();
  const end = () => inbox.unsafeDone(Exit.void);
  let begun = "";
  socket.setEncoding("utf8").on("close", end);
  socket.on("data", (text: string) => {
    const lines = text.split("\n");
    lines[0] = begun + lines[0];
    begun = lines.pop() ?? "";
    try {
      for (const line of lines) inbox.unsafeOffer(JSON.parse(line));
    } catch {
      socket.destroy();
    }
  });
  if (socket.destroyed) end();
  while (true) {
    const [messages, done] = yield* inbox.takeAll;
    for (const message of messages) yield* receive(message);
    if (done) return;
  }
});
