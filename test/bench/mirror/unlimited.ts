import { execFileSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { median } from "../measure.ts";
import { serveBoard } from "./board.ts";
import { atLeast, atMost } from "./targets.ts";
import { bareNode, bump, curl, galleryDl } from "./tools.ts";

const tools = {
  "bump, 8 connections": bump("--rate", "0", "--concurrency", "8"),
  "bump, 1 connection": bump("--rate", "0", "--concurrency", "1"),
  "gallery-dl": galleryDl,
  "curl, 8 connections": curl,
  "bare Node, 8 connections": bareNode,
};

const counted = async (run, board, cwd) => {
  // One tool's unsynced files are not to be written in the next one's time.
  execFileSync("sync");
  board.site.requests.length = 0;
  return { ...(await run(board, cwd)), requests: board.site.requests.length };
};

/** bump with `--rate 0`, gallery-dl, curl and a bare download in turn. */
export const unlimited =
  (delay: number, goal: { galleryDl: number; curl: number }) =>
  async (scratch: string, rounds: number) => {
    const board = await serveBoard();
    await tools["bump, 8 connections"](
      board,
      mkdtempSync(join(scratch, "warm-")),
    );
    board.site.intercept = () => delay > 0 && setTimeout(delay);
    const results = Object.fromEntries(
      Object.keys(tools).map((name) => [name, []]),
    );
    for (let round = 0; round < rounds; round++) {
      for (const [name, run] of Object.entries(tools)) {
        // The delay alone sets its time, and no target hangs on it.
        if (round > 0 && delay > 0 && name === "bump, 1 connection") continue;
        const cwd = mkdtempSync(join(scratch, "run-"));
        const first = await counted(run, board, cwd);
        board.assertComplete(join(cwd, "out"));
        const again =
          round === 0 && delay === 0
            ? await counted(run, board, cwd)
            : undefined;
        results[name].push({ ...first, again });
      }
    }
    await board.site.close();
    const seconds = (name) =>
      median(results[name].map((result) => result.seconds));
    console.log(
      `First mirror, ${delay} ms added to each reply, median of ${rounds}:`,
    );
    console.table(
      Object.entries(results).map(([tool, [first]]) => ({
        tool,
        seconds: Number(seconds(tool).toFixed(2)),
        "times as fast as gallery-dl": Number(
          (seconds("gallery-dl") / seconds(tool)).toFixed(2),
        ),
        "times curl's time": Number(
          (seconds(tool) / seconds("curl, 8 connections")).toFixed(2),
        ),
        requests: first.requests,
        ...(first.again && { "when unchanged": first.again.requests }),
        ...(first.cost && {
          "CPU s": first.cost["CPU s"],
          "peak MB": first.cost["peak MB"],
        }),
      })),
    );

    const [work, own] = [
      `--rate 0, ${delay} ms`,
      seconds("bump, 8 connections"),
    ];
    return [
      atLeast(
        `${work}: times as fast as gallery-dl`,
        seconds("gallery-dl") / own,
        goal.galleryDl,
      ),
      atMost(
        `${work}: times curl's time`,
        own / seconds("curl, 8 connections"),
        goal.curl,
      ),
    ];
  };
