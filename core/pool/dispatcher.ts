import { randomUUID } from "node:crypto";
import * as Effect from "effect/Effect";
import * as Either from "effect/Either";
import * as Option from "effect/Option";
import * as Queue from "effect/Queue";
import { inform, warn } from "../base/reporter.ts";
import { count } from "../base/units.ts";
import type { HostGate } from "../net/gate.ts";
import { beatInterval, workerList } from "./presence.ts";
import { type Envelope, type Job, ToOwner, type ToWorker } from "./protocol.ts";
import { jobQueue, openMailbox, openRedis } from "./redis.ts";
import type { PoolSettings } from "./settings.ts";
import { supervise } from "./supervise.ts";

/** Hands jobs to the workers. Redis holds nothing that this process cannot say again. */
export const openDispatcher = Effect.fnUntraced(function* (
  settings: PoolSettings,
) {
  const { lease } = settings;
  const line = yield* openRedis(settings);
  const inboxes = new Map<string, Queue.Enqueue<ToOwner>>();
  const reply = ({ job, call, worker }: ToOwner, answer: number | null) => {
    void mailbox.send(worker.id, { job, call, answer } satisfies ToWorker);
  };
  const mailbox = yield* openMailbox(settings, line, ToOwner, {
    message: (message) => {
      if (!inboxes.get(message.job)?.unsafeOffer(message)) reply(message, null);
    },
    broken: () => inboxes.clear(),
  });
  const jobs = jobQueue(settings, line);

  let staffed = false;
  let said: string | undefined;
  const look = Effect.gen(function* () {
    const found = yield* Effect.either(
      Effect.zipLeft(workerList(settings, line).workers, mailbox.listen),
    );
    const workers = Either.isRight(found) ? found.right.length : 0;
    const state = Either.isRight(found) ? String(workers) : found.left.reason;
    staffed = workers > 0;
    if (state === said) return;
    said = state;
    if (staffed)
      return yield* inform(`The pool has ${count(workers, "worker")}.`);
    const why = Either.isLeft(found)
      ? found.left.message
      : `No worker has joined the pool at ${settings.redis}.`;
    yield* warn(`${why} Meanwhile files are downloaded here.`);
  });
  yield* look;
  yield* Effect.forever(Effect.delay(look, beatInterval(lease))).pipe(
    Effect.interruptible,
    Effect.forkScoped,
  );

  /** The first word of the worker that takes the job, if one does. */
  const pickUp = Effect.fnUntraced(function* (
    id: string,
    inbox: Queue.Dequeue<ToOwner>,
  ) {
    for (let waiting = true; ; ) {
      const first = yield* Effect.timeoutOption(inbox.take, lease / 3);
      if (Option.isSome(first)) return first.value;
      if (!waiting || !staffed || !inboxes.has(id)) return undefined;
      // A job that has just left the queue gets one more wait for its worker's word.
      waiting = (yield* line.ask(() => jobs.getJobState(id))) === "waiting";
    }
  });

  /** A worker's account of the job; "unsent" if none took it, "lost" if one fell silent. */
  const dispatch = Effect.fnUntraced(function* (
    gate: HostGate["Type"],
    task: Omit<Job, keyof Envelope>,
  ) {
    const id = randomUUID();
    const inbox = yield* Queue.unbounded<ToOwner>();
    let first: ToOwner | undefined;
    inboxes.set(id, inbox);
    yield* Effect.addFinalizer(() =>
      Effect.sync(() => {
        inboxes.delete(id);
        // If it stays, the worker that takes it is told that nobody waits.
        if (!first) jobs.remove(id).catch(() => {});
      }),
    );
    const job: Job = { ...task, id, owner: mailbox.id, lease };
    first = yield* line
      .ask(() => jobs.add("download", job, { jobId: id }))
      .pipe(
        Effect.zipRight(pickUp(id, inbox)),
        Effect.orElseSucceed(() => undefined),
      );
    if (first === undefined) return "unsent";
    return (yield* supervise(gate, { first, inbox, reply, lease })) ?? "lost";
  }, Effect.scoped);

  return { isStaffed: () => staffed, dispatch };
});
