import type * as Effect from "effect/Effect";
import type { BumpError } from "../../core/base/error.ts";
import type { ArchiveServices } from "../services.ts";

/** One sample of a Prometheus gauge. */
export interface Metric {
  /** Without the `bump_` in front. */
  readonly name: string;
  readonly help: string;
  readonly labels?: Readonly<Record<string, string>>;
  readonly value: number;
}

export interface PartStatus {
  /** Stands under the part's key in `status --json`. */
  readonly json: unknown;
  /** Printed below the table of boards. */
  readonly lines: ReadonlyArray<string>;
  readonly metrics?: ReadonlyArray<Metric>;
}

/**
 * What a feature adds to `bump status` and /metrics; undefined for nothing. It
 * runs in any process, with or without a daemon, so it reads records. Keep it
 * quick, and its imports light.
 */
export type StatusPart = Effect.Effect<
  PartStatus | undefined,
  BumpError,
  ArchiveServices
>;
