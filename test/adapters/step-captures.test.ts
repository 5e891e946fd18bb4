import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import * as Stream from "effect/Stream";
import { describe, expect, test } from "vitest";
import { boardGaps } from "../../core/archive/gaps.ts";
import { serveRecorded } from "../sites/recorded.ts";
import { captures, lacksCaptures } from "../support/needs.ts";
import { mirrorer } from "./mirrorer.ts";

const engines = {
  jschan: {
    media: (path) => (path.startsWith("/file/") ? path : undefined),
    postsOf: (thread) =>
      [thread, ...thread.replies].map((post) => ({
        id: String(post.postId),
        time: post.date,
        markup: post.nomarkup,
        files: post.files.map(({ filename }) => `/file/${filename}`),
      })),
    opening: { name: "Alice", trip: "!hEpdoZ.tHU" },
    capcode: "Board Owner",
    pruned: [],
  },
  lynxchan: {
    media: (path) =>
      path.startsWith("/.media/") ? `media/${basename(path)}` : undefined,
    postsOf: (thread) =>
      [thread, ...thread.posts].map((post) => ({
        id: String(post.postId ?? post.threadId),
        time: post.creation,
        markup: post.message || null,
        files: post.files.map(({ path }) => path),
      })),
    opening: { name: "Alice", trip: "!NKOJ15" },
    capcode: "Board owner",
    pruned: ["2", "3", "6"],
  },
};

describe.skipIf(lacksCaptures())("an engine's own output, step by step", () => {
  test.each(Object.keys(engines))("%s loses nothing", async (name) => {
    const { media, postsOf, opening, capcode, pruned } = engines[name];
    const at = (...parts) => captures(name, "constructed", ...parts);
    const hashOf = (path) =>
      createHash("sha256")
        .update(readFileSync(at(media(path))))
        .digest("hex");
    let step = "";
    const site = await serveRecorded((path) => {
      if (path === "/demo/catalog.json")
        return at("steps", step, "catalog.json");
      if (/^\/demo\/\w+\/1\.json$/.test(path))
        return at("steps", step, "thread-1.json");
      return media(path) && at(media(path));
    });
    const user = mirrorer(site.url, {}, "demo");
    const versions = new Map();
    const files = new Map();
    let records = [];

    for (step of readdirSync(at("steps")).sort()) {
      records = await user.mirror({ force: true });
      // Only the first thread was recorded.
      const gaps = boardGaps({ site: "s", board: "demo" });
      const found = await user.run(Stream.runCollect(gaps));
      expect([...found].filter(({ thread = "1" }) => thread === "1")).toEqual(
        [],
      );
      const served = postsOf(
        JSON.parse(readFileSync(at("steps", step, "thread-1.json"), "utf8")),
      );
      for (const { id, markup, files: paths } of served) {
        versions.set(id, new Set(versions.get(id)).add(markup));
        files.set(id, new Set([...(files.get(id) ?? []), ...paths]));
      }
      expect(records.map(({ id }) => id)).toEqual([...versions.keys()]);
      for (const record of records) {
        const now = served.find(({ id }) => id === record.id);
        const where = `${step}, post ${record.id}`;
        expect(record.state === "present", where).toBe(now !== undefined);
        expect(record.time, where).toBe(now?.time ?? record.time);
        expect(
          [...record.revisions, record].map(({ markup }) => markup),
          where,
        ).toEqual([...versions.get(record.id)]);
        expect(record.files, where).toMatchObject(
          [...files.get(record.id)].map((path) => ({
            state: "stored",
            sha256: hashOf(path),
            ...(now && { removed: !now.files.includes(path) }),
          })),
        );
      }
    }

    const [first] = records;
    expect(first.revisions[0]).toMatchObject({
      ...opening,
      subject: 'Tom & "Jerry" <1>',
      text: `First line & <b>tag</b> "q" it's\nsecond line`,
    });
    expect(first.files.map(({ spoiler }) => spoiler)).toEqual([false, true]);
    expect(records[2]).toMatchObject({ capcode, email: "sage" });
    expect(records[3]).toMatchObject({
      state: "deleted",
      text: "",
      files: [{ spoiler: true }],
    });
    expect(records[4]).toMatchObject({ state: "deleted", quotes: ["4"] });
    expect(
      records.filter(({ state }) => state === "pruned").map(({ id }) => id),
    ).toEqual(pruned);
  });
});
