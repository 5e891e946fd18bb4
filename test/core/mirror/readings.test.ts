import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { describe, expect, test } from "vitest";
import { boardThreads } from "../../../core/archive/read.ts";
import { updateThread } from "../../../core/archive/write.ts";
import { makeCopyMerger } from "../../../core/import/merge-copy.ts";
import { undated, uniteThreads } from "../../../core/import/unite-thread.ts";
import { mergeThread } from "../../../core/mirror/merge-thread.ts";
import { saveThread } from "../../../core/mirror/save.ts";
import { emptyTally } from "../../../core/mirror/tally.ts";
import { makeAttachment } from "../../../core/model/file.ts";
import { fromPlainText, plainText } from "../../../core/model/text.ts";
import { mayCoincide } from "../../../core/model/timing.ts";
import { readQuery } from "../../../core/query/parse.ts";
import { countPosts } from "../../../core/search/search.ts";
import { planPurge } from "../../../core/takedown/plan.ts";
import { purge } from "../../../core/takedown/purge.ts";
import { resolveTarget } from "../../../core/takedown/resolve.ts";
import { verify } from "../../../core/verify/verify.ts";
import { vichan } from "../../sites/engines.ts";
import { epoch, inArchive, post, seed, thread } from "../../support/archive.ts";
import { scratch } from "../../support/scratch.ts";
import { porting, textsOn } from "../port/porting.ts";

const [minute, hour] = [60_000, 3_600_000];
const ref = { site: "old", board: "b" };
const picture = (name, more) =>
  makeAttachment({ name, urls: ["b/src/77.png"], ...more });

const record = (id, text = `word${id} here`) =>
  post(id, text, {
    time: epoch + id * minute + 17_000,
    raw: { no: id },
    files:
      id === 2 ? [picture("a long name.png", { claims: { size: 9 } })] : [],
  });

/** The same post on a page: no seconds, eight hours off, and rendered otherwise. */
const page = (id, text = `word${id}  *here*`, more = {}) =>
  post(id, text, {
    time: epoch + id * minute - 8 * hour,
    timePrecision: minute,
    timeZoneAssumed: true,
    name: null,
    files:
      id === 2
        ? [picture("a lo(...).png", { urls: ["http://old/b/src/77.png"] })]
        : [],
    ...more,
  });

/** As release 0.1 stored it from a saved page. */
const oldPage = (id) =>
  post(id, `word${id} here`, {
    time: record(id).time - 8 * hour,
    raw: { no: id, sticky: 0, locked: 0, cyclical: 0 },
  });

const copyOf = (posts) =>
  undated(
    mergeThread(
      { ...ref, id: posts[0].id, time: posts[0].time },
      undefined,
      thread(posts),
      0,
    ),
  );

const ways = {
  mirror: (posts) => seed("old/b", [thread(posts)]),
  import: (posts) =>
    Effect.gen(function* () {
      yield* seed("old/b", []);
      const { merge } = yield* makeCopyMerger(ref);
      yield* merge(copyOf(posts), () => undefined);
    }),
};

const held = Effect.map(Stream.runCollect(boardThreads(ref)), (all) => [
  ...all,
]);
const scenario = (steps) =>
  inArchive(join(scratch(), "archive"), Effect.gen(steps));
const purged = (name) =>
  resolveTarget(name).pipe(Effect.flatMap(planPurge), Effect.flatMap(purge));
const found = (words) =>
  Effect.flatMap(readQuery(words), (query) =>
    countPosts(query, { public: false }),
  );

test("times agree within a unit, a zone or an order of fields, and exact ones never", () => {
  const exact = { time: Date.UTC(2005, 3, 3, 1, 2, 17) };
  const read = (...fields) => ({
    time: Date.UTC(...fields),
    timePrecision: minute,
  });
  const agree = [
    read(2005, 3, 3, 1, 2),
    { time: exact.time - 1000, timePrecision: 1000 },
    read(2005, 3, 3, 6, 47),
    read(2005, 3, 2, 17, 2),
    read(2005, 1, 4, 17, 2),
  ];
  const differ = [
    read(2005, 3, 3, 1, 3),
    read(2005, 3, 3, 1, 1),
    read(2005, 3, 6, 1, 2),
    { time: exact.time + hour },
  ];
  for (const one of [...agree, ...differ]) {
    expect(mayCoincide(one, exact)).toBe(agree.includes(one));
    expect(mayCoincide(exact, one)).toBe(agree.includes(one));
  }
});

describe.each([
  ["mirror", "mirror"],
  ["mirror", "import"],
  ["import", "mirror"],
  ["import", "import"],
])("a page by %s and a record by %s", (pageWay, recordWay) => {
  test.each([false, true])("are one post (record first: %s)", (reversed) =>
    scenario(function* () {
      const steps = [
        ways[pageWay]([1, 2, 3].map((id) => page(id))),
        ways[recordWay]([1, 2, 3].map((id) => record(id))),
      ];
      for (const step of reversed ? steps.toReversed() : steps) {
        yield* step;
        expect(yield* found("word2")).toBe(1);
      }
      yield* Effect.all(steps);
      const [one, ...others] = yield* held;
      expect(others).toEqual([]);
      expect(one).toMatchObject({ time: record(1).time, state: "live" });
      expect(one.posts).toMatchObject(
        [1, 2, 3].map((id) => {
          const { files, ...own } = record(id);
          const kept = files.map(({ name }) => ({ name, removed: false }));
          return { ...own, files: kept, revisions: [], state: "present" };
        }),
      );
      expect(one.posts[0]).not.toHaveProperty("timePrecision");
      expect((yield* verify()).problems).toEqual([]);
    }),
  );
});

test("the union of two readings is the same in either order, and keeps other words", () => {
  const a = copyOf([page(1), page(2, "since changed"), page(3)]);
  const b = copyOf([record(1), record(2), record(4)]);
  const both = uniteThreads(a, b);
  expect(JSON.stringify(uniteThreads(b, a))).toBe(JSON.stringify(both));
  for (const again of [a, b]) expect(uniteThreads(both, again)).toEqual(both);
  const second = both.posts[1];
  expect(
    [second, ...second.revisions].map(({ body }) => plainText(body)).sort(),
  ).toEqual(["since changed", "word2 here"]);
  // Its neighbours have shown the page's zone.
  expect(both.posts[2].time).toBe(epoch + 3 * minute);
  expect(both.posts[2].timePrecision).toBe(minute);
  expect(both.posts[2]).not.toHaveProperty("timeZoneAssumed");
});

test("a corrected zone takes effect, and counts as nothing new", () =>
  scenario(function* () {
    const zoned = (by) =>
      [1, 2].map((id) =>
        page(id, undefined, {
          time: epoch + id * minute + by,
          timeZoneAssumed: undefined,
        }),
      );
    yield* ways.mirror(zoned(0));
    const tally = emptyTally();
    yield* saveThread({ ref, tally }, thread(zoned(hour)));
    expect(tally).toEqual(emptyTally());
    yield* ways.mirror([page(1), page(2)]);
    expect(yield* held).toMatchObject([
      {
        time: epoch + minute + hour,
        posts: [{}, { time: zoned(hour)[1].time }],
      },
    ]);
  }));

test.each(Object.keys(ways))(
  "a number reused after a wipe stays two (%s)",
  (way) =>
    scenario(function* () {
      yield* ways.mirror([record(1)]);
      yield* ways[way]([
        page(1, "hours later", { time: epoch + minute + hour }),
      ]);
      yield* ways[way]([
        page(1, undefined, { time: epoch + minute + 72 * hour }),
      ]);
      expect(yield* held).toHaveLength(3);
    }),
);

test("a thread whose assumed zone puts it in the future gives its number up", () =>
  scenario(function* () {
    yield* ways.mirror([page(1, "wiped", { time: epoch + 9 * hour })]);
    yield* seed("old/b", [thread([record(1)], { asOf: epoch + hour })]);
    expect(yield* held).toMatchObject([{ state: "live" }, { state: "gone" }]);
  }));

test.each([
  [page, record],
  [record, page],
])("no other reading brings back what was purged (%#)", (first, then) =>
  scenario(function* () {
    const read = (as) => [[1, 2, 3], [5]].map((ids) => ids.map((id) => as(id)));
    yield* Effect.forEach(read(first), ways.mirror);
    yield* purged("old/b/3");
    yield* purged("old/b/5");
    for (const way of Object.values(ways))
      yield* Effect.forEach(read(then), way);
    const ids = Effect.map(held, (all) =>
      all.flatMap(({ posts }) => posts.map(({ id }) => id)),
    );
    expect(yield* ids).toEqual(["1", "2"]);
    yield* ways.mirror([post(5, "after a wipe", { time: epoch + 99 * hour })]);
    expect(yield* ids).toEqual(["1", "2", "5"]);
  }),
);

test("a purge does not miss a post that moved after its plan", () =>
  scenario(function* () {
    yield* ways.mirror([page(1), page(3)]);
    const plan = yield* planPurge(yield* resolveTarget("old/b/3"));
    yield* ways.mirror([record(1), record(3)]);
    expect((yield* Effect.flip(purge(plan))).message).toMatch(/has changed/);
  }));

test("a post with a better time is not ported again", async () => {
  const { site, run, port, plan } = await porting(vichan);
  await run(ways.import([page(1, "word1 here"), page(3, "word3 here")]));
  await port();
  const quote = [{ type: "postLink", id: "3" }, ...fromPlainText(" yes")];
  await run(ways.mirror([record(1), record(3), { ...record(4), body: quote }]));
  expect(JSON.stringify(await plan())).not.toMatch(/an edit made/);
  await port();
  expect(textsOn(site)).toEqual([["word1 here", "word3 here", ">>2 yes"]]);
});

test("verify finds a thread that release 0.1 doubled, and unites it", () =>
  scenario(function* () {
    yield* ways.mirror([record(1), record(2), record(4)]);
    const double = copyOf([1, 2, 3].map(oldPage));
    const ended = { ...double, state: "gone", stateSince: Date.now() + 1 };
    yield* updateThread(double, () => ended);
    expect((yield* verify()).problems).toMatchObject([
      { kind: "double", where: "old/b/1", repaired: false },
    ]);
    expect(yield* verify({ repair: true })).toMatchObject({
      found: 1,
      repaired: 1,
    });
    expect((yield* verify()).problems).toEqual([]);
    expect(yield* held).toMatchObject([
      {
        state: "live",
        posts: [1, 2, 3, 4].map((id) => ({
          time: record(id).time,
          revisions: [],
        })),
      },
    ]);
  }));
