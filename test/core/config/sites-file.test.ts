import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { parse } from "jsonc-parser";
import { describe, expect, test } from "vitest";
import { checkSitesFile } from "../../../core/config/check.ts";
import { layerSettings } from "../../../core/config/layers.ts";
import { decodeText } from "../../../core/config/text-file.ts";
import { newUser } from "../../support/command.ts";

const inCheckout = (name: string) =>
  readFileSync(new URL(`../../../${name}`, import.meta.url), "utf8");

describe("as editors save it", () => {
  const text =
    '{\r\n  // café\r\n  "sites": { "été": { "url": "https://a.example/", }, },\r\n}';
  test.each([
    ["UTF-8", Buffer.from(text)],
    ["UTF-8 with a mark", Buffer.from(`\ufeff${text}`)],
    ["UTF-16LE", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["UTF-16LE with no mark", Buffer.from(text, "utf16le")],
    ["Windows-1252", Buffer.from(text, "latin1")],
  ])("%s, with comments and trailing commas", (_, bytes) => {
    expect(checkSitesFile("s", decodeText(bytes))).toEqual({
      sites: { été: { url: "https://a.example/" } },
    });
  });
});

const site = (more: string) =>
  `{"sites": {"a": {\n"url": "https://a.example/",\n${more}}}}`;

test.each([
  [
    site('"raet": 1'),
    's:3: sites.a.raet is not a known key. Did you mean "rate"?',
  ],
  [
    site('"boards": {"b": {"skiptypes": []}}'),
    's:3: sites.a.boards.b.skiptypes is not a known key. Did you mean "skipTypes"?',
  ],
  [site('"rate": -1'), "s:3: sites.a.rate must be a number, 0 or more."],
  [
    site('"maxFileSize": "big"'),
    's:3: sites.a.maxFileSize must be a size such as "500KB"',
  ],
  [
    site('"password": "plain"'),
    's:3: sites.a.password must be {"env": "NAME"}',
  ],
  [site('"rate": "fast"'), 'must be "auto" if it is in quotes.'],
  [site('"rate": 1, "rate": 2'), 's:3: "rate" is given twice.'],
  [site('"rate": 1 "retries": 2'), "s:3: comma expected."],
  [
    site('"mediaUrl": "https://a.example:99999/"'),
    "s:1: sites.a has the address https://a.example:99999/",
  ],
  ['{"sites": {"a": {}}}', 's:1: sites.a needs the key "url".'],
  [
    '{"sites": {"a/b": {"url": "https://a.example/"}}}',
    "s:1: sites.a/b is no name for a site.",
  ],
  ['{"site": {}}', 's:1: site is not a known key. Did you mean "sites"?'],
  ["[]", "s:1: the file must be an object"],
])("a mistake is named with its place: %s", (text, message) => {
  expect(() => checkSitesFile("s", text)).toThrow(message);
});

test("each layer overrides those below it, and maps add up", () => {
  const data = {
    defaults: {
      rate: 1,
      retries: 1,
      timeout: "1s",
      recheck: "1h",
      minFileSize: 1,
      concurrency: 1,
      headers: { a: "1", b: "1" },
    },
    engines: {
      vichan: { timeout: "3s", recheck: "3h", minFileSize: 3, concurrency: 3 },
    },
    sites: {
      a: {
        url: "https://a.example/",
        recheck: "4h",
        minFileSize: 4,
        concurrency: 4,
        headers: { b: "4" },
        boards: { b: { minFileSize: 5, concurrency: 5 } },
      },
    },
  };
  const config = { file: "s", data, flags: { concurrency: 6 } };
  expect(
    layerSettings(
      config,
      { name: "a", engine: "vichan" },
      { retries: 2, timeout: "2s" },
      "b",
    ),
  ).toMatchObject({
    media: true,
    rate: 1,
    retries: 2,
    timeout: "3s",
    recheck: "4h",
    minFileSize: 5,
    concurrency: 6,
    headers: { a: "1", b: "4" },
  });
});

test("the shipped schema accepts the example, and refuses an unknown key", () => {
  const valid = new Ajv({ strict: false }).compile(
    JSON.parse(inCheckout("sites.schema.json")),
  );
  expect(valid(parse(inCheckout("sites.json")))).toBe(true);
  expect(valid({ defaults: { raet: 1 } })).toBe(false);
});

describe("bump sites", () => {
  test("lists the example, which watches nothing", async () => {
    const user = newUser();
    writeFileSync(join(user.home, "sites.json"), inCheckout("sites.json"));
    const { sites } = JSON.parse(await user.ok("sites", "--json"));
    expect(sites.map(({ engine }) => engine)).toEqual([
      "vichan",
      "lynxchan",
      "jschan",
      "philomena",
      "danbooru",
    ]);
    expect(sites.flatMap(({ watched }) => watched)).toEqual([]);
  });

  test("names every mistake that the schema cannot see, and no secret", async () => {
    const user = newUser({ PRESENT: "hunter2" });
    user.configure({
      sites: {
        a: {
          url: "https://a.example/",
          engine: "lynxchen",
          cookies: { ok: { env: "PRESENT" } },
          apiKey: { env: "ABSENT" },
        },
        b: { url: "https://a.example", cookiesFile: "none.txt" },
      },
    });
    const { status, stdout, stderr } = await user.bump("sites");
    expect(status).toBe(2);
    expect(stderr).toMatch(/sites.a.engine: .*Did you mean "lynxchan"/);
    expect(stderr).toMatch(/sites.a.apiKey .*ABSENT, which is not set/);
    expect(stderr).toMatch(/sites.b: .*also the address of a/);
    expect(stderr).toMatch(/sites.b.cookiesFile: Cannot read/);
    expect(stdout + stderr).not.toContain("hunter2");
  });
});
