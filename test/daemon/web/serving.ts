import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll } from "vitest";
import { inArchive } from "../../support/archive.ts";
import { runBump } from "../../support/command.ts";
import { until } from "../../support/until.ts";

/** The address of a `bump serve --json` that was started. */
export const addressOf = async ({ child, output }): Promise<string> => {
  await until("the viewer", () => {
    if (child.exitCode !== null) throw new Error(output.stderr);
    return output.stdout.includes("\n");
  });
  return JSON.parse(output.stdout).url;
};

/** For a whole test file: an archive, with one viewer for each list of flags. */
export const serving = (seeding, ...flagLists: string[][]) => {
  const site = { home: "", archive: "", urls: [] as string[] };
  const started = [];
  beforeAll(async () => {
    site.home = mkdtempSync(join(tmpdir(), "bump-test-"));
    site.archive = join(site.home, "archive");
    await inArchive(site.archive, seeding);
    for (const flags of flagLists) {
      const args = ["serve", "--port", "0", "--json", ...flags];
      started.push(runBump(site.home, args));
      site.urls.push(await addressOf(started.at(-1)));
    }
  });
  afterAll(async () => {
    await Promise.all(started.map(({ stop }) => stop()));
    rmSync(site.home, { recursive: true, force: true, maxRetries: 5 });
  });
  return site;
};
