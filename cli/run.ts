import * as Cause from "effect/Cause";
import * as Effect from "effect/Effect";
import * as Exit from "effect/Exit";
import * as Fiber from "effect/Fiber";
import * as Layer from "effect/Layer";
import type * as Scope from "effect/Scope";
import { BumpError } from "../core/base/error.ts";
import { printable, toJson } from "../core/base/printable.ts";
import { Reporter } from "../core/base/reporter.ts";
import {
  archivePath,
  loadConfiguration,
} from "../core/config/configuration.ts";
import type { Settings } from "../core/config/schema.ts";
import {
  type ArchiveServices,
  archiveLayer,
  configLayer,
} from "../daemon/services.ts";
import type { GlobalOptions } from "./command.ts";
import { clearProgress, terminalReporter } from "./terminal.ts";
import { checkTrust } from "./trust.ts";
import { tuneV8 } from "./v8-flags.ts";

export const exitStatus = { done: 0, failed: 1, usage: 2, partly: 3 } as const;
export type ExitStatus = (typeof exitStatus)[keyof typeof exitStatus];

export const statusOf = ({ reason }: Pick<BumpError, "reason">): ExitStatus => {
  if (reason === "usage" || reason === "config") return exitStatus.usage;
  return reason === "unreachable" || reason === "throttled"
    ? exitStatus.partly
    : exitStatus.failed;
};

/** How long work may take to wind up after a signal. */
const grace = 4500;

export const complain = (text: string): void => {
  process.stderr.write(`bump: ${printable(text)}\n`);
};

const explain = (
  options: GlobalOptions,
  cause: Cause.Cause<BumpError>,
): ExitStatus => {
  const found = Cause.squash(cause);
  const error = found instanceof BumpError ? found : undefined;
  const message =
    error?.message ??
    `This is a fault in bump; please report it.\n${Cause.pretty(cause)}`;
  complain(message);
  if (options.json) {
    process.stdout.write(
      `${toJson({ error: { reason: error?.reason ?? "bug", message } })}\n`,
    );
  }
  return error ? statusOf(error) : exitStatus.failed;
};

/**
 * Runs a command's work and ends the process. Work that gives no status is
 * done. A signal means `partly`, or `done` for work that runs until stopped.
 */
export const run = async <A>(
  options: GlobalOptions,
  work: Effect.Effect<A, BumpError, Scope.Scope>,
  stopped: ExitStatus = exitStatus.partly,
): Promise<void> => {
  tuneV8(stopped === exitStatus.done);
  const fiber = Effect.runFork(
    Effect.provideService(Effect.scoped(work), Reporter, terminalReporter()),
  );
  const stop = () => {
    setTimeout(() => process.exit(stopped), grace);
    Effect.runFork(Fiber.interrupt(fiber));
  };
  process.once("SIGINT", stop).once("SIGTERM", stop);
  // Node would end a process that only waits on a fiber.
  setInterval(() => {}, 2 ** 30);
  const exit = await Effect.runPromise(Fiber.await(fiber));
  clearProgress();
  if (Exit.isSuccess(exit)) {
    process.exitCode =
      typeof exit.value === "number" ? exit.value : exitStatus.done;
  } else if (Cause.isInterruptedOnly(exit.cause)) {
    if (stopped !== exitStatus.done)
      complain("Stopped. Nothing is lost; run the command again to go on.");
    process.exitCode = stopped;
  } else {
    process.exitCode = explain(options, exit.cause);
  }
  process.stdout.write("", () =>
    process.stderr.write("", () => process.exit()),
  );
};

/** sites.json and the adapters, with the settings given as flags on top. */
export const configured = (options: GlobalOptions, flags?: Settings) =>
  Layer.unwrapEffect(
    loadConfiguration(options.config, flags).pipe(
      Effect.tap((config) => checkTrust(config, options.config)),
      Effect.map(configLayer),
    ),
  );

/** `configured`, and the archive, which is made only if `create` is set. */
export const archived = (
  options: GlobalOptions,
  how: { create?: boolean; flags?: Settings } = {},
) =>
  Layer.provideMerge(
    archiveLayer(archivePath(options.archive), how.create ?? false),
    configured(options, how.flags),
  );

/** `run`, with the archive open. */
export const runInArchive = <A>(
  options: GlobalOptions,
  work: Effect.Effect<A, BumpError, ArchiveServices | Scope.Scope>,
  { create = false, stopped = exitStatus.partly as ExitStatus } = {},
) =>
  run(
    options,
    Effect.provide(Effect.scoped(work), archived(options, { create })),
    stopped,
  );
