import {
  mkdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { describe, expect, test } from "vitest";
import { picture } from "../../../cli/demo/picture.ts";
import { boardCounts } from "../../../core/archive/counts.ts";
import { diskBlobs } from "../../../core/archive/disk-blobs.ts";
import { changesAfter } from "../../../core/archive/read.ts";
import { commit, table } from "../../../core/archive/table.ts";
import {
  counts,
  numbers,
  posts,
  queue,
  uses,
} from "../../../core/archive/tables.ts";
import { file, inArchive, post, seed, thread } from "../../support/archive.ts";
import { newUser } from "../../support/command.ts";

const board = "a.example/b";

const seeded = async () => {
  const user = newUser();
  const files = [1, 2, 3].map((n) => file(`${n}.png`, picture(n)));
  await inArchive(
    user.archive,
    seed(board, [
      thread([
        post(9, "op", { files }),
        post(10, "reply", { files: [file("later.png")] }),
      ]),
    ]),
  );
  const [{ files: stored }] = await user.records(board);
  return {
    user,
    paths: stored.map(({ sha256 }) =>
      diskBlobs(user.archive).localPath(sha256),
    ),
  };
};

test("keys of any text stay apart, and long ranges are read whole", async () => {
  const rows = table<number>("rows");
  const odd = ["a", "a/b", "a%2Fb", "a0", "", "写真"];
  const result = await inArchive(
    newUser().archive,
    Effect.gen(function* () {
      yield* commit(
        odd.flatMap((part, at) =>
          Array.from({ length: 600 }, (_, n) =>
            rows.put([part, String(n)], at),
          ),
        ),
      );
      return yield* Effect.forEach(odd, (part) => rows.list([part]));
    }),
  );
  expect(result).toEqual(odd.map((_, at) => Array(600).fill(at)));
});

test("writers of one thread at once lose nothing, and the change log names it once", async () => {
  const replies = Array.from({ length: 20 }, (_, n) =>
    thread([post(1), post(n + 2)], { extent: "partial" }),
  );
  const [sums, changes] = await inArchive(
    newUser().archive,
    Effect.forEach(replies, (one) => seed(board, [one]), {
      concurrency: "unbounded",
    }).pipe(
      Effect.zipRight(
        Effect.all([
          boardCounts({ site: "a.example", board: "b" }),
          Stream.runCount(changesAfter(0)),
        ]),
      ),
    ),
  );
  expect(sums).toMatchObject({ threads: 1, posts: 21 });
  expect(changes).toBe(1);
});

test("records come by thread and then by post, in the order of numbers", async () => {
  const user = newUser();
  await inArchive(
    user.archive,
    seed(board, [
      thread([post(100), post(1000)]),
      thread([post(9), post(10), post(101)]),
    ]),
  );
  expect((await user.records(board)).map(({ id }) => id)).toEqual([
    "9",
    "10",
    "101",
    "100",
    "1000",
  ]);
});

describe("the format version", () => {
  test("a newer archive is refused, and left as it is", async () => {
    const { user } = await seeded();
    const path = join(user.archive, "format.json");
    writeFileSync(path, '{"format":"bump","version":2}');
    const { status, stderr } = await user.bump("verify", "--repair");
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/format 2.*Upgrade bump/),
    ]);
    expect(readFileSync(path, "utf8")).toContain('"version":2');
  });

  test("a stranger's folder with a db in it is not taken over", async () => {
    const user = newUser();
    mkdirSync(join(user.archive, "db"), { recursive: true });
    const { status, stderr } = await user.bump(
      "demo",
      "--archive",
      user.archive,
    );
    expect([status, stderr]).toEqual([
      2,
      expect.stringContaining("has no format.json"),
    ]);
  });
});

describe("verify", () => {
  const verify = async (user, ...args) => {
    const { status, stdout } = await user.bump("verify", "--json", ...args);
    return { status, ...JSON.parse(stdout) };
  };

  test("finds a lost and a cut file, and with --bytes an altered one", async () => {
    const { user, paths } = await seeded();
    expect(await verify(user, "--bytes")).toMatchObject({
      status: 0,
      ok: true,
      posts: 2,
      files: 3,
    });
    rmSync(paths[0]);
    truncateSync(paths[1], 10);
    writeFileSync(paths[2], readFileSync(paths[2]).reverse());
    expect(await verify(user)).toMatchObject({ status: 1, found: 2 });
    const { problems } = await verify(user, "--bytes");
    expect(problems.map(({ what }) => what.replace(/ \(.*\)/, ""))).toEqual([
      '"1.png" is not in the store',
      `"2.png" has 10 bytes, not ${picture(2).length}`,
      '"3.png" no longer has its hash',
    ]);
    expect(await verify(user, "--bytes", "--repair")).toMatchObject({
      status: 0,
      repaired: 3,
    });
    expect(
      (await user.records(board))[0].files.map(({ state }) => state),
    ).toEqual(["pending", "pending", "pending"]);
    expect(await verify(user, "--bytes")).toMatchObject({
      status: 0,
      found: 0,
    });
  });

  const dropFirst = (from) =>
    Effect.flatMap(Stream.runHead(from.entries([])), (entry) =>
      commit([from.del(entry.value[0])]),
    );

  test.each([
    ["queue", queue, "a pending file is not queued"],
    ["number index", numbers, "its number is not indexed"],
    ["file index", uses, "is not indexed"],
    ["totals", counts, "its totals are wrong"],
  ])("mends the %s", async (_, from, what) => {
    const { user } = await seeded();
    await inArchive(user.archive, dropFirst(from));
    expect(await verify(user)).toMatchObject({
      status: 1,
      problems: [{ kind: "index", what: expect.stringContaining(what) }],
    });
    expect(await verify(user, "--repair")).toMatchObject({
      status: 0,
      repaired: 1,
    });
    expect(await verify(user)).toMatchObject({ status: 0, found: 0 });
  });

  test("says so when a post is lost", async () => {
    const { user } = await seeded();
    await inArchive(user.archive, dropFirst(posts));
    const { status, problems } = await verify(user, "--repair");
    expect(status).toBe(1);
    expect(problems.filter(({ kind }) => kind === "record")).toMatchObject([
      { what: expect.stringContaining("1 post cannot be found") },
    ]);
  });
});
