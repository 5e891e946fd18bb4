import { parentPort } from "node:worker_threads";
import { diskJobs } from "./disk-jobs.ts";

export interface Asked {
  readonly id: number;
  readonly job: keyof typeof diskJobs;
  readonly given: unknown[];
}

export type Answer = { readonly id: number } & PromiseSettledResult<unknown>;

const unsent: Answer[] = [];

const answer = async ({ id, job, given }: Asked): Promise<void> => {
  const working: unknown = Reflect.apply(diskJobs[job], undefined, given);
  const [outcome] = await Promise.allSettled([working]);
  if (unsent.push({ id, ...outcome }) === 1)
    setImmediate(() => parentPort?.postMessage(unsent.splice(0)));
};

parentPort?.on("message", (jobs: Asked[]) => jobs.forEach(answer));
// Its first message says that it has loaded.
parentPort?.postMessage([]);
