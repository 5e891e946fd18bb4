import { execFile } from "node:child_process";
import {
  copyFileSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { describe, expect, onTestFinished, test } from "vitest";
import { pictureFile } from "../sites/model.ts";
import { inArchive, post, seed, thread } from "../support/archive.ts";
import { jsonLines, newUser } from "../support/command.ts";
import { installedPackage, lacksPackage } from "../support/package.ts";
import { openSite } from "./tinybbs-site.mjs";

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

/** A folder outside the checkout, with every file that the manual prints. */
const followManual = () => {
  const { project, bin } = installedPackage();
  const cwd = mkdtempSync(join(project, "plugin-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const manual = readFileSync(here("../../docs/developers/plugins.md"), "utf8");
  for (const [, code, name] of manual.matchAll(/```js\n(\/\/ (\S+)\n.*?)```/gs))
    writeFileSync(join(cwd, name), code);
  writeFileSync(join(cwd, "sites.json"), /```json\n(.*?)```/s.exec(manual)[1]);
  copyFileSync(here("tinybbs-site.mjs"), join(cwd, "site.mjs"));
  const env = { PATH: process.env.PATH, HOME: cwd };
  const run = async (program: string, ...args: string[]) =>
    (await promisify(execFile)(program, args, { cwd, env })).stdout;
  return { run, bump: (...args: string[]) => run(bin, ...args) };
};

describe.skipIf(lacksPackage())("the manual's plugin", () => {
  test("is detected, mirrored and watched by the installed package", async () => {
    const { bump } = followManual();
    const site = await openSite();
    onTestFinished(site.close);
    const thread = site.addThread({ text: "Hello", file: pictureFile(1) });
    await bump("mirror", site.pageUrl(), "--rate", "0");
    site.addReply(thread, { text: "Welcome" });
    await bump("watch", site.pageUrl(), "--rate", "0");
    await bump("daemon", "--once");
    expect(
      jsonLines(await bump("export", site.pageUrl(), "--to", "jsonl")),
    ).toMatchObject([
      { text: "Hello", files: [{ name: "1.png", state: "stored" }] },
      { text: "Welcome" },
    ]);
  });

  test("passes the exported contract suite", async () => {
    const args = ["--test", "--test-reporter=tap", "tinybbs.test.mjs"];
    const tap = await followManual().run(process.execPath, ...args);
    expect(Number(/^# pass (\d+)/m.exec(tap)[1])).toBeGreaterThan(15);
  });

  test("fits the exported types", async () => {
    const flags = "--allowJs --checkJs --noEmit --skipLibCheck --ignoreConfig";
    const checked = followManual().run(
      here("../../node_modules/.bin/tsc"),
      ...`${flags} --strict false --module nodenext tinybbs.mjs`.split(" "),
    );
    expect(await checked.catch(({ stdout }) => stdout)).toBe("");
  });
});

test.each([
  [undefined, "Check the path"],
  ["export default {", "Mend it"],
  ['import "absent-package"', "install what it imports"],
  ["export const adapter = {}", "must default-export an adapter"],
  ['export default { name: "My BBS" }', '"name" must be'],
  ['export default { name: "bbs", importer: {} }', '"importer.locate"'],
])("the plugin %s is refused with its cause", async (source, cause) => {
  const user = newUser();
  if (source) writeFileSync(join(user.home, "bbs.mjs"), source);
  user.configure({ plugins: ["./bbs.mjs"] });
  const { status, stderr } = await user.bump("sites");
  expect(stderr).toContain('the plugin "./bbs.mjs"');
  expect(stderr).toContain(cause);
  expect(status).toBe(2);
});

test("a plugin's format gets its own flags, wherever they stand", async () => {
  const user = newUser();
  await inArchive(user.archive, seed("example.org/b", [thread([post(1)])]));
  writeFileSync(
    join(user.home, "bbs.mjs"),
    `import { Effect } from "${pathToFileURL(here("../../dist/index.js"))}";
    import { numberingOf } from "${pathToFileURL(here("../../dist/writing.js"))}";
    const entries = ({ view, options }) =>
      Effect.map(numberingOf(view), ({ highest }) => ({
        path: "told",
        text: options.greet + " " + highest,
      }));
    const flags = [{ name: "greet", value: "word", summary: "" }];
    export default {
      name: "bbs",
      importer: { locate: () => [], recognize() {}, thread() {}, catalog() {} },
      formats: [{ name: "bbs", container: "text", flags, load: async () => ({ entries }) }],
    };`,
  );
  user.configure({ plugins: ["./bbs.mjs"] });
  const bump = (words) => user.bump("export", ...words.split(" "));
  expect(
    await bump("--greet hi example.org/b --to bbs --greet ho"),
  ).toMatchObject({ status: 0, stdout: "hi,ho 1" });
  for (const [words, told] of [
    ["--to bbs --gret hi", "Did you mean --greet?"],
    ["--to jsonl --wher x", "Did you mean --where?"],
    ["--to jsonl --greet hi", "--greet does not apply"],
    ["--to jsonl more", "too many arguments"],
  ]) {
    expect(await bump(`example.org/b ${words}`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(told),
    });
  }
});
