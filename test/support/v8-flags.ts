import { sized } from "./size.ts";

/**
 * V8's flags for vitest's workers and the warm processes. Tests run much code a
 * few times each, so optimising it hard costs more than it saves.
 */
export const v8Flags = sized(
  [
    "--always-sparkplug",
    "--no-lazy-feedback-allocation",
    "--no-flush-bytecode",
    "--no-turbo-inlining",
    "--interrupt-budget=600000",
    "--min-semi-space-size=16",
    "--initial-old-space-size=192",
  ],
  [],
);
