import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { joinUnits } from "../../cli/command-line.ts";
import { duration, interval, size, wholeNumber } from "../../cli/values.ts";
import { shellWord } from "../../core/base/shell.ts";
import {
  count,
  formatBytes,
  formatDuration,
  toBytes,
  toMillis,
} from "../../core/base/units.ts";
import { targetEntry, textsOn, unhurried } from "../core/port/porting.ts";
import { jschan, vichan } from "../sites/engines.ts";
import { pictureFile } from "../sites/model.ts";
import { serveSite } from "../sites/site.ts";
import { serveTarget } from "../sites/target.ts";
import { jsonLines, newUser } from "../support/command.ts";
import { serve } from "../support/server.ts";

const fast = ["--rate", "0", "--retries", "0"];

const owner = async (engine = vichan) => {
  const site = await serveSite(engine);
  site.post("demo", { text: "first", files: [pictureFile(1)] });
  site.post("demo", { text: "reply", thread: 1, files: [pictureFile(2)] });
  site.post("demo", { text: "other" });
  const user = newUser();
  const write = (name: string, text) => {
    writeFileSync(join(user.home, name), text);
    return name;
  };
  const refusal = async (...args: string[]) => {
    const { status, stderr } = await user.bump(...args);
    expect(status, args.join(" ")).not.toBe(0);
    return stderr;
  };
  return { site, user, write, refusal };
};

/** As a shell splits them. */
const wordsOf = (command: string) =>
  execFileSync("sh", ["-c", `printf '%s\\0' ${command}`], { encoding: "utf8" })
    .split("\0")
    .slice(0, -1);

test("sizes, durations, counts and words are taken back as they are printed", () => {
  const given = (option, text) => joinUnits([option, ...text.split(" ")]);
  for (const bytes of [1536, 5 * 2 ** 20, 2 ** 40]) {
    const [, text] = given("--max-file-size", formatBytes(bytes));
    expect(toBytes(size(text))).toBe(bytes);
  }
  for (const millis of [5000, 600_000, 7_200_000, 259_200_000])
    expect(toMillis(duration(formatDuration(millis)))).toBe(millis);
  expect(given("--every", "10 min")).toEqual(["--every", "10 min"]);
  expect(given("--timeout", "30 h")).toEqual(["--timeout", "30", "h"]);
  expect(wholeNumber(0)(count(12_000, "post").split(" ")[0])).toBe(12_000);
  expect([interval("600"), interval("5s")]).toEqual([600, "5s"]);
  const words = ["a/b", "it's", "~", "$(id) *", "", "日本", "#1", "a\nb"];
  expect(wordsOf(words.map(shellWord).join(" "))).toEqual(words);
});

test("a first mirror says where the archive is, and its advice works as pasted", async () => {
  const { site, user } = await owner();
  site.post("it's;x", { files: [pictureFile(3)] });
  site.intercept = ({ url }, response) =>
    /\.png$/.test(url) && !!response.writeHead(404).end();
  const archive = ["--archive", "my archive"];
  const mirror = ["mirror", site.boardUrl("it's;x"), ...fast, ...archive];
  const printed = await user.ok(...mirror);
  expect(printed).toContain(`archive is in ${join(user.home, "my archive")}.`);
  const advice = [...printed.matchAll(/(?:"|: +)bump (?!serve)([^"\n]+)/g)];
  const commands = advice.map(([, command]) => wordsOf(command));
  expect(commands.map(([name]) => name).join()).toBe(
    "status,mirror,status,watch,export",
  );
  for (const words of commands)
    await user.ok(...words, ...(words[0] === "mirror" ? fast : []));
  expect(existsSync(join(user.home, "backup.tar"))).toBe(true);
  const { stderr } = await user.bump("purge", "a.org/b", ...archive);
  expect(stderr).toContain(`"bump status --archive 'my archive'"`);
  expect(existsSync(user.archive)).toBe(false);
  expect(await user.ok(...mirror)).not.toContain("archive is in");
});

test("a thread's address is that thread to every command, or is refused", async () => {
  const { site, user, refusal } = await owner();
  await user.ok("mirror", site.boardUrl("demo"), ...fast);
  const [thread, board] = [site.threadUrl("demo", 1), `${site.host}/demo`];
  for (const given of [thread, `${thread}#2`, ">>>/demo/2"])
    expect((await user.records(given)).map(({ id }) => id)).toEqual(["1", "2"]);
  expect(await user.ok("status", thread)).toContain(
    `${board}/1: live thread, 2 posts, 2 files stored.`,
  );
  for (const words of [["publish"], ["mirror", site.url, "--into"]])
    expect(await refusal(...words, thread)).toMatch(/takes one whole board/);
  const found = await user.ok("similar", `${thread}#2`, "--distance", "0");
  const [post, , hash] = found.split("\n")[1].split(/ +/).slice(2);
  expect(post).toBe(`${board}/2`);
  expect(await user.ok("purge", "--dry-run", post, hash)).toContain(
    `block post ${post}\nPurge and block file ${hash}`,
  );

  const target = await serveTarget(vichan, unhurried);
  target.addBoard("new");
  user.configure({ sites: { new: targetEntry(target, user.home) } });
  const port = ["port", thread, "--yes", "--no-header"];
  expect(await refusal(...port, target.threadUrl("b", 1))).toMatch(/a thread/);
  await user.ok(...port, "new/new");
  expect(textsOn(target).flat()).toEqual(["first", "reply"]);

  await user.ok("export", "/demo/", "--to", "pack", "--out", "copy.tar");
  const other = ["--archive", "other"];
  await user.ok("import", "copy.tar", "--site", "renamed", ...other);
  await user.ok(
    "import",
    "copy.tar",
    "--site",
    site.url,
    "--board",
    "/v/",
    ...other,
  );
  const records = await user.ok("export", thread, "--to", "jsonl", ...other);
  expect(jsonLines(records)).toMatchObject([{ site: "renamed" }, { id: "2" }]);
  expect(await user.ok("status", "/v/", ...other)).toContain("renamed/v");
});

test("a list is read from a file or from standard input, and never looked up", async () => {
  const { site, user, write, refusal } = await owner();
  const list = write("urls.txt", `${site.threadUrl("demo", 3)}\r\n`);
  expect(await user.ok("mirror", list, ...fast)).toContain("1 new post");
  const piped = user.start("mirror", "--input-file", "-", ...fast);
  piped.child.stdin.end(site.boardUrl("demo"));
  expect((await piped.finished).stdout).toContain("2 new posts");
  expect(await refusal("mirror", "urls2.txt")).toMatch(/no such file/);
  for (const name of [write("boards", ""), "saved.html"])
    expect(await refusal("mirror", name)).toContain(`--input-file ${name};`);
  expect(await refusal("mirror")).toMatch(/missing required argument/);
});

test("cookies in Cyrillic arrive as a browser sends them, and expired ones are named once", async () => {
  const { site, user, write } = await owner();
  const domain = "127.0.0.1";
  const cookies = [
    { domain, name: "имя", value: "да" },
    { domain, name: "pass", value: "1", expirationDate: 5 },
  ];
  const cookiesFile = write("cookies.json", JSON.stringify(cookies));
  user.configure({ defaults: { cookiesFile, cookies: { ok: "ещё" } } });
  const run = await user.bump("mirror", site.boardUrl("demo"), ...fast);
  expect(run.stderr.match(/1 cookie .* expired.*pass/g)).toHaveLength(1);
  const sent = Buffer.from(site.requests[0].headers.cookie, "latin1");
  expect([run.status, String(sent)]).toEqual([0, "имя=да; ok=ещё"]);
});

test("a wrong scheme and a mistyped board are named as such", async () => {
  const { site, refusal } = await owner(jschan);
  const mirror = (url: string) => refusal("mirror", url, ...fast);
  expect(await mirror(`https://${site.host}/demo/`)).toContain(
    "that port does not speak HTTPS. Write http:// in place of https://",
  );
  expect(await mirror(site.boardUrl("dmeo"))).toContain(
    'has no board "dmeo". Did you mean "demo"?',
  );
  const bare = await serve((_, response) => response.writeHead(404).end());
  expect(await mirror(`${bare.url}dmeo/`)).toMatch(
    /^bump: There is no page .* check the spelling of "dmeo"/,
  );
});

test("watch checks what it is given, and says which file it edits", async () => {
  const { site, user, refusal } = await owner();
  user.configure({
    sites: { s: { url: site.url, engine: "vichan", rate: 0 } },
  });
  const file = join(user.home, "sites.json");
  const before = readFileSync(file, "utf8");
  for (const [words, message] of [
    [[site.boardUrl("dmeo")], /has no board "dmeo"/],
    [[site.threadUrl("demo", 9)], /has no thread 9/],
    [["s/demo", "--every", "5"], /Give it a unit: 5m for minutes/],
  ])
    expect(await refusal("watch", ...words)).toMatch(message);
  expect(readFileSync(file, "utf8")).toBe(before);

  const local = await user.bump("watch", site.threadUrl("demo", 1));
  expect(local.stderr).toMatch(/current folder.*\.config.bump.sites\.json/);
  expect(local.stdout).toContain(`The list is ${file}.`);
  const [, printed] = /Watching (.*)\./.exec(local.stdout);
  await user.ok("unwatch", ...wordsOf(printed));
  await site.close();
  const down = await user.bump("watch", "s/v", "--config", file);
  expect([down.status, down.stderr]).toEqual([
    0,
    expect.stringMatching(/^warning: s\/v could not be checked.*\n$/),
  ]);
  await user.ok("unwatch", "/v/");
});
