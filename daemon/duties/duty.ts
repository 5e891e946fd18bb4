import type * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";
import type { BumpError } from "../../core/base/error.ts";
import type { Config } from "../../core/config/configuration.ts";
import type { BoardRef } from "../../core/model/board.ts";
import type { NetworkServices } from "../network.ts";
import type { ArchiveServices } from "../services.ts";

export interface DutyTools {
  /**
   * Waits until posts or files have changed, in any process, and gives their
   * boards. The first call gives every held board at once, and no change made
   * between two calls is missed. It may be interrupted, as by a time-out.
   */
  readonly changedBoards: Effect.Effect<ReadonlyArray<BoardRef>, BumpError>;
}

/**
 * Work that the daemon does in the background. It is interrupted at a stop and
 * started afresh at a reload. If it fails, that is logged and it starts afresh
 * after a growing pause; if it returns, it is done until the next reload.
 */
export type Duty = (
  tools: DutyTools,
) => Effect.Effect<
  unknown,
  BumpError,
  ArchiveServices | NetworkServices | Scope.Scope
>;

export interface DutyEntry {
  readonly name: string;
  /** Asked before the duty's code is loaded. */
  readonly wanted: (config: Config) => boolean;
  readonly load: () => Promise<{ default: Duty }>;
}
