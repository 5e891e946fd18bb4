import * as Deferred from "effect/Deferred";
import * as Effect from "effect/Effect";
import * as Exit from "effect/Exit";
import { bracket } from "../base/bracket.ts";
import type { HostGate } from "../net/gate.ts";
import { beatInterval } from "./presence.ts";
import type { Envelope, Request, ToOwner, ToWorker } from "./protocol.ts";

/** A worker's end of the talk about one job. */
export const openOwnerChannel = Effect.fnUntraced(function* (
  job: Envelope,
  worker: ToOwner["worker"],
  send: (box: string, message: ToOwner) => Promise<boolean>,
) {
  const ended = yield* Deferred.make<void>();
  const hangUp = () => Deferred.unsafeDone(ended, Exit.void);
  const waiting = new Map<number, (answer: number) => void>();
  let calls = 0;

  const tell = async (request: Request, call = calls++): Promise<void> => {
    if (!(await send(job.owner, { job: job.id, call, worker, request })))
      hangUp();
  };
  const askAs = (call: number, request: Request) =>
    Effect.async<number>((resume) => {
      waiting.set(call, (answer) => resume(Effect.succeed(answer)));
      void tell(request, call);
    });
  const ask = (request: Request) =>
    Effect.suspend(() => askAs(calls++, request));
  const beat = ask({ kind: "beat" });

  /** The turns at a host are the owner's to give. */
  const gate: HostGate["Type"] = {
    holding: (turn, work) =>
      bracket(
        () => calls++,
        (call) => Effect.zipRight(askAs(call, { kind: "hold", ...turn }), work),
        (call) => void tell({ kind: "release", call }),
      ),
    observe: (origin, seen) =>
      ask({ kind: "observe", origin, seen: { ...seen, kind: "file" } }),
    pace: (name, interval) => ask({ kind: "pace", name, interval }),
    paused: (host) => ask({ kind: "paused", host }),
    pause: (host, millis) => ask({ kind: "pause", host, millis }),
  };

  return {
    gate,
    ask,
    tell,
    hangUp,
    receive: ({ call, answer }: ToWorker) => {
      if (answer === null) hangUp();
      else waiting.get(call)?.(answer);
      waiting.delete(call);
    },
    /** Ends when the owner is gone, and always before it frees this job's turns. */
    cutOff: Effect.timeout(beat, job.lease / 2).pipe(
      Effect.zipRight(Effect.sleep(beatInterval(job.lease))),
      Effect.forever,
      Effect.ignore,
      Effect.raceFirst(Deferred.await(ended)),
    ),
  };
});

export type OwnerChannel = Effect.Effect.Success<
  ReturnType<typeof openOwnerChannel>
>;
