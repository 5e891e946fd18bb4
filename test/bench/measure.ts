import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { bundle } from "../support/command.ts";

/** Runs a whole process to its end, which must be a success. */
export const timed = async (cwd: string, program: string, args: string[]) => {
  const began = performance.now();
  const env = { PATH: process.env.PATH, HOME: cwd };
  const output = await promisify(execFile)(program, args, {
    cwd,
    env,
    maxBuffer: 2 ** 28,
  });
  return { ...output, seconds: (performance.now() - began) / 1000 };
};

// The peak that getrusage gives counts the memory of the process that started it.
const onExit = `data:text/javascript,${encodeURIComponent(`
  import { readFileSync } from "node:fs";
  process.on("exit", () => {
    const peak = /VmHWM:\\s*(\\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1];
    console.error("\\n" + JSON.stringify({ ...process.resourceUsage(), peak }));
  });`)}`;

/** Runs the built command, and gives its output and what it cost. It needs Linux. */
export const measure = async (cwd: string, args: string[], build = bundle) => {
  const { stdout, stderr, seconds } = await timed(cwd, process.execPath, [
    "--import",
    onExit,
    build,
    ...args,
  ]);
  const usage = JSON.parse(stderr.trim().split("\n").at(-1));
  const cost = {
    "wall s": Number(seconds.toFixed(2)),
    "CPU s": Math.round((usage.userCPUTime + usage.systemCPUTime) / 1e4) / 100,
    "peak MB": Math.round(usage.peak / 1024),
  };
  return { stdout, seconds, cost };
};

export const inScratch = async (work: (folder: string) => Promise<unknown>) => {
  const folder = mkdtempSync(join(tmpdir(), "bump-bench-"));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
};

export const median = (values: number[]) =>
  values.toSorted((a, b) => a - b)[values.length >> 1];
