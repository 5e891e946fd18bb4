import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { commandFirst } from "../cli/command-line.ts";
import { commands } from "../cli/commands.ts";
import { makeProgram } from "../cli/program.ts";
import { checkSitesFile } from "../core/config/check.ts";
import { Settings, SitesFile } from "../core/config/schema.ts";
import { textsOn, unhurried } from "./core/port/porting.ts";
import { lynxchan, vichan } from "./sites/engines.ts";
import { pictureFile } from "./sites/model.ts";
import { serveSite } from "./sites/site.ts";
import { serveTarget } from "./sites/target.ts";
import { password } from "./sites/writing.ts";
import { newUser } from "./support/command.ts";

const root = fileURLToPath(new URL("..", import.meta.url));
const read = (path: string) => readFileSync(join(root, path), "utf8");
const filesIn = (folder: string, ending: string) =>
  readdirSync(join(root, folder), { recursive: true }).flatMap((name) =>
    name.endsWith(ending) ? join(folder, name) : [],
  );
const pages = ["README.md", ...filesIn("docs", ".md")];
const matches = (text: string, pattern: RegExp) =>
  [...text.matchAll(pattern)].map(([, found]) => found);

const commandsIn = (page: string) =>
  matches(read(page), /^```sh\n(.*?)^```/gms)
    .flatMap((block) =>
      matches(
        block.replaceAll("\\\n", ""),
        /^ *(?:sudo |\w+=\S+ )*bump (.*)$/gm,
      ),
    )
    .map((line) => line.match(/'[^']*'|"[^"]*"|\S+/g))
    .map((words) =>
      words.slice(
        0,
        words.concat("#").findIndex((word) => /^[#|>&]/.test(word)),
      ),
    )
    .map((words) => words.map((word) => word.replace(/^(['"])(.*)\1$/, "$2")));

test("every link leads to a page and a heading that exist", () => {
  const broken = pages.flatMap((page) =>
    matches(
      read(page).replace(/^```.*?^```|`[^`\n]*`/gms, ""),
      /\]\((?!https?:)([^)]+)\)/g,
    ).filter((link) => {
      const [path, anchor] = link.split("#");
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(join(root, target))) return true;
      const anchors = matches(read(target), /^#+ (.*)/gm).map((heading) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
      return anchor && !anchors.includes(anchor);
    }),
  );
  expect(broken).toEqual([]);
  expect(
    pages.slice(1).filter((page) => !read("README.md").includes(`(${page})`)),
  ).toEqual([]);
});

test("every example is a command line that bump accepts", async () => {
  const examples = pages.flatMap(commandsIn);
  expect(examples.length).toBeGreaterThan(50);
  for (const example of examples) {
    const words = commandFirst(example, Object.keys(commands));
    const program = await makeProgram(words.slice(0, 1));
    for (const command of [program, ...program.commands])
      command.exitOverride();
    program.commands
      .find((command) => command.name() === words[0])
      .action(() => {});
    expect(
      () => program.parse(words, { from: "user" }),
      example.join(" "),
    ).not.toThrow();
  }
});

test("every example of sites.json is valid", () => {
  const examples = pages
    .flatMap((page) => matches(read(page), /^```jsonc?\n(.*?)^```/gms))
    .filter((text) => /^\{\s*"([^"]+)"/.exec(text)?.[1] in SitesFile.fields);
  expect(examples.length).toBeGreaterThan(5);
  for (const text of examples) checkSitesFile(text, text);
});

test("every setting and every table is documented", () => {
  const manual = pages.map(read).join("\n");
  expect(
    Object.keys({ ...Settings.fields, ...SitesFile.fields }).filter(
      (name) =>
        !new RegExp(`[\`"]${name.replace("$", "\\$")}[\`".]`).test(manual),
    ),
  ).toEqual([]);
  const tables = ["core", "daemon"]
    .flatMap((folder) => filesIn(folder, ".ts"))
    .flatMap((file) => matches(read(file), /\btable<[^(]*\(\s*"([^"]+)"/g));
  expect(tables).toContain("post");
  expect(
    tables.filter(
      (name) =>
        !read("docs/reference/archive-format.md").includes(`\`${name}/`),
    ),
  ).toEqual([]);
});

const sourceFolders = ["core", "adapters", "daemon", "cli"];
const sources = sourceFolders
  .flatMap((folder) => filesIn(folder, ".ts"))
  .map(read);

test("every message that the manual quotes is one that bump has", () => {
  const quoted = matches(
    read("docs/tasks/troubleshooting.md"),
    /^\| (`.*?`) \|/gm,
  ).flatMap((cell) => matches(cell, /`([^`]+)`/g));
  expect(quoted.length).toBeGreaterThan(20);
  const lines = sources.flatMap((text) => text.split("\n"));
  const isSaid = (message: string) => {
    const parts = message.split("…");
    return lines.some(
      (line) =>
        !/^\s*(\/\/|\/?\*)/.test(line) &&
        parts.every((part) => line.includes(part)),
    );
  };
  expect(quoted.filter((message) => !isSaid(message))).toEqual([]);
});

test("every file that the manual, a folder's README or the source names exists", () => {
  const inManual = pages.flatMap(
    (page) =>
      matches(
        read(page),
        /[` ]((?:core|adapters|daemon|cli|test)\/[\w./-]*\w)[` ]/g,
      ).filter((path) => path !== "daemon/daemon"), // A key in the archive.
  );
  const inSource = sources.flatMap((text) =>
    matches(text, /\b(docs\/[\w/-]+\.md)/g),
  );
  expect(inManual).toContain("core/archive/write.ts");
  expect(inSource).toContain("docs/tasks/scale.md");
  expect(
    [...inManual, ...inSource].filter((path) => !existsSync(join(root, path))),
  ).toEqual([]);
  for (const folder of [...sourceFolders, "test"]) {
    for (const readme of filesIn(folder, "README.md")) {
      const below = filesIn(dirname(readme), ".ts");
      const absent = matches(read(readme), /`([\w/-]+\.ts)`/g).filter(
        (name) => !below.some((file) => file.endsWith(`/${name}`)),
      );
      expect(absent, readme).toEqual([]);
    }
  }
});

test("the guide to a closing site works from top to bottom", async () => {
  const old = await serveSite(lynxchan);
  const fresh = await serveTarget(vichan, unhurried);
  old.post("tech", { text: "We close tonight", files: [pictureFile(1)] });
  old.post("tech", { thread: 1, text: "See you there" });
  const user = newUser({ BUMP_PASSWORD: password });
  user.configure({ defaults: { rate: 0 } });
  const local = {
    "https://old.example/": old.url,
    "old.example": old.host,
    "https://new.example/": fresh.url,
  };
  for (const words of commandsIn("docs/tasks/moving.md")) {
    await user.ok(
      ...words.map((word) =>
        Object.entries(local).reduce(
          (text, pair) => text.replace(...pair),
          word,
        ),
      ),
    );
  }
  expect(textsOn(fresh, "tech")).toEqual([
    [
      expect.stringContaining("We close tonight"),
      expect.stringContaining("See you there"),
    ],
  ]);
  for (const made of [
    "old.tar",
    "old-pages/tech/index.html",
    "bundle/load.sql",
    "bundle/install.sh",
    "report/tech/numbers.csv",
    "report/redirects.nginx.conf",
  ]) {
    expect(existsSync(join(user.home, made)), made).toBe(true);
  }
});
