import {
  cpSync,
  existsSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import Database from "libsql";
import { expect, test } from "vitest";
import { markThread } from "../../../core/mirror/save.ts";
import { emptyTally } from "../../../core/mirror/tally.ts";
import { parseQuery, readQuery } from "../../../core/query/parse.ts";
import { Mistake } from "../../../core/query/query.ts";
import { listThreads, searchPosts } from "../../../core/search/search.ts";
import {
  epoch,
  file,
  inArchive,
  post,
  seed,
  thread,
} from "../../support/archive.ts";
import { jsonLines, newUser } from "../../support/command.ts";
import { seeded } from "../../support/random.ts";
import { scratch } from "../../support/scratch.ts";
import { until } from "../../support/until.ts";

const board = { site: "example.org", board: "b" };
const page = { public: false, offset: 0, limit: 100 };
const add = (...threads) =>
  seed(
    "example.org/b",
    threads.map((posts) => thread(posts)),
  );
const idsOf = ({ hits }) => hits.map((hit) => hit.post.id).join();
const ids = (text: string, more = {}) =>
  Effect.map(
    Effect.flatMap(readQuery(text), (query) =>
      searchPosts(query, { ...page, ...more }),
    ),
    idsOf,
  );
const indexIn = (archive: string) => join(archive, "cache/search/index.sqlite");

const withCats = async () => {
  const user = newUser();
  await inArchive(
    user.archive,
    add([post(1, "cat"), post(2, "dog \x1b[2J"), post(3, "cat dog")]),
  );
  const search = async (...args) =>
    jsonLines(await user.ok("search", "--json", ...args))
      .map(({ id }) => id)
      .join();
  return { user, search };
};

test("bump search prints export's records, newest first", async () => {
  const { user, search } = await withCats();
  const [first, , third] = await user.records("example.org/b");
  expect(jsonLines(await user.ok("search", "cat", "--json"))).toEqual([
    third,
    first,
  ]);
  expect(await search("cat", "-dog")).toBe("1");
  expect(await search("-has:file", "--limit", "1", "--offset", "1")).toBe("2");
  expect(await user.ok("search", "dog", "--count")).toBe("2\n");
  expect(await user.ok("search", "dog -cat")).toBe(
    "example.org/b/2  2020-01-01 00:02  in thread 1  Anonymous\n  dog \ufffd[2J\n",
  );
  expect(await user.bump("search", "fox")).toMatchObject({
    status: 0,
    stdout: "",
  });
  expect((await user.bump("search", "cat", "--limt", "1")).status).toBe(2);
  const mistaken = await user.bump("search", "cat age:5m");
  expect(mistaken.status).toBe(2);
  expect(mistaken.stderr).toContain("  cat age:5m\n          ^^");
});

const checkpointed = (path: string, sql = "") => {
  const database = new Database(path);
  database.exec(`${sql}; PRAGMA wal_checkpoint(TRUNCATE)`);
  database.close();
  return readFileSync(path);
};

test.each(
  Object.entries({
    deleted: (path) => rmSync(path),
    emptied: (path) => writeFileSync(path, ""),
    "no database": (path) => writeFileSync(path, checkpointed(path).fill("x")),
    "cut short": (path) =>
      writeFileSync(path, checkpointed(path).subarray(0, 20_000)),
    overwritten: (path) =>
      writeFileSync(path, checkpointed(path).fill(7, 16_384)),
    "of another version": (path) =>
      checkpointed(path, "DELETE FROM post; PRAGMA user_version = 999"),
  }),
)("an index that is %s is rebuilt", async (_, spoil) => {
  const { user, search } = await withCats();
  expect(await search("cat")).toBe("3,1");
  spoil(indexIn(user.archive));
  expect(await search("cat")).toBe("3,1");
});

test("an index that is newer than a restored database is rebuilt", async () => {
  const { user, search } = await withCats();
  const [db, backup] = [join(user.archive, "db"), join(user.home, "backup")];
  cpSync(db, backup, { recursive: true });
  await inArchive(user.archive, add([post(4, "cat")]));
  expect(await search("cat")).toBe("4,3,1");
  rmSync(db, { recursive: true });
  cpSync(backup, db, { recursive: true });
  await inArchive(user.archive, add([post(5, "cat")]));
  expect(await search("cat")).toBe("5,3,1");
});

test("processes share the index, even if its folder vanishes under them", async () => {
  const { user, search } = await withCats();
  await inArchive(
    user.archive,
    Effect.gen(function* () {
      expect(yield* ids("cat")).toBe("3,1");
      rmSync(join(user.archive, "cache"), { recursive: true });
      yield* add([post(4, "cat")]);
      const others = Effect.promise(() => search("cat"));
      expect(
        yield* Effect.all([others, others, ids("cat")], { concurrency: 3 }),
      ).toEqual(Array(3).fill("4,3,1"));
      yield* add([post(5, "cat")]);
      expect(yield* others).toBe("5,4,3,1");
      expect(yield* ids("cat")).toBe("5,4,3,1");
    }),
  );
});

test("a build that is killed is caught up, with many posts to a second", async () => {
  const user = newUser();
  const posts = (first) =>
    Array.from({ length: 500 }, (_, at) =>
      post(first + at, "cat", { time: epoch, score: (first + at) % 100 }),
    );
  await inArchive(
    user.archive,
    add(...Array.from({ length: 20 }, (_, at) => posts(at * 500 + 1))),
  );
  const { child, finished } = user.start("search", "cat");
  await until("the index", () => existsSync(`${indexIn(user.archive)}-wal`));
  child.kill("SIGKILL");
  await finished;
  expect(await user.ok("search", "cat", "--count")).toBe("10000\n");
  // These are too many to sort, so other plans are taken than in a small archive.
  const firstOf = (text) => ids(text, { limit: 3 });
  const queries = [
    "cat",
    "cat order:score",
    "cat score:<50 order:score",
    "score:>9 order:id",
  ];
  expect(
    await inArchive(user.archive, Effect.forEach(queries, firstOf)),
  ).toEqual([
    "10000,9999,9998",
    "9999,9899,9799",
    "9949,9849,9749",
    "10,11,12",
  ]);
});

test("the public cannot find, count or order by what moderators removed", () =>
  inArchive(
    scratch(),
    Effect.gen(function* () {
      const opening = post(1, "earlier", {
        files: [file("gone.png", undefined, { width: 9 })],
      });
      yield* add(
        [opening, post(2, "removed"), post(3, "removed")],
        [post(4), post(5)],
        [post(6, "removed")],
      );
      yield* add([post(1, "later")]);
      yield* markThread({ ref: board, tally: emptyTally() }, "6", "deleted");
      for (const text of [
        "removed",
        "filename:gone",
        "has:file",
        "width:9",
        "replies:2",
        "state:deleted",
        "state:removed",
      ]) {
        expect(yield* ids(text), text).not.toBe("");
        expect(yield* ids(text, { public: true }), text).toBe("");
      }
      expect(yield* ids("-has:file -earlier", { public: true })).toBe("5,4,1");
      const list = (more) =>
        listThreads({ ...page, board, order: "replies", ...more });
      expect(idsOf(yield* list({}))).toBe("1,4,6");
      expect(idsOf(yield* list({ order: "id" }))).toBe("6,4,1");
      expect((yield* list({ public: true })).hits).toMatchObject([
        { post: { id: "4" }, replies: 1 },
        {
          post: { id: "1", files: [], revisions: [] },
          replies: 0,
          fileCount: 0,
        },
      ]);
    }),
  ));

test("any text is a mistake with a place, or a query that the index can answer", () =>
  inArchive(
    scratch(),
    Effect.gen(function* () {
      yield* add([post(1, "cat", { files: [file("a.png")] })]);
      const random = seeded(1);
      const pieces = [
        ..."()\"'~,-*: \\.<[§¶¤\0\ud800猫5",
        ..."cat tag: id: date: name: filename: type: order: NEAR".split(" "),
      ];
      const nested = (term) =>
        Array(6)
          .fill(term)
          .reduce((inner) => `-(${term}, ${term}~${inner})`, term);
      const texts = [
        ...["cat", "-tag:c*", "-filename:cat", "cat~-width:1..2,5"].map(nested),
        Array(200).fill("-filename:cat").join(" "),
        ...Array.from({ length: 1500 }, () =>
          Array.from({ length: 1 + random.below(6) }, () =>
            random.pick(pieces),
          ).join(""),
        ),
      ];
      let answered = 0;
      for (const text of texts) {
        const query = parseQuery(text, epoch);
        if (query instanceof Mistake)
          expect(query.start, text).toBeLessThanOrEqual(text.length);
        else answered += (yield* searchPosts(query, page)).hits.length;
      }
      expect(answered).toBeGreaterThan(10);
      // Each of these signs folds into 18, and SQLite limits a pattern's length.
      const huge = `filename:${`${"ﷺ".repeat(50)}*`.repeat(100)}`;
      expect((yield* Effect.flip(ids(huge))).reason).toBe("usage");
    }),
  ));
