import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { targetEntry, textsOn, unhurried } from "../../../core/port/porting.ts";
import { vichan } from "../../../sites/engines.ts";
import { serveTarget } from "../../../sites/target.ts";
import { newUser } from "../../../support/command.ts";
import { captures, lacksCaptures } from "../../../support/needs.ts";

const quotesIn = (text: string) =>
  [...text.matchAll(/(?:>>|&gt;&gt;)(\d+)/g)].map(([, to]) => Number(to));

test.skipIf(lacksCaptures())(
  "posts that count from 1 in each thread keep their quotes wherever they go",
  async () => {
    const user = newUser();
    const read = (...path) => readFileSync(join(user.home, ...path), "utf8");
    const site = await serveTarget(vichan, unhurried);
    user.configure({ sites: { fresh: targetEntry(site, user.home) } });
    cpSync(captures("pages/kareha/site"), join(user.home, "example.org"), {
      recursive: true,
    });
    await user.ok("import", "example.org");
    const board = "example.org/kareha";
    const records = await user.records(board);
    const quoting = records.find(({ text }) =>
      text.includes("No need to bump"),
    );
    const quoted = quoting.quotes.map((id) =>
      records.find((one) => one.id === id),
    );
    expect(quoted).toHaveLength(2);
    expect(quoted.map(({ thread }) => thread)).toEqual(
      Array(2).fill(quoting.thread),
    );
    expect(quotesIn(quoting.text)).toEqual([2, 3]);
    const marks = ["Bold move", "Second paragraph"];

    await user.ok("export", board, "--to", "html", "--out", "html");
    const pages = readdirSync(join(user.home, "html"), { recursive: true });
    const page = read(
      "html",
      pages.find((path) => path.endsWith(`${quoting.thread}/index.html`)),
    );
    expect(page).toContain(">No. 2<");
    expect(page).toMatch(RegExp(`href="#p${quoted[0].id}"[^>]*>&gt;&gt;2<`));

    await user.ok("export", board, "--to", "vichan", "--out", "api");
    const posts = readdirSync(join(user.home, "api/kareha/res")).flatMap(
      (name) => JSON.parse(read("api/kareha/res", name)).posts,
    );
    expect(new Set(posts.map(({ no }) => no)).size).toBe(records.length);
    const exported = (words) => posts.find(({ com }) => com?.includes(words));
    expect(quotesIn(exported("No need to bump").com)).toEqual(
      marks.map((words) => exported(words).no),
    );

    await user.ok("port", board, "fresh/new", "--yes");
    const ported = (words) =>
      [...site.board("new").posts.values()].find(({ text }) =>
        text.includes(words),
      );
    expect(textsOn(site)).toHaveLength(3);
    expect(quotesIn(ported("No need to bump").text)).toEqual(
      marks.map((words) => ported(words).no),
    );
  },
);
