import * as Effect from "effect/Effect";
import * as FiberMap from "effect/FiberMap";
import type * as Queue from "effect/Queue";
import type { BlobInfo } from "../archive/blobs.ts";
import { hashBlock, isBlocked } from "../archive/blocks.ts";
import type { BumpError } from "../base/error.ts";
import { intensities } from "../media/similar.ts";
import type { HostGate } from "../net/gate.ts";
import { type Report, type ToOwner, verdicts } from "./protocol.ts";

const day = 86_400_000;

export interface Conversation {
  readonly first: ToOwner;
  readonly inbox: Queue.Dequeue<ToOwner>;
  readonly reply: (to: ToOwner, answer: number) => void;
  readonly lease: number;
}

export interface Account {
  readonly worker: string;
  readonly report: Report;
  readonly offer?: { readonly blob: BlobInfo; readonly verdict: number };
}

const verdictOn = Effect.fnUntraced(function* (blob: BlobInfo) {
  if (yield* isBlocked([blob.sha256, blob.md5].map(hashBlock)))
    return verdicts.discard;
  return blob.mime?.startsWith("image/") &&
    (yield* intensities.get([blob.sha256])) === undefined
    ? verdicts.measureAndStore
    : verdicts.store;
});

/**
 * Answers the worker that has a job until it reports; undefined if it falls
 * silent. Its turns come from the archive's own gate, so a host's limits hold
 * whatever Redis forgets, and they are kept until the worker must have stopped.
 */
export const supervise = Effect.fnUntraced(function* (
  gate: HostGate["Type"],
  { first, inbox, reply, lease }: Conversation,
) {
  const turns = yield* FiberMap.make<number, unknown, BumpError>();
  let offer: Account["offer"];

  const serve = Effect.fnUntraced(function* (message: ToOwner) {
    const { request, call } = message;
    const granted = Effect.sync(() => reply(message, 0));
    switch (request.kind) {
      case "hold":
        return yield* gate
          .holding(request, Effect.zipRight(granted, Effect.never))
          .pipe(FiberMap.run(turns, call));
      case "release":
        return yield* FiberMap.remove(turns, request.call);
      case "pace":
        return yield* gate
          .pace(request.name, request.interval)
          .pipe(Effect.zipRight(granted), FiberMap.run(turns, call));
      case "observe":
        yield* gate.observe?.(request.origin, request.seen) ?? Effect.void;
        return yield* granted;
      case "paused":
        return reply(message, yield* gate.paused(request.host));
      case "pause":
        yield* gate.pause(request.host, Math.min(request.millis, day));
        return yield* granted;
      case "offer":
        offer = { blob: request.blob, verdict: yield* verdictOn(request.blob) };
        return reply(message, offer.verdict);
      default:
        return yield* granted;
    }
  });

  const next = Effect.timeoutTo(inbox.take, {
    duration: lease,
    onSuccess: (message) => message,
    onTimeout: () => undefined,
  });
  const listen = Effect.gen(function* () {
    for (let at: ToOwner | undefined = first; at; at = yield* next) {
      if (at.worker.id !== first.worker.id) continue;
      const { request, worker } = at;
      if (request.kind !== "report") yield* serve(at);
      else {
        const { report } = request;
        return { worker: worker.name, report, offer } satisfies Account;
      }
    }
  });
  return yield* Effect.raceFirst(
    listen,
    Effect.zipRight(FiberMap.join(turns), Effect.never),
  );
}, Effect.scoped);
