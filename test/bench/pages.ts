// Times the page reader, from a page's text to its posts: npx tsx test/bench/pages.ts
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { savedPages } from "../../adapters/formats/old-mirror/pages.ts";
import { decodeText } from "../../core/net/charset.ts";
import { pictureFile } from "../sites/model.ts";
import { makeState } from "../sites/state.ts";
import { threadHtml, wakaba } from "../sites/wakaba.ts";
import { captures } from "../support/needs.ts";

const postsTimed = 20_000;

const standIn = (posts: number) => {
  const site = {
    ...makeState({ markup: wakaba.markup(), root: "/" }),
    root: "/",
  };
  const files = [pictureFile(1)];
  const words = "Some words of a post that is about as long as most are.";
  for (let no = 1; no <= posts; no++) {
    site.post("b", {
      thread: no > 1 ? 1 : undefined,
      text: `>>${no - 1}\n>${words}\n${words} ${words}`,
      files: no % 5 === 1 ? files : [],
    });
  }
  return threadHtml(site, site.board("b"), 1);
};

const postsPerSecond = (text: string, id: string) => {
  const read = () =>
    savedPages({ board: "b", addresses: [] }).thread(id, [
      { text, path: `res/${id}.html` },
    ]).thread;
  const { posts, extent } = read();
  assert.equal(extent, "whole");
  const timed = () => {
    const before = process.cpuUsage();
    let done = 0;
    while (done < postsTimed) done += read().posts.length;
    const { user, system } = process.cpuUsage(before);
    return Math.round((done * 1e6) / (user + system));
  };
  return { posts: posts.length, "posts a CPU second": timed() };
};

const recorded = [
  ["vichan-html/site/g/res/1.html", "1"],
  ["futaba/site/b/res-2.html", "2"],
  ["kokonotsuba/site/b/res-1.html", "1"],
].filter(([path]) => existsSync(captures("pages", path)));

console.table(
  Object.fromEntries([
    ...[100, 1000, 10_000].map((size) => [
      `stand-in ${size}`,
      postsPerSecond(standIn(size), "1"),
    ]),
    ...recorded.map(([path, id]) => [
      path.split("/")[0],
      postsPerSecond(decodeText(readFileSync(captures("pages", path))), id),
    ]),
  ]),
);
