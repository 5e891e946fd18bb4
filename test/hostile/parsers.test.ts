import { setTimeout } from "node:timers/promises";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { uniteThreads } from "../../core/import/unite-thread.ts";
import { mergeThread } from "../../core/mirror/merge-thread.ts";
import { post, thread } from "../support/archive.ts";
import { seeded } from "../support/random.ts";
import { sized } from "../support/size.ts";
import { feed, mixture, pumped, subjects } from "./subjects.ts";

test.each(Object.keys(subjects))("%s: no mix of scraps crashes it", (name) => {
  const random = seeded(1);
  for (let round = 0; round < 200; round++) {
    const text = mixture(name, random, 1 + random.below(30));
    expect(() => feed(name, text), JSON.stringify(text)).not.toThrow();
  }
});

const times = sized(30_000, 120_000);
/** CPU seconds. Linear work takes far less, and quadratic work more. */
const allowed = 55 * (times / 120_000) ** 2;

/** The runner's own time-out cannot stop a loop or a regular expression. */
const finishes = async (work: () => unknown) => {
  // The runner gives up on a process that answers nothing for a minute.
  await setTimeout(10);
  const before = process.cpuUsage();
  const result = runInNewContext("work()", { work }, { timeout: 55_000 });
  expect(process.cpuUsage(before).user / 1e6).toBeLessThan(allowed);
  return result;
};

const marks = "\u0301\u0316";

test.each([
  ["vichan markup", "", "<b>", "a", "</i>"],
  ["vichan markup", "", "http://("],
  ["4chan markup", "", "<svg>"],
  ["LynxChan markup", '<img class="emote" src="', "/a.a", '!">'],
  ["jschan markup", "<b", " a=1", ">"],
  ["FoolFuuka markup", "", "[o]a\n", "a", "[/o]"],
  ["FoolFuuka post", "", "[code][banned]"],
  ["vichan embed", "", "<a>"],
  ["vichan page", "", "<br><br>"],
  ["vichan page", '<div id="reply_1">', '<p class="fileinfo">'],
  ["board page", "", "<b><hr>"],
  ["board page", "<input type=checkbox name=delete value=1>", "1/2/03 4:05 "],
  ["board page", "", "<input type=checkbox name=delete value=1><blockquote>"],
  ["TinyIB markup", "", "aaaa<br>"],
  ["Markdown", "", "||a "],
  ["Markdown", "", "[", "a", "]("],
  ["Markdown", "", "> "],
  ["Markdown", "", "http://a.b/"],
  ["Markdown", "[a]: /", "a", "\n\n", "[a]"],
  ["DText", "", "[b]", "a", "[/i]"],
  ["DText", "", "```\n["],
  ["DText", "http://a", ")"],
  ["Textile", "", " *a"],
  ["typing for vichan", "", "| ".repeat(4)],
  ["typing for vichan", "<h1>", "<i>a</i>"],
  ["typing for vichan", '<a href="http://a/', "(", '">a</a>'],
  ["typing for LynxChan", "", "'"],
  ["typing for jschan", "", "`|"],
  ["typing Markdown", "<code>", "` "],
  ["typing DText", "<code>", "[/code]"],
  ["stored HTML", "<blockquote>", "<br>", "a"],
  ["viewer HTML", "", "a<br>"],
  ["query", "", "(", "a", ")"],
  ["query", "", "-"],
  ["booru search", "", "a,a,"],
  ["booru search", "", "a a "],
  ["booru search", "", "____"],
  ["indexed text", "a", marks.repeat(5)],
  ["template", "", '{"'],
  ["file name", "a", marks.repeat(5)],
  ["file name", "", ". ".repeat(4), "a"],
  ["cookies", "a=1;", " ".repeat(8), "a"],
  ["pack record", "", '{"type":"break"},'],
  ["pack record", "", '{"type":"bold","children":[', "", "]}"],
  ["SQL dump", "INSERT INTO t VALUES ('", "\\\\\\'"],
  ["SQL dump", "CREATE TABLE t ", "(a,", ");"],
  ["CSV dump", "", '"\\"",'],
  ["vichan modifiers", "", "<tinyboard a"],
  ["vichan modifiers", "", "<tinyboard a>"],
  ["blocklist", "", "1.".repeat(4)],
  ["address", "", "1/"],
  ["error page", "<", "<title"],
  ["error page", "", " ".repeat(8)],
])("%s is linear in %j, then many %j", async (name, ...shape) => {
  expect(await finishes(() => feed(name, pumped(shape, times)))).toBeTypeOf(
    "string",
  );
});

// Each address is searched for 4,000 characters, so fewer make the point.
test.each(["(http://a.b/", ".http://a.b/("])(
  "Markdown is linear in many %j",
  async (scrap) => {
    const text = scrap.repeat(times / 6);
    expect(await finishes(() => feed("Markdown", text))).toBeTypeOf("string");
  },
);

test("merging is linear in posts that share a number", async () => {
  const one = post(1);
  const posts = Array.from({ length: times }, (_, time) => ({ ...one, time }));
  const ref = { site: "s", board: "b", id: "1", time: 0 };
  const merged = await finishes(() =>
    mergeThread(ref, undefined, thread(posts), 0),
  );
  expect(merged.posts).toHaveLength(times);
});

test("uniting copies is linear in posts that could not be read", async () => {
  const ref = { site: "s", board: "b", id: "1", time: 0 };
  const copy = mergeThread(ref, undefined, thread([post(1)]), 0);
  const odd = { ...copy.posts[0], problem: "odd" };
  const posts = Array.from({ length: times }, (_, time) => ({ ...odd, time }));
  const united = await finishes(() => uniteThreads(copy, { ...copy, posts }));
  expect(united.posts).toHaveLength(times + 1);
});
