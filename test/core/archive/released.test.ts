import { cpSync, readFileSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { philomena, serveBooru } from "../../sites/boorus.ts";
import { jschan, vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import { serveSite } from "../../sites/site.ts";
import { serveTarget } from "../../sites/target.ts";
import { jsonLines, newUser } from "../../support/command.ts";
import { answering } from "../../support/mirror.ts";
import { targetEntry, textsOn, unhurried } from "../port/porting.ts";

/** Written once by the first release, through `history`. Never write it again. */
const fixture = (name: string) =>
  new URL(`../../fixtures/format-1/${name}`, import.meta.url);

/** Brings three sites to where they stood when the fixture was written. */
const history = async () => {
  const board = await serveSite(vichan);
  const booru = await serveBooru(philomena);
  const target = await serveTarget(jschan, unhurried);
  const user = newUser();
  user.configure({
    defaults: { rate: 0, retries: 0 },
    sites: {
      board: { url: board.url, recheck: "5000w" },
      booru: { url: booru.url },
      target: targetEntry(target, user.home),
    },
  });
  board.post("b", {
    subject: "Hills 丘",
    text: ">low\n**hidden**",
    trip: "!Ep8pui8Vw2",
    files: [pictureFile(1)],
  });
  board.post("b", {
    thread: 1,
    text: ">>1\nfirst wording",
    files: [pictureFile(2, { spoiler: true })],
  });
  board.post("b", { thread: 1, text: "regretted", files: [pictureFile(3)] });
  board.post("b", { thread: 1, text: "to be purged", files: [pictureFile(4)] });
  board.post("b", { text: "a thread that is removed" });
  booru.addImage({ tags: ["safe", "hills"], description: "Green hills" });
  booru.addComment(1, { body: "Lovely" });
  await user.ok("mirror", "board/b", booru.searchUrl("hills"));
  await user.ok("purge", "board/b/4", "--yes");
  board.edit("b", 2, { text: ">>1\nsecond wording" });
  board.deletePost("b", 3);
  board.deleteThread("b", 5);
  const [late] = board.post("b", {
    thread: 1,
    text: "late",
    files: [pictureFile(6)],
  }).files;
  board.intercept = answering((path) => path.includes(late.stamp), 503);
  expect((await user.bump("mirror", "board/b")).status).toBe(3);
  board.intercept = undefined;
  await user.bump("port", "board/b", "target/new", "--yes");
  return { user, board, target, late };
};

test("an archive of format 1 opens whole, and its work goes on", async () => {
  const { user, board, target, late } = await history();
  rmSync(user.archive, { recursive: true });
  cpSync(fixture("archive"), user.archive, { recursive: true });
  // The ledger knows its copy by this time, and the stand-in's clock counts its own readings.
  target.find("new", 1).time = Date.UTC(2020, 0, 1, 0, 0, 4);

  const records = [
    ...(await user.records("board/b")),
    ...(await user.records("booru/images")),
  ];
  expect(records).toMatchObject(
    jsonLines(readFileSync(fixture("records.jsonl"), "utf8")),
  );
  expect(
    JSON.parse(await user.ok("verify", "--bytes", "--json")),
  ).toMatchObject({ ok: true, posts: 7, files: 4 });
  expect(jsonLines(await user.ok("search", "wording", "--json"))).toMatchObject(
    [{ id: "2" }],
  );

  // The bump map, the queue, the block and the port's ledger all still hold.
  board.requests.length = 0;
  await user.ok("mirror", "board/b");
  expect(board.requests.map(({ path }) => path)).toEqual([
    "/b/catalog.json",
    `/b/src/${late.stamp}.png`,
  ]);
  await user.ok("mirror", "board/b", "--force");
  expect((await user.records("board/b")).map(({ id }) => id)).toEqual([
    "1",
    "2",
    "3",
    "6",
    "5",
  ]);
  await user.ok("port", "board/b", "target/new", "--yes");
  expect(
    textsOn(target)
      .flat()
      .filter((text) => text.includes("second wording")),
  ).toHaveLength(1);
});
