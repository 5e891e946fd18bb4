import * as Effect from "effect/Effect";
import { expect, test } from "vitest";
import { jschan } from "../../adapters/engines/jschan/index.ts";
import { whenFetched } from "../../core/adapter/client.ts";
import { importerContract } from "../../core/contract/index.ts";
import { fromPlainText } from "../../core/model/text.ts";
import { jschan as standIn } from "../sites/engines.ts";
import { openFixture } from "../sites/fixture.ts";

const sound = jschan.importer;

const amend = (method: string, change) => ({
  [method]: (...given) =>
    whenFetched(sound[method](...given), (value) =>
      Effect.succeed(change(value)),
    ),
});
const entries = (change) =>
  amend("catalog", ({ threads }) => ({ threads: change(threads) }));
const threads = (change) =>
  amend("thread", ({ thread }) => ({
    thread: { ...thread, ...change(thread) },
  }));
const posts = (change) =>
  threads((thread) => ({
    posts: thread.posts.map((post) => ({ ...post, ...change(post) })),
  }));
const fingerprints = (make) =>
  entries((all) => all.map((one, at) => ({ ...one, fingerprint: make(at) })));
const orElse = (method: string, fetched) => ({
  [method]: (...given) =>
    Effect.orElseSucceed(sound[method](...given), () => fetched),
});
const always = (method: string, value) => ({
  [method]: () => Effect.succeed(value),
});
const emptyBoard = { kind: "ok", value: { threads: [] } };
const anyThread = always("thread", { kind: "ok", value: { thread: {} } });

/** For every check, by a part of its name, an importer that it must catch. */
const broken = {
  "pasted board": always("recognize", false),
  "any address": { locate: ({ origin }) => [{ root: origin }] },
  "empty board": entries(() => [{ id: "1", fingerprint: "" }]),
  "every thread": entries((all) => all.slice(0, 10)),
  "names the board": always("boards", [{ id: "other" }]),
  "as it was written": posts(({ raw }) => ({
    body: fromPlainText(raw.message),
  })),
  "file's bytes": posts(({ files }) => ({
    files: files.map((file) => ({ ...file, urls: file.thumbnailUrls })),
  })),
  "in order": threads((thread) => ({ posts: thread.posts.toReversed() })),
  "the same": posts(({ raw }) => ({ subject: `${raw.replyposts} replies` })),
  "thread that never was": anyThread,
  "board that never was": always("catalog", emptyBoard),
  "new thread": entries((all) => all.slice(-1)),
  "new reply": fingerprints(() => "constant"),
  "keeps the fingerprint": fingerprints(String),
  "an edit": posts(({ edited, time }) => ({ time: edited ?? time })),
  "reply was deleted": threads(() => ({ extent: "partial" })),
  "deleted thread": anyThread,
  "odd post": threads((thread) => ({
    posts: thread.posts.filter(({ problem }) => !problem),
  })),
  "is no thread": orElse("thread", { kind: "absent" }),
  "never calls it empty": orElse("catalog", emptyBoard),
  "a stranger": always("recognize", true),
};

const contractOf = (flaw) =>
  importerContract({ ...jschan, importer: { ...sound, ...flaw } }, () =>
    openFixture(standIn),
  );

test.each(contractOf({}).map(({ name }) => name))(
  "can fail: %s",
  async (name) => {
    const [, flaw] = Object.entries(broken).find(([part]) =>
      name.includes(part),
    );
    const check = contractOf(flaw).find((one) => one.name === name);
    await expect(check.run()).rejects.toMatchObject({ name: "AssertionError" });
  },
);
