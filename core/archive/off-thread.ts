import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { diskJobs } from "./disk-jobs.ts";
import type { Answer, Asked } from "./disk-thread.ts";

/** A thread costs 10 MB and the time of fifty files, so it starts only at so many jobs a second. */
const busy = 40;
const idleMillis = 5000;

let thread: DiskThread | undefined;
let hasFailed = false;
let recent = { since: 0, jobs: 0 };

class DiskThread {
  isReady = false;
  readonly #worker = new Worker(
    createRequire(import.meta.url).resolve("#disk-thread"),
    { execArgv: [] },
  );
  readonly #waiting = new Map<number, (answer: Answer) => void>();
  readonly #idle = setTimeout(() => this.#endIfIdle(), idleMillis).unref();
  #unsent: Asked[] = [];
  #handed: ArrayBuffer[] = [];
  #lastId = 0;

  constructor() {
    this.#worker.on("message", (answers: Answer[]) => this.#hear(answers));
    this.#worker.on("error", (reason) => {
      hasFailed = true;
      const ids = [...this.#waiting.keys()];
      this.#hear(ids.map((id) => ({ id, status: "rejected", reason })));
      this.#endIfIdle();
    });
    this.#worker.unref();
  }

  #hear(answers: ReadonlyArray<Answer>): void {
    this.isReady = true;
    for (const answer of answers) {
      this.#waiting.get(answer.id)?.(answer);
      this.#waiting.delete(answer.id);
    }
    if (this.#waiting.size === 0) this.#worker.unref();
    this.#idle.refresh();
  }

  #endIfIdle(): void {
    if (this.#waiting.size > 0) return;
    if (thread === this) thread = undefined;
    void this.#worker.terminate();
  }

  /** Waking the thread is dear, so the jobs of one turn go together. */
  #send(): void {
    this.#worker.ref();
    this.#worker.postMessage(this.#unsent, this.#handed);
    [this.#unsent, this.#handed] = [[], []];
  }

  ask(job: Asked["job"], given: unknown[], handed: ArrayBuffer[]) {
    const id = ++this.#lastId;
    if (this.#unsent.push({ id, job, given }) === 1)
      setImmediate(() => this.#send());
    this.#handed.push(...handed);
    return new Promise((resolve, reject) => {
      this.#waiting.set(id, (answer) =>
        answer.status === "fulfilled"
          ? resolve(answer.value)
          : reject(answer.reason),
      );
    });
  }
}

type Jobs = typeof diskJobs;

/** Does a job, on another thread while there are many. `handed` is not to be used again. */
export const diskJob = <Job extends keyof Jobs>(
  job: Job,
  given: Parameters<Jobs[Job]>,
  handed: ArrayBuffer[] = [],
): ReturnType<Jobs[Job]> => {
  const now = performance.now();
  if (now - recent.since > 1000) recent = { since: now, jobs: 0 };
  try {
    if (++recent.jobs > busy && !hasFailed) thread ??= new DiskThread();
  } catch {
    hasFailed = true;
  }
  return (
    thread?.isReady
      ? thread.ask(job, given, handed)
      : Reflect.apply(diskJobs[job], undefined, given)
  ) as ReturnType<Jobs[Job]>;
};
