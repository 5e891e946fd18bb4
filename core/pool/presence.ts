import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import * as Schema from "effect/Schema";
import { Presence } from "./protocol.ts";
import { jobQueue, openRedis, type RedisLine } from "./redis.ts";
import { type PoolSettings, poolSettings } from "./settings.ts";

const decode = Schema.decodeUnknownOption(Schema.parseJson(Presence));

/** The list of workers. An entry lapses by Redis's clock, so no others need agree. */
export const workerList = (
  { prefix, lease }: PoolSettings,
  { ask }: RedisLine,
) => {
  const members = `${prefix}:workers`;
  const entry = (id: string) => `${prefix}:worker:${id}`;
  return {
    announce: (id: string, presence: Presence) =>
      ask((redis) =>
        Promise.all([
          redis.set(entry(id), JSON.stringify(presence), "PX", lease),
          redis.sadd(members, id),
        ]),
      ),
    leave: (id: string) => Effect.ignore(ask((redis) => redis.del(entry(id)))),
    workers: ask(async (redis) => {
      const ids = await redis.smembers(members);
      const found = ids.length > 0 ? await redis.mget(ids.map(entry)) : [];
      const lapsed = ids.filter((_, at) => found[at] === null);
      if (lapsed.length > 0) await redis.srem(members, lapsed);
      return found.flatMap((text) => Option.toArray(decode(text)));
    }),
  };
};

/** Milliseconds between signs of life. */
export const beatInterval = (lease: number): number => lease / 8;

/** The pool's workers, and the jobs that none has taken yet. */
export const listWorkers = Effect.gen(function* () {
  const settings = yield* poolSettings;
  const line = yield* openRedis(settings);
  const workers = yield* workerList(settings, line).workers;
  const waiting = yield* line.ask(() =>
    jobQueue(settings, line).getWaitingCount(),
  );
  return {
    workers: workers.toSorted((a, b) => a.name.localeCompare(b.name)),
    waiting,
  };
}).pipe(Effect.scoped);
