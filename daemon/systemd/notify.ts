import { execFile } from "node:child_process";
import { promisify } from "node:util";
import * as Effect from "effect/Effect";
import { messageOf } from "../../core/base/error.ts";
import { warn } from "../../core/base/reporter.ts";

export const isSupervised = (): boolean => Boolean(process.env.NOTIFY_SOCKET);

/** Node cannot write to a Unix datagram socket, so systemd's own tool does. */
export const notify = (...assignments: string[]): Effect.Effect<void> =>
  Effect.tryPromise({
    try: (signal) =>
      promisify(execFile)("systemd-notify", assignments, { signal }),
    catch: messageOf,
  }).pipe(
    Effect.catchAll((cause) =>
      warn(`Cannot report to systemd: ${cause.trim()}`),
    ),
    Effect.when(isSupervised),
    Effect.asVoid,
  );

/** Milliseconds between signs of life: a third of what the watchdog allows. */
export const heartbeatInterval = (): number =>
  Math.min(Number(process.env.WATCHDOG_USEC) / 3000 || 30_000, 30_000);
