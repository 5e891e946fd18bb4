import * as Effect from "effect/Effect";
import { type BumpError, isLocalFault } from "../base/error.ts";

/** The failures of a run of requests, and whether it should still go on. */
export interface Failures {
  /** The first few, and the one that stopped the work. */
  readonly errors: BumpError[];
  readonly stopped: () => boolean;
  /** Notes a failure. One that no other work could escape is raised again. */
  readonly failed: (error: BumpError) => Effect.Effect<void, BumpError>;
  readonly succeeded: () => void;
}

const errorsKept = 5;

/**
 * A wall or a pause stops the work at once, and `alongside` with it; other
 * failures stop it after `patience` in a row.
 */
export const makeFailures = (
  patience: number,
  alongside?: Failures["failed"],
): Failures => {
  const errors: BumpError[] = [];
  let inARow = 0;
  let stopped = false;
  return {
    errors,
    stopped: () => stopped,
    succeeded: () => {
      inARow = 0;
    },
    failed: (error) =>
      Effect.suspend(() => {
        if (isLocalFault(error) || error.reason === "config") return error;
        inARow += 1;
        const final = error.reason === "wall" || error.reason === "throttled";
        if (!stopped && final) errors.unshift(error);
        else if (!stopped && errors.length < errorsKept) errors.push(error);
        stopped ||= final || inARow >= patience;
        return final && alongside ? alongside(error) : Effect.void;
      }),
  };
};
