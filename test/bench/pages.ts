// Times the page reader, from a page's text to its posts: npx tsx test/bench/pages.ts
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { savedPages } from "../../adapters/formats/old-mirror/pages.ts";
import { decodeText } from "../../core/net/charset.ts";
import { pictureFile } from "../sites/model.ts";
import { makeState } from "../sites/state.ts";
import { threadHtml, wakaba } from "../sites/wakaba.ts";
import { captures } from "../support/needs.ts";

const postsTimed = 6000;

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

const postsPerSecond = (text: string) => {
  const read = () =>
    savedPages({ board: "b", addresses: [] }).thread("1", [
      { text, path: "res/1.html" },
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
  // The first round warms the compiler.
  timed();
  return { posts: posts.length, "posts a CPU second": timed() };
};

/** A recorded thread with its replies repeated, and numbered anew after `mark`. */
const lengthened = (path: string, mark: string) => {
  const html = decodeText(readFileSync(captures("pages", path)));
  const number = new RegExp(`(?<=${mark})\\d+`, "g");
  const places = [...html.matchAll(number)].map(({ index }) => index);
  const [from, to] = [places[1], places.at(-1)];
  let next = 1;
  return (
    html.slice(0, from) +
    html.slice(from, to).repeat(30) +
    html.slice(to)
  ).replace(number, () => String(next++));
};

const recorded = [
  ["vichan-html/site/g/res/1.html", 'name="delete_'],
  ["futaba/site/b/res-2.html", 'checkbox name="'],
  ["kokonotsuba/site/b/res-1.html", 'id="p1_'],
].filter(([path]) => existsSync(captures("pages", path)));

console.table(
  Object.fromEntries([
    ...[100, 1000, 10_000].map((size) => [
      `stand-in ${size}`,
      postsPerSecond(standIn(size)),
    ]),
    ...recorded.map(([path, mark]) => [
      path.split("/")[0],
      postsPerSecond(lengthened(path, mark)),
    ]),
  ]),
);
