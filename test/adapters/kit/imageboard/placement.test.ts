import * as Effect from "effect/Effect";
import { expect, test } from "vitest";
import { exporter } from "../../../../adapters/engines/jschan/exporter.ts";
import { openView } from "../../../../core/export/view.ts";
import { oddPost } from "../../../../core/model/post.ts";
import {
  epoch,
  inArchive,
  post,
  seed,
  thread,
} from "../../../support/archive.ts";
import { newUser } from "../../../support/command.ts";
import { exportTo, filesIn, quote, text, userWithBoard } from "./exported.ts";

/** The posts of a jschan tree, by number. */
const postsIn = (tree) =>
  Object.fromEntries(
    tree.paths
      .filter((path) => path.includes("/thread/"))
      .map(tree.json)
      .flatMap((opening) => [opening, ...opening.replies])
      .map((one) => [one.postId, one]),
  );

const linksIn = (one) =>
  [...(one.message ?? "").matchAll(/href="([^"]+)"/g)].map(([, to]) => to);

const exportSeeded = async (board: string, threads, info = {}) => {
  const user = newUser();
  await inArchive(user.archive, seed(`old.example/${board}`, threads, info));
  const tree = await exportTo(user, `old.example/${board}`, "jschan");
  return { user, tree, posts: postsIn(tree) };
};

test("--board and --offset move every number and link", async () => {
  const user = await userWithBoard();
  const flags = ["--board", "attic", "--offset", "100"];
  const tree = await exportTo(user, "old.example/b", "jschan", ...flags);
  const posts = postsIn(tree);
  expect(Object.keys(posts).map(Number)).toEqual([
    101, 102, 104, 105, 106, 107,
  ]);
  expect(linksIn(posts[104])).toEqual(["/attic/thread/101.html#102"]);
  expect(linksIn(posts[106])).toEqual(["/attic/thread/101.html#102"]);
  expect(posts[102].backlinks).toEqual([{ _id: posts[104]._id, postId: 104 }]);
  // The removed post's number is someone else's on the target.
  expect(posts[104].nomarkup).not.toContain(">>3");
  expect(tree.json("boards.json").boards).toMatchObject([
    { _id: "attic", sequence_value: 108 },
  ]);
});

test("a quote of another board is a link only if the target has that board", async () => {
  const user = await userWithBoard();
  const farLinks = async (...flags) => {
    const tree = await exportTo(user, "old.example/b", "jschan", ...flags);
    return linksIn(postsIn(tree)[6]).slice(1);
  };
  expect(await farLinks()).toEqual(["/other/thread/6.html#7"]);
  expect(await farLinks("--board", "c")).toEqual([]);
  expect(await farLinks("--link-board", "other=far+10")).toEqual([
    "/far/thread/16.html#17",
  ]);
  const bundle = await exportTo(user, "old.example/b", "jschan-mongo");
  expect(String(bundle.read("posts.json"))).not.toContain("/other/thread");
});

test("two boards share a folder, and one list of boards", async () => {
  const user = await userWithBoard();
  const both = ["--link-board", "b", "--link-board", "other"];
  const tree = await exportTo(user, "old.example/b", "lynxchan", ...both);
  const args = ["--to", "lynxchan", "--out", tree.out, ...both];
  await user.ok("export", "old.example/other", ...args);
  expect(
    filesIn(tree.out).filter((path) => !tree.paths.includes(path)),
  ).toEqual(["other/1.json", "other/catalog.json", "other/res/6.json"]);
  expect(tree.json("boards.js").data.boards).toMatchObject([
    { boardUri: "b" },
    { boardUri: "other" },
  ]);
});

test("a quote of a thread that --where leaves out is no link", async () => {
  const user = await userWithBoard();
  const tree = await exportTo(
    user,
    "old.example/b",
    "jschan",
    "--where",
    "second",
  );
  const posts = postsIn(tree);
  expect(Object.keys(posts)).toEqual(["5", "6", "7"]);
  expect(linksIn(posts[6])).toEqual(["/other/thread/6.html#7"]);
});

test("after a wipe the newest posts keep their numbers, and each quote its era", async () => {
  const later = (id, body) =>
    post(id, "", { body, time: epoch + 1e9 + id * 1e6 });
  const { user, posts, tree } = await exportSeeded("b", [
    thread([post(1, "old"), post(2, "old reply")]),
    thread([post(8, "", { body: [quote(2)] })]),
    thread([later(1, [text("new")]), later(2, [text("new reply")])]),
    thread([later(3, [quote(2), text(" "), quote(8)])]),
  ]);
  expect([1, 2, 11, 12].map((number) => posts[number].message)).toEqual([
    "new",
    "new reply",
    "old",
    "old reply",
  ]);
  expect(linksIn(posts[8])).toEqual(["/b/thread/11.html#12"]);
  expect(linksIn(posts[3])).toEqual(["/b/thread/1.html#2"]);
  expect(tree.lost["ids that had to be renumbered"]).toEqual([
    "1 is 11",
    "2 is 12",
  ]);
  const live = await inArchive(
    user.archive,
    Effect.flatMap(openView({ site: "old.example", board: "b" }), (view) =>
      exporter.answer(view, "b/thread/11.json"),
    ),
  );
  expect(live.text).toBe(String(tree.read("b/thread/11.json")));
});

test("a booru's comments get numbers, and its tags follow the text", async () => {
  const facts = {
    tags: [
      { name: "hills", category: null },
      { name: "sky", category: null },
    ],
    rating: "safe",
    sources: ["https://example.org/art"],
  };
  const { posts } = await exportSeeded(
    "images",
    [
      thread([
        post(12, "A view", facts),
        post("c12", "", { body: [quote(12)] }),
      ]),
      thread([post(13), post("c13", "", { body: [quote("c12")] })]),
    ],
    { kind: "booru" },
  );
  expect(Object.keys(posts)).toEqual(["12", "13", "112", "113"]);
  expect(posts[12].nomarkup).toMatch(
    /^A view\s+Tags: hills, sky\s+Rating: safe\s+Source: https:\/\/example.org\/art$/,
  );
  expect(linksIn(posts[113])).toEqual(["/images/thread/12.html#112"]);
});

test("a forum's topic takes its first post's number, and other ids are numbered afresh", async () => {
  const { user, posts } = await exportSeeded(
    "forum-art",
    [
      thread([post(40, "topic"), post(41, "reply")], { id: "a-slug" }),
      thread([post("x50", "named"), post("a51", "", { body: [quote(41)] })]),
    ],
    { kind: "forum" },
  );
  expect(Object.keys(posts)).toEqual(["40", "41", "101", "102"]);
  expect(linksIn(posts[102])).toEqual(["/forum-art/thread/40.html#41"]);
  const bundle = await exportTo(user, "old.example/forum-art", "jschan-mongo");
  expect(String(bundle.read("README.md"))).toContain("/forumart/");
});

test("posts that could not be read are reported, and sink no thread", async () => {
  const { posts, tree } = await exportSeeded("b", [
    thread([
      post(1, "", { body: [quote(2)] }),
      oddPost({}, "no time", "2"),
      oddPost([], "no number"),
    ]),
    thread([
      oddPost({}, "no time", "4"),
      post(5, "kept", { body: [quote(2)] }),
    ]),
  ]);
  expect(Object.keys(posts)).toEqual(["1", "4", "5"]);
  expect([...linksIn(posts[1]), ...linksIn(posts[5])]).toEqual([]);
  expect(tree.lost["posts that the importer could not read"]).toHaveLength(3);
});

test("a removed opening post leaves an empty one in its place", async () => {
  const served = thread([
    post(1, "secret", { name: "secret" }),
    post("c1", "kept"),
  ]);
  const removal = {
    ...served,
    posts: [],
    extent: "replies",
    deletedPosts: ["1"],
  };
  const { posts } = await exportSeeded("images", [served, removal], {
    kind: "booru",
  });
  expect(Object.keys(posts)).toEqual(["1", "11"]);
  expect(JSON.stringify(posts)).not.toContain("secret");
});

test("a wrong flag is named, with what would do", async () => {
  const user = await userWithBoard();
  for (const [format, flags, message] of [
    ["vichan", ["--offset", "1.5"], /--offset takes a whole number/],
    ["jschan", ["--offset", "2147483645"], /Give an offset below 2147483640/],
    ["lynxchan", ["--board", "../up"], /"up" would do/],
    ["jschan", ["--board", "a", "--board", "b"], /more than once/],
    ["jschan", ["--link-board", "nope"], /no board old.example\/nope/],
    ["jschan", ["--link-board", "other+x"], /as "b", "b=random"/],
    ["jschan-mongo", ["--board", "Big"], /"big" would do/],
    ["vichan-sql", ["--board", "inc"], /engine's own paths/],
    ["vichan-sql", ["--board", "a`b"], /"ab" would do/],
    ["vichan-sql", ["--table-prefix", "a;"], /--table-prefix takes/],
    ["vichan-sql", ["--site-url", "new.example"], /--site-url takes/],
    [
      "jschan-mongo",
      ["--site-url", "http://a.example/x"],
      /Give http:..a.example\/\./,
    ],
    ["vichan-sql", ["--site-root", '/"x'], /--site-root takes/],
  ]) {
    const args = ["export", "old.example/b", "--to", format, "--out", "out"];
    expect(await user.bump(...args, ...flags)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  }
});
