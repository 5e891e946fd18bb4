import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { vichan } from "../../sites/engines.ts";
import { mirrored } from "../../support/mirror.ts";

/** LevelDB starts a log whenever it is opened, so the log's size is what the last run wrote. */
const writtenForOneReply = async (posts: number) => {
  const { site, user, mirror } = await mirrored(vichan);
  site.post("b");
  for (let made = 1; made < posts; made++)
    site.post("b", { thread: 1, text: `>>${made}\nA reply` });
  await mirror();
  site.post("b", { thread: 1, text: ">>1\nOne more" });
  expect((await mirror()).newPosts).toBe(1);
  const db = join(user.archive, "db");
  return statSync(
    join(
      db,
      readdirSync(db).find((name) => name.endsWith(".log")),
    ),
  ).size;
};

test("one reply writes no more to a thread of 1,000 posts than to one of 10", async () => {
  const [short, long] = [
    await writtenForOneReply(10),
    await writtenForOneReply(1000),
  ];
  console.info(
    `One reply wrote ${short} bytes at 10 posts, and ${long} at 1,000.`,
  );
  expect(short).toBeGreaterThan(500);
  expect(long).toBeLessThan(short + 100);
});
