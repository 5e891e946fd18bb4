import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseComment } from "../../../../adapters/engines/foolfuuka/markup.ts";
import {
  readPost,
  readThread,
} from "../../../../adapters/engines/foolfuuka/thread.ts";
import { uniteFiles } from "../../../../core/import/unite-files.ts";
import { newFile } from "../../../../core/mirror/merge-files.ts";
import { mergeThread } from "../../../../core/mirror/merge-thread.ts";
import { leafText, plainText } from "../../../../core/model/text.ts";
import { captures, lacksCaptures } from "../../../support/needs.ts";

const sketch = (body) =>
  body
    .map((node) => {
      if (node.children) return `{${node.type} ${sketch(node.children)}}`;
      const isText = node.type === "text" || node.type === "break";
      return isText
        ? leafText(node)
        : `{${node.type} ${node.id ?? leafText(node)}}`;
    })
    .join("");

test.each([
  [
    ">>5\n>tea [b]hot[/b]\nend",
    "{postLink 5}\n{greentext >tea {bold hot}}\nend",
  ],
  ["[spoiler]a\n>b[/spoiler]", "{spoiler a\n{greentext >b}}"],
  ["[spoiler:lit]a[/spoiler:lit]", "[spoiler]a[/spoiler]"],
  ["a[i] = [b]1[/b][/u]", "a[i] = {bold 1}[/u]"],
  ["[code]>>5 [b]x[/b][/code]", "{code >>5 [b]x[/b]}"],
  ["[code]open", "[code]open"],
  ['[fortune color="#f51c6a"]Luck[/fortune]', "{bold Luck}"],
  ["x[sup]2[/sup]", "x2"],
  [">>5,1 >>5,6000", "{postLink 5_1} {postLink 5},6000"],
  [">>>/g/7 >>>/g/", "{postLink 7} {boardLink >>>/g/}"],
  ["<b>&amp; http://a.example/.", "<b>&amp; {url http://a.example/}."],
])("the comment %j", (comment, expected) => {
  expect(sketch(parseComment(comment))).toBe(expected);
});

const row = (num, more = {}) => ({ num, subnum: "0", timestamp: num, ...more });

test("a post keeps nothing of the staff's, and no link of a banned file", () => {
  const media = { media_filename: "a.png", banned: "1", media_link: "secret" };
  const comment = "Hi\n\n[banned](USER WAS BANNED)[/banned]";
  const post = readPost(
    row(1, { poster_ip: "secret", delpass: "secret", media, comment }),
  );
  expect(JSON.stringify(post)).not.toContain("secret");
  expect(post.files).toMatchObject([{ urls: [], removed: true }]);
  expect([plainText(post.body), post.banMessage]).toEqual([
    "Hi",
    "USER WAS BANNED",
  ]);
});

test("another copy does not give a banned file its address back", () => {
  const [queued, banned] = ["0", "1"].map((banned) => {
    const media = { media_filename: "a.png", banned, media_link: "a.png" };
    return readPost(row(1, { media })).files.map(newFile);
  });
  for (const united of [uniteFiles(queued, banned), uniteFiles(banned, queued)])
    expect(united).toMatchObject([{ state: "missing", urls: [] }]);
});

test("what the original site deleted is kept as deleted, and is not written twice", () => {
  const ref = { site: "s", board: "b", id: "1", time: 1000 };
  const rows = [row(3, { deleted: "1" }), row(1), row(1, { subnum: "1" })];
  const first = mergeThread(ref, undefined, readThread("1", rows), 5);
  expect(first.posts.map(({ id, state }) => `${id} ${state}`)).toEqual([
    "1 present",
    "1_1 present",
    "3 deleted",
  ]);
  const again = mergeThread(ref, first, readThread("1", rows), 9);
  expect(again.posts[2]).toBe(first.posts[2]);
});

test.skipIf(lacksCaptures())("a recorded thread is read whole", () => {
  const path = captures("foolfuuka", "desuarchive-thread-2019.json");
  const { op, posts } = JSON.parse(readFileSync(path, "utf8"))[192166777];
  const rows = [op, ...Object.values(posts)];
  const thread = readThread("192166777", rows);
  expect(thread.posts.map(({ body }) => plainText(body))).toEqual(
    rows.map(({ comment }) => comment ?? ""),
  );
  expect(thread.posts[0]).toMatchObject({
    time: 1566247887000,
    capcode: null,
    files: [
      {
        name: "willow.jpg",
        urls: [op.media.media_link],
        spoiler: false,
        claims: { size: 61122, md5: "f6548c947d9c94a7aea8562e3c49e8fb" },
      },
    ],
  });
});
