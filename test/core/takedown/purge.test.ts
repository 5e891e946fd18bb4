import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { expect, test } from "vitest";
import { Keeper } from "../../../core/archive/keeper.ts";
import { newestThread, withPosts } from "../../../core/archive/read.ts";
import { updatePost } from "../../../core/archive/write.ts";
import { failure } from "../../../core/base/error.ts";
import { intensitiesOf } from "../../../core/media/measure-blobs.ts";
import { intensities } from "../../../core/media/similar.ts";
import { cachedThumbnail } from "../../../core/media/thumbnail-cache.ts";
import { postRef } from "../../../core/model/thread.ts";
import { readQuery } from "../../../core/query/parse.ts";
import { countPosts } from "../../../core/search/search.ts";
import { isUnfinished } from "../../../core/takedown/journal.ts";
import { planPurge } from "../../../core/takedown/plan.ts";
import { finishPurges, purge } from "../../../core/takedown/purge.ts";
import { resolveTarget } from "../../../core/takedown/resolve.ts";
import { described, pictureFile } from "../../sites/model.ts";
import {
  epoch,
  file,
  inArchive,
  post,
  seed,
  thread,
} from "../../support/archive.ts";
import { storeBytes } from "../../support/blobs.ts";
import { scratch } from "../../support/scratch.ts";
import { secret, traces } from "./traces.ts";

const ref = { site: "example.org", board: "b" };
const [own, shared] = [1, 2].map((number) => described(pictureFile(number)));
const secrets = [
  "text",
  "earlier",
  "name",
  "subject",
  "tag",
  "file",
  "raw",
].map(secret);
const [text, earlier, name, subject, tag, fileName, raw] = secrets;
const files = [file(`${fileName}.png`, own.bytes), file("b.png", shared.bytes)];

const version = (words: string) =>
  thread([
    post(1, "opening", {
      raw: { postId: 1, posts: [{ postId: 2, message: raw }, { postId: 3 }] },
    }),
    post(2, words, {
      name,
      subject,
      tags: [{ name: tag, category: null }],
      raw: { raw },
      files,
    }),
    post(3, "bystander"),
  ]);

const held = (id = "1") => Effect.flatMap(newestThread(ref, id), withPosts);
const hits = (query: string) =>
  Effect.flatMap(readQuery(query), (parsed) =>
    countPosts(parsed, { public: false }),
  );
const planFor = (given: string) =>
  Effect.flatMap(resolveTarget(given), planPurge);
const takeDown = (given: string) => Effect.flatMap(planFor(given), purge);

const fill = Effect.gen(function* () {
  yield* seed("example.org/b", [version(earlier)]);
  yield* hits("");
  yield* seed("example.org/b", [version(text)]);
  yield* seed("example.org/c", [
    thread([post(9, "other", { files: [file("c.png", shared.bytes)] })]),
  ]);
  yield* hits("");
  return Buffer.from(yield* cachedThumbnail((yield* held()).posts[1].files[0]));
});

const areas = (paths: string[]) =>
  [...new Set(paths.map((path) => path.split("/")[0]))].sort();

test.each(
  ["example.org/b/2", "example.org/b/1", "example.org/b"].flatMap((target) => [
    [target, "log"],
    [target, "tables"],
  ]),
)(
  "purging %s leaves no trace of what was in the database's %s",
  async (target, place) => {
    const archive = scratch();
    await inArchive(
      archive,
      Effect.gen(function* () {
        const thumbnail = yield* fill;
        if (place === "tables") yield* (yield* Keeper).compact;
        writeFileSync(join(archive, "tmp/part-0"), own.bytes);
        for (const word of secrets)
          expect(areas(traces(archive, word)), word).toEqual(
            word === raw ? ["db"] : ["cache", "db"],
          );
        expect(areas(traces(archive, own.bytes))).toEqual(["blobs", "tmp"]);
        expect(traces(archive, thumbnail)).toHaveLength(1);

        const { summary } = yield* planFor(target);
        expect(summary).toMatchObject({
          posts: target.endsWith("2") ? 1 : 3,
          revisions: 1,
          files: 1,
          bytes: own.bytes.length,
          shared: [{ sha256: shared.sha256, post: "example.org/c/9" }],
        });
        expect(yield* intensitiesOf(own.sha256)).not.toBeNull();
        yield* takeDown(target);
        expect(yield* intensities.get([own.sha256])).toBeUndefined();
        for (const sought of [...secrets, own.bytes, thumbnail])
          expect(traces(archive, sought)).toEqual([]);
        expect(traces(archive, shared.bytes)).toHaveLength(1);
        // The index was cleaned, not thrown away.
        expect(areas(traces(archive, Buffer.from("example.org")))).toContain(
          "cache",
        );

        yield* seed("example.org/b", [version(text)]);
        expect(yield* hits(text)).toBe(0);
        expect(yield* hits("bystander")).toBe(target.endsWith("2") ? 1 : 0);
        expect(yield* hits("other")).toBe(1);
      }),
    );
  },
);

test("a video's hash takes it from every post, with the site's thumbnail", () => {
  const archive = scratch();
  return inArchive(
    archive,
    Effect.gen(function* () {
      const video = Buffer.from(secret("video"));
      const claims = { md5: "a".repeat(32) };
      yield* seed("example.org/b", [
        thread([post(1, "", { files: [file("a.webm", video, { claims })] })]),
        thread([
          post(2, "stays", {
            files: [file("b.webm", video), file("c.png", shared.bytes)],
          }),
        ]),
      ]);
      const { sha256: thumbnail } = yield* storeBytes([own.bytes]);
      const second = yield* held("2");
      yield* updatePost(postRef(second, second.posts[0]), (was) => ({
        ...was,
        files: was.files.with(0, { ...was.files[0], thumbnail }),
      }));
      // Only the first post lists this hash, and it is not that of the bytes.
      expect((yield* planFor(claims.md5)).summary.losing).toEqual([
        "example.org/b/1",
        "example.org/b/2",
      ]);
      yield* takeDown(claims.md5);
      expect([
        ...traces(archive, video),
        ...traces(archive, own.bytes),
      ]).toEqual([]);
      expect(
        (yield* held("2")).posts[0].files.map(({ state }) => state),
      ).toEqual(["blocked", "stored"]);
    }),
  );
});

test.each(["example.org/b/2", "example.org/b", own.md5])(
  "a purge of %s that stops after any write is finished later, though a mirror comes between",
  async (target) => {
    let stops = 0;
    for (let done = false; !done; stops++) {
      const archive = scratch();
      done = await inArchive(
        archive,
        Effect.gen(function* () {
          yield* fill;
          const keeper = yield* Keeper;
          let left = stops + 1;
          const commit = (batch) =>
            left-- > 0 ? keeper.commit(batch) : failure("storage", "stopped");
          const ended = yield* Effect.isSuccess(
            Effect.provideService(takeDown(target), Keeper, {
              ...keeper,
              commit,
            }),
          );
          expect(yield* isUnfinished).toBe(!ended);
          if (target !== "example.org/b")
            yield* seed("example.org/b", [version(`${text} edited`)]);
          yield* finishPurges;
          expect(traces(archive, own.bytes)).toEqual([]);
          expect(traces(archive, text).length > 0).toBe(target === own.md5);
          expect(yield* isUnfinished).toBe(false);
          return ended;
        }),
      );
    }
    expect(stops).toBeGreaterThan(4);
  },
);

test("the hash of a site's thumbnail takes bump's copy of it too", () =>
  inArchive(
    scratch(),
    Effect.gen(function* () {
      const video = Buffer.from(secret("video"));
      yield* seed("example.org/b", [
        thread(
          [1, 2].map((id) =>
            post(id, "", {
              files: [file("a.webm", Buffer.concat([video, Buffer.of(id)]))],
            }),
          ),
        ),
      ]);
      const { sha256: thumbnail } = yield* storeBytes([own.bytes]);
      const first = yield* held();
      for (const one of first.posts) {
        yield* updatePost(postRef(first, one), (was) => ({
          ...was,
          files: [{ ...was.files[0], thumbnail }],
        }));
      }
      const shown = Effect.flatMap(held(), ({ posts }) =>
        Effect.forEach(posts, ({ files }) => cachedThumbnail(files[0])),
      );
      expect((yield* shown).map(Boolean)).toEqual([true, true]);
      yield* takeDown(thumbnail);
      expect(yield* shown).toEqual([undefined, undefined]);
    }),
  ));

test("a number that two posts have had must be told apart by time", () =>
  inArchive(
    scratch(),
    Effect.gen(function* () {
      yield* seed("example.org/b", [
        thread([post(1, "before")]),
        thread([post(1, "after", { time: epoch + 1e6 })]),
      ]);
      const { message } = yield* Effect.flip(resolveTarget("example.org/b/1"));
      expect(message).toContain("example.org/b/1@2020-01-01T00:01:00.000Z");
      yield* takeDown("example.org/b/1@2020-01-01T00:01:00.000Z");
      expect([yield* hits("before"), yield* hits("after")]).toEqual([0, 1]);
    }),
  ));

test.each([
  ["http://example.org/b/", "board example.org/b"],
  ["example.org/b/catalog.html", "board example.org/b"],
  ["https://example.org/b/res/1.html", "thread example.org/b/1"],
  ["https://example.org/b/res/1.html#q2", "post example.org/b/2"],
  ["https://example.org/b/res/1.html#reply", "usage"],
  ["https://example.org/b/src/1234.png", "usage"],
  ["example.org/b/2.html", "usage"],
  ["example.org/b/2x", "usage"],
  ["example.org/b/77", "not-found"],
  ["example.org/bb", "not-found"],
  ["example.org", "usage"],
  ["abcdef12", "usage"],
])("%s means: %s", async (given, meant) => {
  const found = await inArchive(
    scratch(),
    seed("example.org/b", [version(text)]).pipe(
      Effect.zipRight(resolveTarget(given)),
      Effect.match({
        onSuccess: (targets) =>
          targets.map(({ kind, name }) => `${kind} ${name}`).join(),
        onFailure: ({ reason }) => reason,
      }),
    ),
  );
  expect(found).toBe(meant);
});
