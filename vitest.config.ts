import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/build.ts",
    // Most of a test is spent waiting for the command or a server.
    maxWorkers: availableParallelism(),
    // Many tests start the built command, and speed is the benchmarks' job.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
