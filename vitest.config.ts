import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

// Scratch folders go in memory, where a sync costs nothing.
if (existsSync("/dev/shm")) process.env.TMPDIR ??= "/dev/shm";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/build.ts",
    // Files share their worker's modules and warm commands, so each must leave
    // the environment and the globals as it found them.
    isolate: false,
    // While one test waits for a server or a timer, another can use the core.
    maxWorkers: availableParallelism() + 2,
    // Speed is the benchmarks' job.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
