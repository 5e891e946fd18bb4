import { readFileSync } from "node:fs";
import { EJSON } from "bson";
import { load as parseHtml } from "cheerio/slim";
import { describe, expect, test } from "vitest";
import { picture } from "../../../../cli/demo/picture.ts";
import {
  epoch,
  file,
  inArchive,
  post,
  seed,
  thread,
} from "../../../support/archive.ts";
import { newUser } from "../../../support/command.ts";
import { captures, lacksCaptures } from "../../../support/needs.ts";
import { exportTo, quote, sha256, userWithBoard } from "./exported.ts";
import { documentsIn, mongoDatabase } from "./mongo-shell.ts";
import { hills, sites } from "./mongo-sites.ts";

const state = ({ data }) =>
  EJSON.stringify(
    Object.entries(data).filter(([name]) => !name.startsWith("bump.")),
  );

describe.each(Object.keys(sites))("the %s bundle", (engine) => {
  const format = `${engine}-mongo`;

  test("ends the same when loaded twice, or cut short at any write", async () => {
    const bundle = await exportTo(
      await userWithBoard(),
      "old.example/b",
      format,
    );
    expect(String(bundle.read("README.md"))).toContain("`Bob's <board>`");
    const start = sites[engine]("own");
    const whole = mongoDatabase(start);
    expect(await whole.load(bundle)).toMatch(/^\/b\/: added 6 posts.$/m);
    const loaded = state(whole);
    expect(await whole.load(bundle)).toBe("/b/: added 0 posts.");
    expect(state(whole)).toBe(loaded);
    expect(Object.keys(whole.data).join()).not.toContain("bump.");
    for (let cutAfter = 0; ; cutAfter++) {
      const site = mongoDatabase(start);
      try {
        await site.load(bundle, { cutAfter });
        expect(cutAfter).toBeGreaterThan(10);
        break;
      } catch (error) {
        expect(error.message).toBe("connection lost");
      }
      await site.load(bundle);
      expect(state(site), `cut after ${cutAfter}`).toBe(loaded);
    }
  });

  test("changes nothing if a number is taken, or the board or a file is missing", async () => {
    const user = await userWithBoard();
    const bundle = await exportTo(user, "old.example/b", format);
    const site = mongoDatabase(sites[engine]("b"));
    const before = state(site);
    await expect(site.load(bundle, { skip: "posts.json" })).rejects.toThrow(
      /Run its mongoimport/,
    );
    await expect(site.load(bundle)).rejects.toThrow(
      /1 of the .* --offset 1 or more/,
    );
    expect(state(site)).toBe(before);
    await expect(
      mongoDatabase({
        ...sites[engine]("own"),
        boards: [],
        users: [],
        accounts: [],
      }).load(bundle),
    ).rejects.toThrow(/no board \/b\/. Create it/);
    const moved = await exportTo(
      user,
      "old.example/b",
      format,
      "--offset",
      "1",
    );
    expect(await site.load(moved)).toMatch(/^\/b\/: added 6 posts.$/m);
    expect(state(site)).toContain('"message":"theirs"');
  });

  test("a thread that staff have moved stays there, and a later reply with it", async () => {
    const user = newUser();
    const site = mongoDatabase(sites[engine]("own"));
    const files = [file("hills.png", picture(1))];
    const load = async (...replies) => {
      const threads = [
        thread([post(1, "", { files }), ...replies]),
        thread([post(3, "", { files })]),
      ];
      await inArchive(user.archive, seed("old.example/b", threads));
      return site.load(await exportTo(user, "old.example/b", format));
    };
    await load(post(2));
    const { posts, threads = [], files: counts, uploadReferences } = site.data;
    for (const one of [...posts, ...threads]) {
      if (one.message === "theirs" || (one.postId ?? one.threadId) === 3)
        continue;
      for (const key of ["postId", "threadId", "thread"])
        if (one[key]) one[key] += 1;
      one[engine === "jschan" ? "board" : "boardUri"] = "own";
    }
    expect(await load(post(2), post(4))).toBe(
      "/b/: added 0 posts. 3 stay where staff have moved them.",
    );
    expect(counts?.[0].count ?? uploadReferences[0].references).toBe(3);
  });

  test("a visitor who takes one of the numbers meanwhile stops the load", async () => {
    const bundle = await exportTo(
      await userWithBoard(),
      "old.example/b",
      format,
    );
    const site = mongoDatabase(sites[engine]("own"));
    const [board] = site.data.boards;
    const visit = () =>
      Object.assign(board, { lastPostId: 1, sequence_value: 2 });
    await expect(site.load(bundle, { atFirstWrite: visit })).rejects.toThrow(
      /just posted on \/b\//,
    );
    expect(site.data.threads ?? site.data.posts).toHaveLength(1);
  });

  test("bytes under two names with no common type are one file", async () => {
    const user = newUser();
    const files = ["a.txt", "b.dat"].map((name) =>
      file(name, Buffer.from("x")),
    );
    await inArchive(
      user.archive,
      seed("old.example/b", [thread([post(1, "", { files })])]),
    );
    const bundle = await exportTo(user, "old.example/b", format);
    const [opening] = documentsIn(
      bundle,
      engine === "jschan" ? "posts.json" : "threads.json",
    );
    const stored = expect.stringContaining(`${sha256("x")}.txt`);
    expect(opening.files.map((one) => one.path ?? one.filename)).toEqual([
      stored,
      stored,
    ]);
    expect(
      bundle.paths.filter((path) => path.startsWith("site/")),
    ).toHaveLength(1);
  });

  test("a later export adds the new replies to a thread's counts", async () => {
    const user = newUser();
    const site = mongoDatabase(sites[engine]("own"));
    const reply = post(2, "", { body: [quote(1)] });
    for (const posts of [[post(1)], [post(1), reply]]) {
      await inArchive(user.archive, seed("old.example/b", [thread(posts)]));
      await site.load(await exportTo(user, "old.example/b", format));
    }
    const bumped = new Date(reply.time);
    expect((site.data.threads ?? site.data.posts)[1]).toMatchObject(
      engine === "jschan"
        ? { replyposts: 1, bumped, backlinks: [{ postId: 2 }] }
        : { postCount: 1, lastBump: bumped, latestPosts: [2] },
    );
  });

  test.skipIf(lacksCaptures())(
    "has the fields and BSON types that the engine writes",
    async () => {
      const captured = EJSON.parse(
        readFileSync(
          captures(engine, "constructed", "db-after-step-04.json"),
          "utf8",
        ),
        { relaxed: false },
      );
      const bundle = await exportTo(
        await userWithBoard(),
        "old.example/b",
        format,
      );
      for (const name of Object.keys(captured).filter(
        (one) => one !== "boards",
      )) {
        const ours = shapeOf(documentsIn(bundle, `${name}.json`, false));
        const real = shapeOf(captured[name]);
        const absent = [...real.keys()].filter((path) => !ours.has(path));
        const foreign = [...ours].filter(
          ([path, types]) =>
            !notInTheCapture.test(path) &&
            types.some(
              (type) => type !== "null" && !real.get(path)?.includes(type),
            ),
        );
        expect(
          absent.filter((path) => !leftOut.test(path)),
          name,
        ).toEqual([]);
        expect(foreign, name).toEqual([]);
      }
    },
  );
});

/** The poster's address, the uniqueness hash, and what only videos have. */
const leftOut =
  /^\.(?:ip(?:\[\])?|asn|bypassId|hash)$|\.(?:codec|duration\w*)$/;
/** Optional fields that the engines document and the captured posts lack. */
const notInTheCapture =
  /^\.(?:flag\w*|country|banMessage|banmessage|signedRole|cyclic|autoSage|crossquotes\[\]|files\[\]\.attachment)/;

/** The BSON types found at each path. */
const shapeOf = (documents) => {
  const shape = new Map<string, string[]>();
  const walk = (value, path: string) => {
    // Relaxed JSON cannot tell a long from the double that Node's driver writes.
    const type = (
      value?._bsontype ??
      value?.constructor.name ??
      "null"
    ).replace("Long", "Double");
    shape.set(path, [...new Set([...(shape.get(path) ?? []), type])]);
    if (type === "Array") for (const one of value) walk(one, `${path}[]`);
    if (type !== "Object") return;
    for (const [key, one] of Object.entries(value)) walk(one, `${path}.${key}`);
  };
  for (const document of documents) walk(document, "");
  return shape;
};

test("LynxChan's counters, references and media agree after a load", async () => {
  const bundle = await exportTo(
    await userWithBoard(),
    "old.example/b",
    "lynxchan-mongo",
  );
  expect(
    documentsIn(bundle, "uploadReferences.json").map((one) => one.references),
  ).toEqual([2, 1, 1, 1]);
  for (const { _id, length, filename, metadata } of documentsIn(
    bundle,
    "fs.files.json",
  )) {
    const bytes = bundle.read(`site/media/${String(_id).slice(-3)}/${_id}`);
    expect(bytes).toHaveLength(length);
    if (!filename.includes("t_")) expect(sha256(bytes)).toBe(metadata.sha256);
  }
  const { data, load } = mongoDatabase(sites.lynxchan("own"));
  await load(bundle);
  expect(data.boards[0]).toMatchObject({
    lastPostId: 7,
    threadCount: 2,
    maxThreadCount: 102,
    settings: ["allowCode"],
  });
  expect(data.uploadReferences[0]).toMatchObject({
    references: 3,
    hasThumb: true,
  });
  expect(data.threads[1]).toMatchObject({
    name: "Alice#0WsIEmknHQ",
    subject: "Rules & &lt;more&gt;",
    flagCode: "-fi",
    pinned: true,
    locked: true,
    postCount: 2,
    fileCount: 1,
    latestPosts: [2, 4],
    // The site had the first file under a path of its own.
    files: [{ path: `/.media/${hills}` }, { thumb: "/spoiler.png" }],
  });
  expect(data.posts.slice(-2).map((one) => one.creation - epoch)).toEqual([
    360_000, 360_001,
  ]);
  expect(data.posts[0].name + data.posts[1].banMessage).not.toMatch(/[<>]/);
});

test("jschan's counters, quotes and media agree after a load", async () => {
  const bundle = await exportTo(
    await userWithBoard(),
    "old.example/b",
    "jschan-mongo",
  );
  expect(documentsIn(bundle, "files.json").map((one) => one.count)).toEqual([
    2, 1, 1, 1,
  ]);
  const { data, load } = mongoDatabase(sites.jschan("own"));
  await load(bundle);
  expect(data.boards[0]).toMatchObject({
    sequence_value: 8,
    lastPostTimestamp: new Date(epoch + 360_000),
    settings: { early404: false, threadLimit: 102, replyLimit: 1000 },
  });
  expect(data.files[0]).toMatchObject({ count: 3, exts: [".jpg", ".webp"] });
  const posts = data.posts.slice(1).sort((a, b) => a.postId - b.postId);
  const [first, second, , , sixth] = posts;
  expect(first).toMatchObject({
    replyposts: 2,
    replyfiles: 1,
    capcode: "## Admin",
  });
  expect(first.backlinks).toEqual([{ _id: second._id, postId: 2 }]);
  expect(second.quotes).toEqual([{ _id: first._id, thread: 1, postId: 1 }]);
  expect(sixth.crossquotes).toEqual([
    { _id: second._id, thread: 1, postId: 2 },
  ]);
  expect(second._id.getTimestamp()).toEqual(second.date);
  expect(new Set(posts.map((one) => one.ip.raw)).size).toBe(6);
  for (const file of posts.flatMap((one) => one.files)) {
    expect(sha256(bundle.read(`site/static/file/${file.filename}`))).toBe(
      file.hash,
    );
    const thumbnail = `site/static/file/thumb/${file.hash}.webp`;
    expect(bundle.paths.includes(thumbnail)).toBe(file.hasThumb);
  }
});

test("jschan's board gets a thread limit within the site's", async () => {
  const user = newUser();
  const threads = Array.from({ length: 11 }, (_, at) => thread([post(at + 1)]));
  await inArchive(user.archive, seed("old.example/b", threads));
  const bundle = await exportTo(user, "old.example/b", "jschan-mongo");
  const { data, load } = mongoDatabase(sites.jschan("own"));
  data.globalsettings[0].globalLimits.threadLimit.max = 20;
  expect(await load(bundle)).toContain("/b/'s threadLimit: 1 becomes 20");
  expect(data.boards[0].settings.threadLimit).toBe(20);
});

test("what LynxChan prints unguarded neither is HTML nor draws any in", async () => {
  const user = newUser();
  const odd = `"'><b>$' $\` __divMessage_inner__`;
  const flag = { code: "FI", name: odd, url: null };
  const posts = [post(1, odd, { capcode: odd, flag })];
  await inArchive(
    user.archive,
    seed("old.example/new", [thread(posts)], { title: odd, description: odd }),
  );
  const { data, load } = mongoDatabase(sites.lynxchan("own"));
  await load(await exportTo(user, "old.example", "lynxchan-mongo"));
  const { markdown, signedRole, flagName } = data.threads[1];
  const { boardName, boardDescription } = data.boards[2];
  for (const printed of [
    markdown,
    signedRole,
    flagName,
    boardName,
    boardDescription,
  ]) {
    expect(printed).not.toMatch(/[<>"'$]|__/);
    expect(parseHtml(printed).text()).toBe(odd);
  }
});
