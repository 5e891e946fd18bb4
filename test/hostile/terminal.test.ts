import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { targetEntry, unhurried } from "../core/port/porting.ts";
import { startDaemon } from "../daemon/running.ts";
import { philomena, serveBooru } from "../sites/boorus.ts";
import { jschan, vichan } from "../sites/engines.ts";
import { pictureFile } from "../sites/model.ts";
import { serveSite } from "../sites/site.ts";
import { serveTarget } from "../sites/target.ts";
import { newUser } from "../support/command.ts";
import { answering } from "../support/mirror.ts";

/** Sets the title, clears the screen in both spellings, rewinds the line and reverses it. */
const nasty = "x\x1b]0;t\x07\x1b[2J\x9b2J\r\b\u202e marker";
const drivesTerminal = /[^\P{Cc}\n\t]|\u202e/u;

test("no field of a post, board or file drives the terminal of any command", async () => {
  const [site, booru] = [await serveSite(jschan), await serveBooru(philomena)];
  const target = await serveTarget(vichan, unhurried);
  const fields = ["text", "name", "trip", "capcode", "email", "subject"];
  const everyField = Object.fromEntries(
    [...fields, "posterId", "banMessage"].map((name) => [name, nasty]),
  );
  site.addBoard("b", { title: nasty, description: nasty });
  const { files } = site.post("b", {
    ...everyField,
    flag: { code: nasty, name: nasty },
    files: [pictureFile(1, { name: `${nasty}.png` })],
  });
  site.post("b", {
    thread: 1,
    text: nasty,
    files: [{ name: `${nasty}.bin`, bytes: Buffer.from("bytes") }],
  });
  site.post("b", { thread: 1, wire: { postId: nasty, date: nasty } });
  const failing = site.post("b", { text: "fails" }).no;
  site.intercept = answering(
    (path) => path.endsWith(`/${failing}.json`),
    400,
    nasty,
  );
  const { id } = booru.addImage({
    tags: ["safe", nasty],
    sources: [nasty],
    ...{ description: nasty, uploader: nasty, name: nasty },
  });
  booru.addComment(id, { author: nasty, body: nasty });

  const user = newUser();
  user.configure({
    defaults: { rate: 0 },
    sites: {
      chan: { url: site.url, engine: "jschan", boards: ["b"], watch: true },
      booru: { url: booru.url, engine: "philomena", rate: 0 },
      fresh: targetEntry(target, user.home),
    },
  });
  // Each line, with what shows that it got as far as the site's text.
  const commands = {
    "mirror chan/b booru/images": "marker",
    status: "marker",
    "status --json": "marker",
    "search marker": "marker",
    "search marker --json": "marker",
    [`similar ${files[0].sha256}`]: "chan/b/1",
    "export chan/b --to jsonl": "marker",
    "export chan/b --to vichan-sql --out sql": "chan/b",
    "export chan/b --to pack --out b.tar": "chan/b",
    "import b.tar --site copy": "copy/b",
    "port chan/b fresh/new --yes": "fresh/new",
    "purge copy/b/1 --yes": "copy/b",
  };
  const check = async (line: string, sign: string) => {
    const { stdout, stderr } = await user.bump(...line.split(" "));
    expect(stdout + stderr, line).toContain(sign);
    expect(stdout + stderr, line).not.toMatch(drivesTerminal);
  };
  for (const [line, sign] of Object.entries(commands)) await check(line, sign);
  rmSync(join(user.archive, "blobs"), { recursive: true });
  await check("verify", "marker");

  const daemon = await startDaemon(user);
  await daemon.logs("marker");
  await daemon.stop();
  expect(daemon.log()).not.toMatch(drivesTerminal);
}, 600_000);
