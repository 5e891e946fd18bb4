import * as FastCheck from "effect/FastCheck";
import { describe, expect, test } from "vitest";
import { verdicts } from "../../../core/mirror/bump-map.ts";
import { mergeThread } from "../../../core/mirror/merge-thread.ts";
import { makeAttachment } from "../../../core/model/file.ts";
import { oddPost } from "../../../core/model/post.ts";
import { plainText } from "../../../core/model/text.ts";
import { post, thread } from "../../support/archive.ts";

const ref = { site: "a", board: "b", id: "1", time: post(1).time };
const after = (...served) =>
  served.reduce(
    (held, one, now) => mergeThread(ref, held, one, now),
    undefined,
  );
const reply = (...versions) =>
  after(...versions.map((one) => thread([post(1), one]))).posts[1];
const states = ({ posts }) =>
  Object.fromEntries(posts.map(({ id, state }) => [id, state]));
const listed = (url: string, more = {}) =>
  makeAttachment({ name: "a.png", urls: [url], ...more });

describe("an edit", () => {
  test("adds a revision, oldest first", () => {
    const { body, revisions } = reply(
      post(2, "one"),
      post(2, "two"),
      post(2, "two"),
      post(2, "three"),
    );
    expect(plainText(body)).toBe("three");
    expect(revisions.map((one) => [one.seen, plainText(one.body)])).toEqual([
      [0, "one"],
      [1, "two"],
    ]);
  });

  const link = { type: "postLink", id: "1" };
  test.each([
    [
      "a quote that turned dead",
      { body: [link] },
      { body: [{ ...link, dead: true }] },
    ],
    [
      "a quote that lost its link",
      { body: [link] },
      {
        body: [
          { type: "greentext", children: [{ type: "text", text: ">>1" }] },
        ],
      },
    ],
    ["a score", { score: 1 }, { score: 2 }],
    [
      "a backlink in the raw record",
      { raw: { backlinks: [] } },
      { raw: { backlinks: [3] } },
    ],
    [
      "tags in another order",
      { tags: [{ name: "a" }, { name: "b" }] },
      { tags: [{ name: "b" }, { name: "a" }] },
    ],
    ["a ban notice that one reply lacks", { banMessage: "banned" }, {}],
  ])("is not %s", (_, before, later) => {
    expect(reply(post(2, "", before), post(2, "", later)).revisions).toEqual(
      [],
    );
  });

  test("is a change of formatting alone", () => {
    const body = [
      { type: "spoiler", children: [{ type: "text", text: "end" }] },
    ];
    expect(reply(post(2, "end"), post(2, "", { body })).revisions).toHaveLength(
      1,
    );
  });
});

describe("an absent post", () => {
  const three = thread([post(1), post(2), post(3), post(4)]);

  test("has rolled off a cyclic thread only if it is older than the replies left", () => {
    const cycled = thread([post(1), post(3), post(5)], {
      flags: { cyclic: true },
    });
    expect(states(after(three, cycled))).toEqual({
      1: "present",
      2: "pruned",
      3: "present",
      4: "deleted",
      5: "present",
    });
  });

  test.each([
    ["part of the thread was served", thread([post(1)], { extent: "partial" })],
    [
      "a record without a number could be it",
      thread([post(1), oddPost("?", "no number")]),
    ],
  ])("is not marked if %s", (_, served) => {
    expect(Object.values(states(after(three, served)))).not.toContain(
      "deleted",
    );
  });

  test("is kept beside another that takes its number", () => {
    const { posts } = after(
      thread([post(1), post(2, "old")]),
      thread([post(1), post(2, "new", { time: 5 })]),
    );
    expect(
      posts.slice(1).map((one) => [plainText(one.body), one.state]),
    ).toEqual([
      ["new", "present"],
      ["old", "deleted"],
    ]);
  });
});

test("an odd record never overwrites a post, and gives way to a sound one", () => {
  const odd = oddPost({ no: 2 }, "no time", "2");
  expect(reply(post(2, "sound"), odd)).toMatchObject({
    problem: null,
    state: "present",
    body: post(2, "sound").body,
  });
  expect(reply(odd, post(2, "sound"))).toMatchObject({
    problem: null,
    time: post(2).time,
    revisions: [{ raw: { no: 2 } }],
  });
});

describe("files", () => {
  const filesAfter = (...lists) =>
    reply(...lists.map((files) => post(2, "", { files }))).files.map(
      ({ urls, removed }) => [urls[0], removed],
    );

  test("keep their places when one is removed, and come back", () => {
    const [a, b] = [listed("/a"), listed("/b")];
    expect(filesAfter([a, b], [b])).toEqual([
      ["/a", true],
      ["/b", false],
    ]);
    expect(filesAfter([a, b], [b], [b, a])).toEqual([
      ["/a", false],
      ["/b", false],
    ]);
  });

  test("follow their hash to a new address", () => {
    const claims = { md5: "1" };
    expect(
      filesAfter(
        [listed("/src/a", { claims })],
        [listed("/store/z", { claims })],
      ),
    ).toEqual([["/store/z", false]]);
  });

  test("are two if one address comes to list another hash", () => {
    expect(
      filesAfter(
        [listed("/a", { claims: { md5: "1" } })],
        [listed("/a", { claims: { md5: "2" } })],
      ),
    ).toEqual([
      ["/a", true],
      ["/a", false],
    ]);
  });
});

test("whatever is served, every text stays held, and serving it again changes nothing", () => {
  const served = FastCheck.uniqueArray(
    FastCheck.tuple(
      FastCheck.integer({ min: 2, max: 6 }),
      FastCheck.constantFrom("a", "b", ""),
    ),
    {
      selector: ([id]) => id,
    },
  ).map((replies) =>
    thread([post(1), ...replies.map(([id, text]) => post(id, text))]),
  );
  FastCheck.assert(
    FastCheck.property(FastCheck.array(served, { minLength: 1 }), (history) => {
      const held = after(...history);
      const texts = held.posts.flatMap((one) =>
        [one, ...one.revisions].map(
          ({ body }) => `${one.id} ${plainText(body)}`,
        ),
      );
      for (const one of history.flatMap(({ posts }) => posts))
        expect(texts).toContain(`${one.id} ${plainText(one.body)}`);
      const again = mergeThread(ref, held, history.at(-1), 99);
      expect(again.posts.every((one) => held.posts.includes(one))).toBe(true);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("a thread was deleted only if one below it lives on", () => {
  const catalog = [
    { id: "1" },
    { id: "2", mayExpireEarly: true },
    { id: "3" },
    { id: "4" },
    { id: "5" },
  ];
  expect(
    ["1", "2", "4", "5", "9"].map(verdicts(catalog, (id) => id === "3")),
  ).toEqual(["deleted", "gone", "gone", "gone", "gone"]);
});
