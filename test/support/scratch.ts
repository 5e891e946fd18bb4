import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "@vitest/runner";

/** A new folder that lasts as long as the running test. */
export const scratch = () => {
  const path = mkdtempSync(join(tmpdir(), "bump-test-"));
  onTestFinished(() =>
    rmSync(path, { recursive: true, force: true, maxRetries: 5 }),
  );
  return path;
};
