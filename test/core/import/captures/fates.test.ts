import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { newUser } from "../../../support/command.ts";
import { record, threadJson } from "./crawls.ts";

const day = (number: number) => `2021-01-0${number}T00:00:00Z`;

/** What a crawler can capture of one board, whose thread 9 is the one in question. */
const capturesOf = (board: string) => {
  const at = (path: string, time: number, body: string, status = 200) =>
    record(`https://chan.example/${board}/${path}`, body, {
      time: day(time),
      status,
    });
  const threadOf = (no: number, change = (_posts) => {}) => {
    const thread = JSON.parse(threadJson(no));
    change(thread.posts);
    return thread;
  };
  return {
    list: (time: number, ids: number[], path = "0.json") =>
      at(
        path,
        time,
        JSON.stringify({ threads: ids.map((no) => threadOf(no)) }),
      ),
    page: (time: number, no: number, change?, folder = "res") =>
      at(`${folder}/${no}.json`, time, JSON.stringify(threadOf(no, change))),
    absent: (time: number, path = "res/9.json") => at(path, time, "", 404),
  };
};

const bumpOn = (time: number) => (posts) =>
  posts.push({ no: 10, resto: 1, time: Date.parse(day(time)) / 1000 });

const stories = {
  outlived: ["deleted", (c) => [c.list(1, [9, 1]), c.absent(3), c.page(4, 1)]],
  bumpedlater: [
    "deleted",
    (c) => [c.list(1, [9, 1]), c.absent(3), c.page(5, 1, bumpOn(4))],
  ],
  bottom: ["gone", (c) => [c.list(1, [1, 9]), c.absent(3), c.page(4, 1)]],
  overtaken: [
    "gone",
    (c) => [c.list(1, [9, 1]), c.absent(3), c.page(4, 1, bumpOn(2))],
  ],
  pinned: [
    "gone",
    (c) => [
      c.list(1, [9, 1]),
      c.absent(3),
      c.page(4, 1, ([first]) => Object.assign(first, { sticky: 1 })),
    ],
  ],
  closed: [
    "gone",
    (c) => [
      c.list(1, [9, 1]),
      c.page(2, 1),
      c.absent(3),
      c.absent(3, "res/1.json"),
    ],
  ],
  wiped: [
    "gone",
    (c) => [
      c.list(1, [9, 1]),
      c.absent(3),
      c.page(4, 1, ([first]) =>
        Object.assign(first, { time: Date.parse(day(4)) / 1000 }),
      ),
    ],
  ],
  moved: [
    "gone",
    (c) => [
      c.list(1, [9, 1]),
      c.page(1, 9),
      c.absent(3),
      c.page(4, 1, undefined, "thread"),
    ],
  ],
  unranked: [
    "gone",
    (c) => [c.list(1, [9, 1], "recent.json"), c.absent(3), c.page(4, 1)],
  ],
  nopages: [
    "live",
    (c) => [c.list(1, [9, 1]), c.absent(3, "res/9.html"), c.page(4, 1)],
  ],
  restored: [
    "live",
    (c) => [c.list(1, [9, 1]), c.absent(3), c.page(4, 1), c.page(5, 9)],
  ],
};

test("a captured 404 is a deletion only where a lower thread outlived it, in any order", async () => {
  const crawls = { early: [], late: [] };
  for (const [board, [, story]] of Object.entries(stories)) {
    const [first, ...rest] = story(capturesOf(board));
    crawls.early.push(first);
    crawls.late.push(...rest);
  }
  for (const order of [
    ["early", "late"],
    ["late", "early"],
  ]) {
    const user = newUser();
    for (const name of order) {
      writeFileSync(join(user.home, name), Buffer.concat(crawls[name]));
      await user.ok("import", name);
    }
    const records = await user.records("chan.example");
    const states = records
      .filter(({ id }) => id === "9")
      .map(({ board, threadState }) => [board, threadState]);
    expect(Object.fromEntries(states), order.join()).toEqual(
      Object.fromEntries(
        Object.entries(stories).map(([board, [state]]) => [board, state]),
      ),
    );
  }
});
