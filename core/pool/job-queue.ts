import { Queue } from "bullmq";
import type { RedisLine } from "./redis.ts";
import type { PoolSettings } from "./settings.ts";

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
