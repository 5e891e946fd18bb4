import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { openSite } from "../daemon/tinybbs-site.mjs";
import { pictureFile } from "../sites/model.ts";
import { newUser } from "../support/command.ts";
import {
  commandLine,
  exported,
  type Fact,
  settings,
  types,
} from "./declared.ts";
import { output } from "./output.ts";

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

/** A line for each place: its name, a tab, and its words. */
const asLines = (facts: Fact[]) => {
  const places = new Map<string, Set<string>>();
  for (const [place, word] of facts)
    places.set(place, (places.get(place) ?? new Set()).add(word));
  return [...places]
    .map(([place, words]) => `${place}\t${[...words].join(" ")}\n`)
    .join("");
};

/** What release 0.1.0 had, and what there is now, each as "place: word". */
const beforeAndNow = (part: string, facts: Fact[]) => {
  const file = here(`${part}.tsv`);
  // Only for a checkout of a release, which this folder is copied into.
  if (process.env.BUMP_RECORD_RELEASE) writeFileSync(file, asLines(facts));
  const before = [
    ...readFileSync(file, "utf8").matchAll(/^(.*)\t(.*)$/gm),
  ].flatMap(([, place, words]) =>
    words.split(" ").map((word) => `${place}: ${word}`),
  );
  expect(before.length).toBeGreaterThan(100);
  return { before, now: facts.map((fact) => fact.join(": ")) };
};

test.each([
  ["commands", commandLine],
  ["settings", settings],
  ["exports", exported],
  ["output", output],
])("nothing is gone from the release's %s", async (part, survey) => {
  const { before, now } = beforeAndNow(part, await survey());
  // A word that ends in "=" stands for any value.
  const held = new Set(
    now.flatMap((fact) => [fact, fact.replace(/=[^=]*$/, "=")]),
  );
  expect(before.filter((fact) => !held.has(fact))).toEqual([]);
});

test("the release's types keep their members, and ask no more of a plugin", () => {
  const { before, now } = beforeAndNow("types", types());
  const names = (facts: string[]) => facts.map((fact) => fact.replace("!", ""));
  const held = new Set(names(now));
  expect(names(before).filter((name) => !held.has(name))).toEqual([]);
  const required =
    /^(Adapter|Manners|Importer|Location|Catalog|CatalogEntry|ThreadRead|Feed|FeedReader|FeedPage|Format|Exporter|Poster|Desk|Limits|Fixture|ThreadSnapshot|PostSnapshot|Attachment): .*!/;
  expect(
    now.filter((fact) => required.test(fact) && !before.includes(fact)),
  ).toEqual([]);
});

test("the release's plugin loads, and mirrors a board", async () => {
  const site = await openSite();
  onTestFinished(site.close);
  site.addThread({ text: "Hello", file: pictureFile(1) });
  const user = newUser();
  user.configure({ plugins: [here("tinybbs.mjs")] });
  await user.ok("mirror", site.pageUrl(), "--rate=0", "--config=sites.json");
  expect(await user.records(site.pageUrl())).toMatchObject([
    { text: "Hello", files: [{ name: "1.png", state: "stored" }] },
  ]);
});

test("the release's plugin passes the contract", async () => {
  const script = `
    import { importerContract } from "bump-imageboard/contract";
    import { openSite } from "../daemon/tinybbs-site.mjs";
    import tinybbs from "./tinybbs.mjs";
    for (const { run } of importerContract(tinybbs, openSite))
      console.log(await run());`;
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ["--input-type=module", "--eval", script],
    { cwd: here(".") },
  );
  expect(stdout.match(/passed/g).length).toBeGreaterThan(15);
});
