import { randomUUID } from "node:crypto";
import { Queue } from "bullmq";
import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import * as Schema from "effect/Schema";
import { Redis, type RedisOptions } from "ioredis";
import { type BumpError, failure, messageOf } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import type { PoolSettings } from "./settings.ts";

/** A connection that reconnects for ever. While it is down, commands fail at once. */
export const openRedis = Effect.fnUntraced(function* (
  settings: PoolSettings,
  options: RedisOptions = {},
) {
  const client = yield* Effect.acquireRelease(
    Effect.sync(
      () =>
        new Redis(settings.redis, {
          ...settings.login,
          enableOfflineQueue: false,
          autoResendUnfulfilledCommands: false,
          autoResubscribe: false,
          maxRetriesPerRequest: 0,
          retryStrategy: (tries) => Math.min(tries * 100, 1000),
          keepAlive: 10_000,
          ...options,
        }),
    ),
    (opened) => Effect.sync(() => opened.disconnect()),
  );
  let lastError: unknown;
  client.on("error", (error) => {
    lastError = error;
  });
  client.on("ready", () => {
    lastError = undefined;
  });

  const explain = (cause: unknown): BumpError => {
    const text = excerpt(messageOf(lastError ?? cause));
    return /^(NOAUTH|WRONGPASS|NOPERM|DENIED)/.test(text)
      ? failure(
          "config",
          `Redis at ${settings.redis} refuses (${text}). Check pool.username and pool.password in ${settings.file}.`,
        )
      : failure(
          "unreachable",
          `Redis at ${settings.redis} does not answer (${text}).`,
        );
  };
  const ask = <A>(work: (redis: Redis) => Promise<A>) =>
    Effect.tryPromise({ try: () => work(client), catch: explain }).pipe(
      Effect.interruptible,
      Effect.timeoutFail({
        duration: settings.lease / 3,
        onTimeout: () => explain("it timed out"),
      }),
    );
  // The first try is awaited, so that a Redis which is up never seems down.
  yield* Effect.ignore(
    ask(
      () =>
        new Promise((settle) => {
          client.once("ready", settle).once("error", settle);
          if (client.status === "ready" || lastError) settle(undefined);
        }),
    ),
  );
  return { client, ask };
});

export type RedisLine = Effect.Effect.Success<ReturnType<typeof openRedis>>;

export interface Listener<A> {
  readonly message: (message: A) => void;
  /** A connection broke, so messages may have been lost either way. */
  readonly broken: () => void;
}

/** A channel of this process's own, and the means to write to those of others. */
export const openMailbox = Effect.fnUntraced(function* <In, Encoded>(
  settings: PoolSettings,
  line: RedisLine,
  schema: Schema.Schema<In, Encoded>,
  listener: Listener<In>,
) {
  const id = randomUUID();
  const channelOf = (box: string) => `${settings.prefix}:box:${box}`;
  const decode = Schema.decodeUnknownOption(Schema.parseJson(schema));
  const inbox = yield* openRedis(settings);
  let listening = false;
  inbox.client.on("message", (_, text) =>
    Option.map(decode(text), listener.message),
  );
  inbox.client.on("close", () => {
    listening = false;
    listener.broken();
  });
  line.client.on("close", listener.broken);
  return {
    id,
    /** Succeeds once messages can arrive. */
    listen: Effect.suspend(() =>
      listening
        ? Effect.void
        : inbox.ask(async (redis) => {
            await redis.subscribe(channelOf(id));
            listening = true;
          }),
    ),
    /** Messages arrive in order. Gives false if nobody got this one. */
    send: (box: string, message: unknown): Promise<boolean> =>
      line.client.publish(channelOf(box), JSON.stringify(message)).then(
        (receivers) => receivers > 0,
        () => false,
      ),
  };
});

export const queueName = "files";

/** It sends nothing until it is used, so it can be made while Redis is down. */
export const jobQueue = ({ prefix }: PoolSettings, line: RedisLine) =>
  new Queue(queueName, {
    connection: line.client,
    prefix,
    skipVersionCheck: true,
    skipMetasUpdate: true,
    defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
  }).on("error", () => {});
