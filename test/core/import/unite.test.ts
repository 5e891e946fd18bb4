import { expect, test } from "vitest";
import { undated, uniteThreads } from "../../../core/import/unite-thread.ts";
import { inState } from "../../../core/mirror/merge-post.ts";
import { mergeThread } from "../../../core/mirror/merge-thread.ts";
import { makeAttachment, withoutBytes } from "../../../core/model/file.ts";
import { oddPost } from "../../../core/model/post.ts";
import { fromPlainText, plainText } from "../../../core/model/text.ts";
import { epoch, post, thread } from "../../support/archive.ts";
import { seeded } from "../../support/random.ts";
import { sized } from "../../support/size.ts";
import { sha256 } from "./copies.ts";

const ref = { site: "chan", board: "b", id: "1", time: epoch + 60_000 };
const listed = (name) =>
  makeAttachment({ name: "a.png", urls: [`src/${name}`] });
const stored = (file, bytes = file.urls[0]) => ({
  ...file,
  state: "stored",
  sha256: sha256(bytes),
  md5: "0",
  size: 1,
});
const mapFiles = (held, change) => ({
  ...held,
  posts: held.posts.map((one) => ({ ...one, files: one.files.map(change) })),
});

/** Three archivists, each of whom looks at one changing thread now and then. */
const copies = (seed: number, { removeFiles, ends = ["gone", "deleted"] }) => {
  const random = seeded(seed);
  const files = (id) =>
    Array.from({ length: random.below(4) }, (_, at) => listed(`${id}-${at}`));
  const site = {
    posts: [post(1, "v0", { files: files(1) })],
    hidden: new Set(),
    flags: {},
  };
  const change = (edit) => {
    const at = random.below(site.posts.length);
    site.posts[at] = { ...site.posts[at], ...edit(site.posts[at]) };
  };
  const events = [
    () =>
      site.posts.push(
        post(site.posts.length + 1, "v0", {
          files: files(site.posts.length + 1),
        }),
      ),
    () => change(() => ({ body: fromPlainText(`v${random.below(3)}`) })),
    () => change(() => ({ banMessage: "banned" })),
    () =>
      change(() => ({
        score: random.below(9),
        details: { faves: random.below(9) },
      })),
    () =>
      change((one) => ({
        files: one.files.filter(() => !removeFiles || random.chance(0.6)),
      })),
    () => site.hidden.add(String(2 + random.below(site.posts.length))),
    () => site.hidden.clear(),
    () =>
      Object.assign(site.flags, {
        [random.pick(["sticky", "locked"])]: random.chance(0.5),
      }),
  ];
  const settle = (file) => {
    if (file.state !== "pending" || random.chance(0.4)) return file;
    return random.chance(0.7)
      ? stored(file)
      : withoutBytes(
          file,
          random.pick(["missing", "skipped", "blocked"]),
          "why",
        );
  };
  const held = [];
  for (let step = 1; step <= 30; step += 1) {
    random.pick(events)();
    const who = step > 27 ? held.findIndex((one) => !one) : random.below(5);
    const now = epoch * 2 + step * 1000;
    const at = who === -1 ? held.length : who;
    if (at > 2) continue;
    const served = thread(
      site.posts.filter(({ id }) => !site.hidden.has(id)),
      { flags: { ...site.flags } },
    );
    held[at] = mapFiles(mergeThread(ref, held[at], served, now), settle);
    if (random.chance(0.1))
      held[at] = inState(held[at], random.pick(ends), now + 1);
    held[at].posts.sort((a, b) => a.time - b.time);
  }
  return held;
};

const seeds = Array.from({ length: sized(100, 400) }, (_, at) => at + 1);
const same = (a, b, seed) =>
  expect(JSON.stringify(a), `seed ${seed}`).toBe(JSON.stringify(b));

test("the union is commutative and idempotent, and loses nothing", () => {
  for (const seed of seeds) {
    const [first, b] = copies(seed, { removeFiles: true });
    const a =
      seed % 4 === 0
        ? undated({
            ...first,
            posts: first.posts.map((one) => ({ ...one, revisions: [] })),
          })
        : first;
    const both = uniteThreads(a, b);
    same(both, uniteThreads(b, a), seed);
    same(uniteThreads(a, structuredClone(a)), a, seed);
    for (const again of [a, b]) {
      const repeated = uniteThreads(both, again);
      same(repeated, both, seed);
      expect(repeated.posts.every((one, at) => one === both.posts[at])).toBe(
        true,
      );
    }
    const texts = (one) =>
      [...one.revisions, one].map(({ body }) => plainText(body));
    for (const one of [...a.posts, ...b.posts]) {
      const kept = both.posts.find(({ id }) => id === one.id);
      expect(texts(kept)).toEqual(expect.arrayContaining(texts(one)));
      const urls = kept.files.map((file) => file.urls[0]);
      expect(new Set(urls).size).toBe(urls.length);
      for (const file of one.files) {
        const twin = kept.files[urls.indexOf(file.urls[0])];
        expect(twin.sha256).toBe(file.sha256 ?? twin.sha256);
        expect(twin.removed).toBe(file.removed || twin.removed);
      }
    }
  }
});

test("three copies give the same thread in any order", () => {
  for (const seed of seeds) {
    // Deleted, restored and gone, each seen by one, is the case that order decides.
    const ends = [seed % 3 === 0 ? "gone" : "deleted"];
    const [a, b, c] = copies(seed, { removeFiles: seed % 2 === 0, ends });
    const all = [a, b, c].reduce(uniteThreads);
    same([b, c, a].reduce(uniteThreads), all, seed);
    same([c, a, b].reduce(uniteThreads), all, seed);
  }
});

const seen = (now, posts, held = undefined) =>
  mergeThread(ref, held, thread(posts), epoch * 2 + now);

test("the later observation decides a state, and an undated copy decides nothing", () => {
  const early = seen(1, [post(1, "draft"), post(2)]);
  const late = seen(2, [post(1, "final")], early);
  for (const other of [early, undated(early)])
    expect(uniteThreads(other, late)).toEqual(late);
  const only = seen(2, [post(1, "final")]);
  expect(plainText(uniteThreads(undated(early), only).posts[0].body)).toBe(
    "final",
  );
});

test("a later 404 does not make a deleted thread public", () => {
  const live = seen(1, [post(1)]);
  const deleted = inState(live, "deleted", epoch * 2 + 2);
  const gone = inState(live, "gone", epoch * 2 + 3);
  expect(uniteThreads(gone, deleted).state).toBe("deleted");
  expect(uniteThreads(seen(4, [post(1)]), deleted).state).toBe("live");
});

test("a history keeps its order though the clock went back", () => {
  const early = seen(9, [post(1, "b")]);
  const late = seen(3, [post(1, "a")], early);
  const [one] = uniteThreads(early, late).posts;
  expect([...one.revisions, one].map(({ body }) => plainText(body))).toEqual([
    "b",
    "a",
  ]);
});

test("different bytes from one address are both kept, once", () => {
  const base = seen(1, [post(1, "", { files: [listed("x")] })]);
  const [a, b] = ["one", "two"].map((bytes) =>
    mapFiles(base, (file) => stored(file, bytes)),
  );
  const both = uniteThreads(a, b);
  expect(both.posts[0].files.map((file) => file.sha256).sort()).toEqual(
    [sha256("one"), sha256("two")].sort(),
  );
  for (const again of [a, b, base])
    expect(uniteThreads(both, again)).toEqual(both);
});

test("a post that could not be read gives way to its readable self", () => {
  const early = seen(1, [post(1), oddPost({ no: 2 }, "no time", "2")]);
  const late = seen(2, [post(1), post(2, "read")], early);
  expect(uniteThreads(early, late).posts).toEqual(late.posts);
});
