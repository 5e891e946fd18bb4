import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "@vitest/runner";
import { scratch } from "./scratch.ts";

export const bundle = fileURLToPath(
  new URL("../../dist/bump.js", import.meta.url),
);

export const jsonLines = (text: string) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** Starts the built command with `home` as its home and working folder. */
export const startBump = (home: string, args: string[], env = {}) => {
  const child = spawn(process.execPath, [bundle, ...args], {
    cwd: home,
    env: {
      PATH: process.env.PATH,
      HOME: home,
      BUMP_ARCHIVE: join(home, "archive"),
      ...env,
    },
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  child.stdin.on("error", () => {});
  const finished = new Promise<{
    status: number | null;
    stdout: string;
    stderr: string;
  }>((resolve) =>
    child.on("close", (status) => resolve({ status, ...output })),
  );
  return { child, output, finished };
};

/** A user with an empty home, for the running test. */
export const newUser = (env = {}) => {
  const home = scratch();
  const start = (...args: string[]) => {
    const started = startBump(home, args, env);
    onTestFinished(async () => {
      started.child.kill("SIGKILL");
      await started.finished;
    });
    return started;
  };
  const bump = (...args: string[]) => {
    const { child, finished } = start(...args);
    child.stdin.end();
    return finished;
  };
  /** Runs a command that must succeed, and gives its standard output. */
  const ok = async (...args: string[]) => {
    const { status, stdout, stderr } = await bump(...args);
    if (status !== 0)
      throw new Error(
        `bump ${args.join(" ")} ended with ${status}:\n${stdout}${stderr}`,
      );
    return stdout;
  };
  return {
    home,
    archive: join(home, "archive"),
    start,
    bump,
    ok,
    configure: (sites) =>
      writeFileSync(join(home, "sites.json"), JSON.stringify(sites, null, 2)),
    /** The board's JSON Lines records. */
    records: async (board: string) =>
      jsonLines(await ok("export", board, "--to", "jsonl")),
  };
};
