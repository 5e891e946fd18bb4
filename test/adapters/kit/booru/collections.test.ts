import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import {
  collected,
  collectedKey,
  collectionReads,
  collections,
  earlierCollections,
} from "../../../../core/archive/collections.ts";
import { commit } from "../../../../core/archive/table.ts";
import { shownCollections } from "../../../../core/export/collections.ts";
import { openView } from "../../../../core/export/view.ts";
import { plainText } from "../../../../core/model/text.ts";
import { publicPost } from "../../../../core/model/visibility.ts";
import { liftBlocks } from "../../../../core/takedown/lift.ts";
import { planPurge } from "../../../../core/takedown/plan.ts";
import { purge } from "../../../../core/takedown/purge.ts";
import { resolveTarget } from "../../../../core/takedown/resolve.ts";
import { oweSpans } from "../../../../core/verify/fetch-again.ts";
import { below } from "../../../../core/verify/losses.ts";
import { answer } from "../../../sites/booru/site.ts";
import {
  danbooru,
  philomena,
  serveBooru,
  twibooru,
} from "../../../sites/boorus.ts";
import { inArchive } from "../../../support/archive.ts";
import { newUser } from "../../../support/command.ts";
import { captures, lacksCaptures } from "../../../support/needs.ts";
import { fill, visitor } from "./mirroring.ts";

const hour = 3_600_000;
let ahead = 0;
beforeEach(() => {
  const { now } = Date;
  ahead = 0;
  vi.spyOn(Date, "now").mockImplementation(() => now() + ahead);
});
afterEach(() => vi.restoreAllMocks());

const summary = ({ id, title, threads, state }) =>
  `${id} ${title}: ${threads}${state === "live" ? "" : ` (${state})`}`;

const heldIn = (archive: string) =>
  inArchive(
    archive,
    Effect.all({
      now: collections.list([]),
      earlier: earlierCollections.list([]),
    }),
  );

const start = async (engine, images = 6) => {
  const site = await serveBooru(engine, { now: () => Date.now() });
  fill(site, images, { width: 4, height: 4 });
  const user = visitor(site);
  const ref = { site: site.host, board: "images" };
  const shown = Effect.flatMap(openView(ref), (view) =>
    Stream.runCollect(shownCollections(view)),
  );
  const options = { textOnly: true, retries: 0 };
  return {
    site,
    user,
    ref,
    mirror: (more = {}, url = site.searchUrl("hills")) =>
      user.mirror(url, { ...options, ...more }),
    attempt: () => user.attempt(site.searchUrl("hills"), options),
    current: async () => (await heldIn(user.archive)).now.map(summary),
    earlier: async () =>
      (await heldIn(user.archive)).earlier.map(summary).sort(),
    shown: async () => [...(await inArchive(user.archive, shown))].map(summary),
  };
};

const lists = /\/pools\.json|\/search\/galleries/;

describe.each([philomena, danbooru])("$name", (engine) => {
  test("keeps those that have a mirrored image, and loses nothing when they change", async () => {
    const { site, mirror, current, earlier, shown } = await start(engine);
    const other = site.addImage({ tags: ["safe", "sea", "sky"] }).id;
    site.setGallery(1, [3, 1, other, 2], { title: "A walk" });
    site.setGallery(2, [other], { title: "Unrelated" });
    site.setGallery(3, [4, 5], { title: "Rude" });
    await mirror();
    expect(await current()).toEqual(["1 A walk: 3,1,7,2", "3 Rude: 4,5"]);
    expect((await mirror()).paths.join()).not.toMatch(lists);

    site.setGallery(1, [3, 6, 1, other, 2]);
    ahead += hour;
    await mirror();
    expect([(await current())[0], await earlier()]).toEqual([
      "1 A walk: 3,6,1,7,2",
      [],
    ]);

    site.setGallery(4, [site.addImage().id, 1], { title: "New" });
    await mirror();
    expect((await current())[2]).toBe("4 New: 8,1");
    ahead += hour;
    await mirror();
    ahead += hour;
    expect((await mirror()).paths.length).toBeLessThanOrEqual(5);

    site.galleries.set(1, [1, 2, 3]);
    site.setGallery(3, [4, 5], { deleted: true });
    site.remove(8);
    ahead += 7 * 24 * hour;
    await mirror();
    expect((await current()).slice(0, 2)).toEqual([
      "1 A walk: 1,2,3",
      "3 Rude: 4,5 (deleted)",
    ]);
    expect(await earlier()).toContain("1 A walk: 3,6,1,7,2");
    expect(await shown()).toEqual(["1 A walk: 1,2,3", "4 New: 1"]);

    site.setGallery(3, [4, 5], { deleted: false });
    await mirror({ force: true });
    expect(await shown()).toContain("3 Rude: 4,5");
    expect(site.refused).toEqual([]);
  });

  test("a whole site has them all, however many pages they take", async () => {
    const { site, user, mirror } = await start(engine, 60);
    const long = [...site.images.keys()].map((id) => ((id * 7) % 60) + 1);
    const amount = engine === danbooru ? 205 : 52;
    for (let id = 1; id <= amount; id++) site.setGallery(id, []);
    site.setGallery(9, long, { description: "From [b]dawn[/b]\nto dusk" });
    await mirror({}, site.searchUrl(engine === danbooru ? "" : "*"));
    const { now } = await heldIn(user.archive);
    expect(now).toHaveLength(amount);
    expect(now[8].threads).toEqual(long.map(String));
    expect(plainText(now[8].description)).toBe(
      `From ${engine === danbooru ? "dawn" : "[b]dawn[/b]"}\nto dusk`,
    );
  });

  test("a site without the list, or that refuses it, is still mirrored", async () => {
    const { site, user, attempt, current } = await start(engine);
    site.setGallery(1, [2, 1]);
    let status = 404;
    site.routes.push(
      ({ url }, response) =>
        status > 200 &&
        (lists.test(url) || url.includes("/notes.json")) &&
        (status < 500 || lists.test(url)) &&
        answer(response, { status, body: { error: "No" } }),
    );
    const outcome = async (answered: number, later = 8 * 24 * hour) => {
      [status, ahead] = [answered, ahead + later];
      return [(await attempt()).status, (await user.gaps()).length];
    };
    expect(await outcome(404)).toEqual([0, 0]);
    expect(await outcome(502)).toEqual([3, 1]);
    expect(await outcome(502, 0)).toEqual([0, 1]);
    expect(await outcome(403, hour)).toEqual([0, 1]);
    expect((await user.gaps())[0].reason).toMatch(/galleries .* HTTP 403/);
    expect((await attempt()).paths.length).toBeLessThanOrEqual(3);
    expect(await outcome(200, hour)).toEqual([0, 0]);
    expect(await current()).toEqual(["1 Gallery 1: 2,1"]);
  });
});

test("a Philomena gallery has its owner's direction, and what the filter hides", async () => {
  const { site, mirror, current, earlier } = await start(philomena, 3);
  site.addImage({ tags: ["explicit", "hills", "sky"] });
  site.setGallery(1, [2, 4, 1, 3], { title: "Comic", reversed: true });
  await mirror();
  site.routes.push(
    ({ url }, response) =>
      url === "/galleries/1" && answer(response, { status: 403, body: "" }),
  );
  await mirror({ force: true });
  expect([await current(), await earlier()]).toEqual([
    ["1 Comic: 2,4,1,3"],
    [],
  ]);
});

test("a gallery that is shorter than its total is a gap, and replaces nothing", async () => {
  const { site, user, mirror, current } = await start(philomena, 3);
  site.setGallery(1, [3, 1, 2]);
  await mirror();
  site.routes.push(
    ({ url }, response) =>
      url.includes("sf=gallery_id") &&
      answer(response, { body: { images: [], total: 3 } }),
  );
  await mirror({ force: true });
  expect(await current()).toEqual(["1 Gallery 1: 3,1,2"]);
  expect((await user.gaps())[0].reason).toContain("counts more images");
  site.routes.length = 0;
  ahead += hour;
  await mirror();
  expect(await user.gaps()).toEqual([]);
});

test("a pool that is shorter than its count replaces nothing", async () => {
  const { site, mirror, current } = await start(danbooru);
  site.setGallery(1, [1, 2, 3], { title: "A walk" });
  await mirror();
  const pool = { id: 1, name: "A_walk", post_ids: [1], post_count: 3 };
  site.routes.push(
    ({ url }, response) =>
      lists.test(url) && answer(response, { body: [pool] }),
  );
  await mirror({ force: true });
  expect(await current()).toEqual(["1 A walk: 1,2,3"]);
});

test("a purged picture leaves every version of its pools, until it is lifted", async () => {
  const { site, user, ref, mirror, current, earlier } = await start(danbooru);
  site.setGallery(1, [1, 2, 3], { title: "A walk" });
  site.setGallery(2, [4, 2], { title: "Two" });
  await mirror();
  site.setGallery(1, [3, 2, 1]);
  site.setGallery(2, [4]);
  await mirror({ force: true });
  const name = `${site.host}/images/2`;
  const plan = Effect.flatMap(resolveTarget(name), planPurge);
  await inArchive(user.archive, Effect.flatMap(plan, purge));
  const left = [["1 A walk: 3,1", "2 Two: 4"], ["1 A walk: 1,3"]];
  expect([await current(), await earlier()]).toEqual(left);
  await mirror({ force: true });
  expect([await current(), await earlier()]).toEqual(left);
  const row = collected.get(collectedKey(ref, "2", "1"));
  expect(await inArchive(user.archive, row)).toBeUndefined();
  await inArchive(user.archive, liftBlocks([name]));
  await mirror({ force: true });
  expect((await current())[0]).toBe("1 A walk: 3,2,1");
});

test("galleries that all vanish at once are gone, not deleted", async () => {
  const { site, mirror, shown } = await start(philomena, 2);
  site.setGallery(1, [1]);
  site.setGallery(2, [2]);
  await mirror();
  site.galleries.clear();
  await mirror({ force: true });
  expect(await shown()).toEqual([
    "1 Gallery 1: 1 (gone)",
    "2 Gallery 2: 2 (gone)",
  ]);
});

test.each([philomena, twibooru])(
  "$name gives a large gallery that is asked for by its address",
  async (engine) => {
    const { site, user, mirror } = await start(engine, 3);
    const absent = Array.from({ length: 250 }, (_, at) => 100 + at);
    site.setGallery(5, [2, 3, 1, ...absent]);
    await mirror();
    expect((await heldIn(user.archive)).now).toEqual([]);
    await mirror({}, `${site.url}galleries/5`);
    expect((await heldIn(user.archive)).now.map(summary)).toEqual([
      "5 Gallery 5: 2,3,1",
    ]);
  },
);

test.skipIf(lacksCaptures())(
  "Derpibooru's recorded galleries are read",
  async () => {
    const { site, mirror, current } = await start(philomena, 2);
    const path = captures("philomena/search-galleries-2024.json");
    const body = { ...JSON.parse(readFileSync(path, "utf8")), total: 3 };
    site.setGallery(18353, [2, 1]);
    site.routes.push(
      ({ url }, response) => lists.test(url) && answer(response, { body }),
    );
    await mirror();
    expect(await current()).toEqual([
      "15505 Safe Images: ",
      "18353 Safe Landings: 2,1",
      "23212 safe: ",
    ]);
  },
);

test("they pass through packs and CAR files, are reported where they cannot go, and go with their board", async () => {
  const { site, user, ref, mirror, current } = await start(danbooru, 4);
  const board = `${site.host}/images`;
  site.setGallery(1, [1, 2, 3], { title: "Walk" });
  site.setGallery(2, [4], { title: "Rude", deleted: true });
  await mirror();
  const pack = (name: string, ...more: string[]) =>
    user.ok("export", board, "--to", "pack", "--out", name, ...more);
  await pack("a.tar");
  site.setGallery(1, [3, 2, 1]);
  site.remove(2);
  await mirror({ force: true });
  await pack("b.tar", "--since", "a.tar");
  await user.ok("export", board, "--to", "car", "--out", "c.car");
  const imported = async (...names: string[]) => {
    const other = newUser();
    await other.ok("import", ...names.map((name) => join(user.home, name)));
    return heldIn(other.archive);
  };
  const held = await heldIn(user.archive);
  expect(held.earlier.map(summary)).toEqual(["1 Walk: 1,2,3"]);
  expect(await imported("b.tar", "a.tar", "b.tar")).toEqual(held);
  const published = await imported("c.car");
  expect([published.now.map(summary), published.earlier]).toEqual([
    ["1 Walk: 3,1"],
    [],
  ]);
  expect(
    await user.ok("export", board, "--to", "folders", "--out", "folders"),
  ).toMatch(/a pool, with its title and order.*pool 1\b/);

  const entry = collectedKey(ref, "3", "1");
  await inArchive(user.archive, commit([collected.del(entry)]));
  expect((await user.bump("verify", "--repair")).stdout).toContain("pool 1");
  expect(await inArchive(user.archive, collected.get(entry))).toBe("1");

  // As a salvage leaves it.
  await inArchive(
    user.archive,
    Effect.zipRight(
      commit([collections.del([ref.site, "images", "011"])]),
      oweSpans({ site: ref.site, id: "images" }, [below("collection")]),
    ),
  );
  await mirror();
  expect(await current()).toContain("1 Walk: 3,2,1");

  await user.ok("purge", board, "--yes");
  const tables = [collections, earlierCollections, collected, collectionReads];
  const left = Effect.forEach(tables, (table) => table.list([]));
  expect((await inArchive(user.archive, left)).flat()).toEqual([]);
});

test("a new note is found within the hour, and one that is edited or removed stays the owner's", async () => {
  const { site, user, mirror } = await start(danbooru, 2);
  const first = site.addNote(1, { body: "Helo" });
  await mirror();
  const second = site.addNote(1, { body: "Rude" });
  ahead += hour;
  await mirror();
  const bodies = (notes) => notes?.map(({ body }) => body);
  expect(bodies((await user.held())[1].details.notes)).toEqual([
    "Helo",
    "Rude",
  ]);
  site.editMessage(first, { body: "Hello" });
  site.editMessage(second, { is_active: false });
  await mirror({ force: true });
  const { details, revisions } = (await user.held())[1];
  expect([bodies(details.earlierNotes), revisions]).toEqual([
    ["Helo", "Rude"],
    [],
  ]);
  const shown = publicPost({ details, files: [] }).details;
  expect(bodies(shown.notes)).toEqual(["Hello"]);
  expect(JSON.stringify(shown)).not.toMatch(/Helo|Rude/);
});
