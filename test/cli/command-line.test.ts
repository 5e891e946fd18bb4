import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { commandFirst } from "../../cli/command-line.ts";
import { commands } from "../../cli/commands.ts";
import { joinBoards } from "../../cli/mirror-options.ts";
import { progressLine } from "../../cli/terminal.ts";
import { newUser } from "../support/command.ts";

const names = Object.keys(commands);

test.each([
  ["status --json", "status --json"],
  ["--json --archive status verify", "verify --json --archive status"],
  ["--rate 0 mirror a.org/b/", "mirror --rate 0 a.org/b/"],
  ["--rate 0.5 --force a.org status", "mirror --rate 0.5 --force a.org status"],
  [
    "--out x/y.jsonl --to jsonl export a.org/b",
    "export --out x/y.jsonl --to jsonl a.org/b",
  ],
  [
    "--proxy socks5://127.0.0.1:9050 mirror a.onion/b/",
    "mirror --proxy socks5://127.0.0.1:9050 a.onion/b/",
  ],
  ["--force https://a.org/b/", "mirror --force https://a.org/b/"],
  ["a.org search", "mirror a.org search"],
  ["mysite tech", "mirror mysite tech"],
  ["statsu", "statsu"],
  ["miror a.org/b/", "miror"],
  ["--json", ""],
])("bump %s is read as: %s", (given, meant) => {
  expect(commandFirst(given.split(" "), names).join(" ")).toBe(meant);
});

test("bare names are boards of the site before them", () => {
  expect(
    joinBoards(
      ["a.org", "tech", "/b/", "https://c.org/x/", "mine", "v"],
      ["mine"],
    ),
  ).toEqual(["a.org/tech/", "a.org/b/", "https://c.org/x/", "mine/v/"]);
});

test("the progress bar shows the rate and the time left", () => {
  const state = { label: "a/b: files", done: 25, total: 100, bytes: 10 << 20 };
  expect(progressLine(state, 10_000, true)).toBe(
    "a/b: files [#####---------------] 25/100, 1.0 MB/s, 30 s left",
  );
  expect(progressLine(state, 10_000, false, 4.63)).toMatch(
    /left, 4.6 requests\/s$/,
  );
  expect(progressLine({ label: "x", done: 5 }, 2000, false)).toBe("x 5, 2.5/s");
});

describe("the built command", () => {
  test("every command has help, and takes the shared options", async () => {
    const user = newUser();
    for (const name of names) {
      const help = await user.ok(name, "--help");
      expect(help, name).toMatch(/--archive.*--config.*--json/s);
    }
  });

  test.each([
    [["statsu"], /Did you mean status/],
    [["mirror"], /missing required argument/],
    [
      ["mirror", "127.0.0.1/b/", "--rate", "fast"],
      /--rate.*a number, 0 or more/,
    ],
    [["mirror", "127.0.0.1/b/", "--ids", "9..1"], /--ids.*rising range/],
    [
      ["mirror", "127.0.0.1/b/", "--engine", "vichann"],
      /Did you mean "vichan"/,
    ],
    [["mirror", "ftp://127.0.0.1/b/"], /neither a web address nor a site/],
    [["nosuchsite", "tech"], /neither a web address nor a site/],
    [["sites", "--config", "absent.json"], /Cannot read the configuration/],
  ])("%j is wrong usage", async (args, message) => {
    const { status, stderr } = await newUser().bump(...args);
    expect(stderr).toMatch(message);
    expect(status).toBe(2);
  });

  test("a command that only reads makes no archive", async () => {
    const user = newUser();
    const { status, stdout, stderr } = await user.bump("verify", "--json");
    expect(status).toBe(1);
    expect(stderr).toMatch(/no archive at .*--archive/);
    expect(JSON.parse(stdout).error.reason).toBe("not-found");
    expect(existsSync(user.archive)).toBe(false);
  });
});
