import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { backendKeys, startRedis, startS3 } from "../support/backends.ts";
import { startBump } from "../support/command.ts";
import { until } from "../support/until.ts";

/** CPU seconds of a process, or of its children that have ended. */
export const cpuOf = (pid: number, children = false) => {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1];
  const [user, system] = fields.split(" ").slice(children ? 13 : 11);
  return (Number(user) + Number(system)) / 100;
};

/** Runs `use` with a new archive on S3 and so many workers; with none, it has no pool. */
export const withPool = async (count: number, sites, use, jobs = 16) => {
  const home = mkdtempSync(join(tmpdir(), "bump-bench-"));
  const [s3, redis] = await Promise.all([startS3(), startRedis()]);
  const pool = count > 0 ? redis.section({ jobs, timeout: "60s" }) : undefined;
  const data = { sites, store: s3.section(), pool };
  writeFileSync(join(home, "sites.json"), JSON.stringify(data));
  const start = (...args: string[]) => startBump(home, args, backendKeys);
  const workers = Array.from({ length: count }, () => start("worker"));
  const bump = async (...args: string[]) => {
    const { status, stdout, stderr } = await start(...args).finished;
    if (status !== 0 || /downloaded here/.test(stderr)) throw new Error(stderr);
    return stdout;
  };
  try {
    await until("the workers", () =>
      workers.every(({ output }) => output.stderr.includes("has joined")),
    );
    return await use({ bump, workers, redis, archive: join(home, "archive") });
  } finally {
    for (const { child } of workers) child.kill("SIGKILL");
    await Promise.all(workers.map(({ finished }) => finished));
    await Promise.all([s3.close(), redis.close()]);
    rmSync(home, { recursive: true });
  }
};
