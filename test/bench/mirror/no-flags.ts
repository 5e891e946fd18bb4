import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import {
  enforce,
  fixedWindow,
  queue,
  tokenBucket,
} from "../../sites/limits.ts";
import { serveBoard } from "./board.ts";
import { atLeast, between, under } from "./targets.ts";
import { bump, galleryDl } from "./tools.ts";

const limited = {
  "slows down above 5 a second": queue(5),
  "429 above 5 a second, no burst": tokenBucket(5, 0),
  "429 above 5 in each second": fixedWindow(5, 1, true),
  "429 above 5 a second, burst of 20": tokenBucket(5, 20),
};

const mirrorOf = async (scratch, board, tool, limit) => {
  const answers = enforce(board.site, limit);
  const cwd = mkdtempSync(join(scratch, "run-"));
  const { seconds } = await tool(board, cwd);
  await board.site.close();
  const late = answers.slice(answers.length / 2);
  const served = (part) =>
    part.filter(({ status = 200 }) => status === 200).length;
  return {
    check: () => board.assertComplete(join(cwd, "out")),
    seconds,
    requests: answers.length,
    refused: 100 * (1 - served(answers) / answers.length),
    settled: (served(late) * 1000) / (late.at(-1).at - late[0].at),
    delay: late.reduce((sum, { delay }) => sum + delay, 0) / late.length,
  };
};

/** `--rate auto` at a healthy host and at limited ones. All mostly wait, so they run side by side. */
export const noFlags = async (scratch: string) => {
  const healthy = () => ({ delay: 100 });
  const runs = [
    ["bump, 100 ms a reply", await serveBoard(), bump(), healthy],
    ["gallery-dl, 100 ms a reply", await serveBoard(), galleryDl, healthy],
  ];
  // Half the board makes the first refusals weigh more, and takes half the time.
  for (const [name, limit] of Object.entries(limited))
    runs.push([name, await serveBoard(50), bump(), limit]);
  const results = await Promise.all(
    runs.map(async ([name, ...run]) => ({
      name,
      ...(await mirrorOf(scratch, ...run)),
    })),
  );
  for (const { check } of results) check();
  console.log("First mirror with no flags, one run each:");
  console.table(
    results.map(({ name, seconds, requests, refused, settled, delay }) => ({
      name,
      seconds: Math.round(seconds),
      requests,
      "% refused": Number(refused.toFixed(2)),
      "second half: served a second": Number(settled.toFixed(2)),
      "ms a reply": Math.round(delay),
    })),
  );
  const [own, other, ...rest] = results;
  return [
    atLeast(
      "No flags, 100 ms: times as fast as gallery-dl",
      other.seconds / own.seconds,
      1.5,
    ),
    ...rest.flatMap(({ name, settled, refused }) => [
      // A burst allowance can be drawn on, which puts the mean a little over.
      between(
        `${name}: settles at`,
        settled,
        4,
        name.endsWith("20") ? 5.35 : 5,
      ),
      under(`${name}: % refused`, refused, 2),
    ]),
  ];
};
