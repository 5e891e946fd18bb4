import * as Effect from "effect/Effect";
import { failure } from "../base/error.ts";
import { toMillis } from "../base/units.ts";
import { Configuration } from "../config/configuration.ts";
import { reveal } from "../config/secrets.ts";
import { addressOf } from "../store/address.ts";

const shortestLease = 1000;

/** The sections that workers need, checked as far as can be without their secrets. */
export const poolSections = Effect.gen(function* () {
  const { file, data } = yield* Configuration;
  const { pool, store } = data;
  const wrong = (text: string) => failure("config", `${file}: ${text}`);
  if (pool === undefined || store === undefined) {
    return yield* wrong(
      `workers need a "pool" and a "store" section, and there is no "${pool ? "store" : "pool"}". docs/tasks/scale.md shows both.`,
    );
  }
  const lease = Math.ceil(toMillis(pool.timeout ?? "15s"));
  if (lease < shortestLease)
    return yield* wrong('pool.timeout must be "1s" or more.');
  if (!URL.canParse(pool.redis))
    return yield* wrong("pool.redis is no valid address.");
  return { file, pool, store, lease };
});

export const poolSettings = Effect.gen(function* () {
  const { file, pool, store, lease } = yield* poolSections;
  const username =
    pool.username && (yield* reveal("pool.username", pool.username));
  const password =
    pool.password && (yield* reveal("pool.password", pool.password));
  return {
    file,
    store,
    redis: pool.redis,
    login: { username, password },
    /** Before every key and channel, so that archives can share a Redis. */
    prefix: `bump:${addressOf(store).slice("s3://".length)}`,
    jobs: pool.jobs ?? 16,
    lease,
  };
});

export type PoolSettings = Effect.Effect.Success<typeof poolSettings>;
