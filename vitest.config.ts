import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { v8Flags } from "./test/support/v8-flags.ts";

// But for the full run, scratch folders go in memory, where a sync costs nothing.
if (!process.env.BUMP_TEST_FULL && existsSync("/dev/shm"))
  process.env.TMPDIR ??= "/dev/shm";

export default defineConfig({
  plugins: [
    {
      // Without isolation, vitest 3 crashes as it retires an idle worker.
      name: "keep-workers",
      configureVitest: ({ vitest: { config } }) => {
        config.minWorkers = config.maxWorkers;
      },
    },
  ],
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/build.ts",
    // Files share their worker's modules and warm commands, so each must leave
    // the environment and the globals as it found them.
    isolate: false,
    poolOptions: { forks: { execArgv: v8Flags } },
    // While one test waits for a server or a timer, another can use the core.
    maxWorkers: availableParallelism() + 2,
    // Speed is the benchmarks' job.
    testTimeout: process.env.BUMP_TEST_FULL ? 1_500_000 : 180_000,
    hookTimeout: 180_000,
    // Some tests race real processes. A second try shows in the log as "retry x1".
    retry: process.env.CI ? 1 : 0,
  },
});
