import { describe, expect, test } from "vitest";
import {
  danbooru,
  philomena,
  serveBooru,
  twibooru,
} from "../../../sites/boorus.ts";
import {
  once,
  rewriting,
  timingOut,
  withLists,
} from "../../../support/replies.ts";
import { fill, visitor } from "./mirroring.ts";

const emptied = withLists(() => []);
const nothing = (value) => ({ ...emptied(value), total: 0 });
const matching = (pattern: RegExp) => (path: string) => pattern.test(path);

/** A search of `amount` images, which the site serves two to a page. */
const search = async (engine, amount = 6, options = {}) => {
  const site = await serveBooru(engine, options);
  fill(site, amount);
  site.routes.push((request) => {
    request.url = request.url
      .replace("limit=200&page=a", "limit=2&page=a")
      .replace(/(search\/(?:images|posts)\?per_page=)50/, "$12");
  });
  const user = visitor(site);
  const url = site.searchUrl("hills");
  const quick = { textOnly: true, retries: 0 };
  return {
    site,
    user,
    attempt: (more = {}) => user.attempt(url, { ...quick, ...more }),
    mirror: (more = {}) => user.mirror(url, { ...quick, ...more }),
    ids: async () => Object.keys(await user.held()).join(" "),
  };
};

describe.each([philomena, twibooru, danbooru])("$name", (engine) => {
  const secondPage = /page=a2$|id\.gt:2&/;
  const comments = /comments/;

  test.each([
    ["empty", emptied],
    ["without its first half", withLists((list) => list.slice(1))],
    ["without its second half", withLists((list) => list.slice(0, 1))],
    ...(engine === danbooru ? [] : [["empty, with no total", nothing]]),
  ])("a page that is once %s loses nothing", async (_, change) => {
    const { site, user, mirror, ids } = await search(engine);
    site.intercept = rewriting(once(secondPage), change);
    await mirror();
    expect([await ids(), await user.gaps()]).toEqual(["1 2 3 4 5 6", []]);
  });

  test("a search that always ends early is pending, then a gap until it is read", async () => {
    const { site, user, attempt, mirror, ids } = await search(engine);
    site.intercept = rewriting(matching(secondPage), emptied);
    expect(await attempt()).toMatchObject({
      status: 3,
      said: expect.stringContaining('the search "hills" is not whole'),
    });
    await mirror();
    expect(await user.gaps()).toMatchObject([
      { search: "hills", kind: "threads" },
    ]);
    site.intercept = undefined;
    await mirror({ force: true });
    expect([await ids(), await user.gaps()]).toEqual(["1 2 3 4 5 6", []]);
  });

  test("comments that a list once leaves out are asked for again", async () => {
    const { site, user, mirror, ids } = await search(engine, 2);
    for (const image of [1, 1, 2])
      site.addComment(image, { created: site.now() - 3_600_000 });
    site.addComment(site.addImage({ tags: ["safe"] }).id);
    site.intercept = rewriting(
      once(/post_id\]|image_id|\d\/comments/),
      emptied,
    );
    await mirror();
    expect([await ids(), await user.gaps()]).toEqual(["1 2 c1 c2 c3", []]);
  });

  test("comments that no list gives are a gap", async () => {
    const { site, user, mirror } = await search(engine, 1);
    site.addComment(1, { created: site.now() - 3_600_000 });
    site.addComment(site.addImage({ tags: ["safe"] }).id);
    site.intercept = rewriting(
      matching(/post_id\]|image_id|\d\/comments|^\/comments.*updated/),
      emptied,
    );
    await mirror();
    expect(await user.gaps()).toMatchObject([
      { thread: "1", kind: "posts", amount: 1 },
    ]);
    site.intercept = undefined;
    await mirror({ force: true });
    expect(await user.gaps()).toEqual([]);
  });

  test("hidden comments and removed images raise no alarm, and cost nothing later", async () => {
    const { site, user, mirror } = await search(engine);
    site.addComment(1, { hidden: true });
    site.remove(3);
    await mirror();
    const { paths } = await mirror();
    expect([paths.length <= 3, await user.gaps()]).toEqual([true, []]);
    expect(paths.filter((path) => comments.test(path)).length).toBeLessThan(2);
  });
});

describe.each([philomena, danbooru])("$name, timing out", (engine) => {
  const slow = (pattern: RegExp) => timingOut(engine.name, matching(pattern));

  test("on its lists of changes: the search and all that is new are saved, and edits are a gap", async () => {
    const { site, user, mirror, ids } = await search(engine, 3);
    site.intercept = slow(/order:change|updated_at[^,]/);
    expect((await mirror()).said).toContain("times out on its list of");
    expect([await ids(), await user.gaps()]).toEqual(["1 2 3", []]);
    site.addImage();
    site.addComment(1);
    site.edit(2, { sources: ["https://art.example/2"] });
    await mirror();
    expect(await ids()).toBe("1 2 3 4 c1");
    expect(await user.gaps()).toMatchObject([
      { kind: "pages" },
      { kind: "pages" },
    ]);
    site.intercept = undefined;
    await mirror();
    expect((await user.held())[2].sources).toHaveLength(1);
    expect(await user.gaps()).toEqual([]);
  });

  test("on a search with no bounds: it is read by ranges", async () => {
    const site = await serveBooru(engine);
    for (const id of [1, 50, 51, 400]) site.addImage({ id });
    site.intercept = timingOut(engine.name, (path) => {
      const [, from = 0, to] = /id:(\d+)\.\.(\d+)/.exec(path) ?? [];
      const [, last, after = 0] =
        /id\.lte:(\d+), id\.gte?:(\d+)/.exec(path) ?? [];
      return path.includes("hills") && !(to - from <= 60 || last - after <= 60);
    });
    const user = visitor(site);
    await user.mirror(site.searchUrl("hills"), { textOnly: true, retries: 0 });
    expect(Object.keys(await user.held()).join(" ")).toBe("1 50 51 400");
  });

  test("on many numbers at once: it is asked for fewer, or done without", async () => {
    const { site, mirror, ids } = await search(engine, 2);
    for (const image of [1, 2]) site.addComment(image);
    site.intercept = slow(/id:1(,|\.\.)2|\]=1,2|\|\| (image_)?id:/);
    await mirror();
    expect(await ids()).toBe("1 2 c1 c2");
  });
});

test("a query that the database gives up is sent twice at most", async () => {
  const { site, mirror } = await search(danbooru, 1);
  site.intercept = timingOut("danbooru", matching(/order:change/));
  const { paths } = await mirror({ retries: 3 });
  expect(paths.filter((path) => path.includes("order:change"))).toHaveLength(2);
});

test("Philomena: an old image that is tagged into the search is found by the total", async () => {
  const { site, mirror, ids } = await search(philomena, 3);
  site.addImage({ tags: ["safe"] });
  site.addImage({ created: site.now() + 3_600_000 });
  site.addImage({ created: site.now() + 3_600_000 });
  await mirror();
  site.retag(4, ["safe", "hills"]);
  await mirror();
  expect(await ids()).toBe("1 2 3 4 5 6");
});

test("Philomena: a site with no index of comments is named", async () => {
  const { site, user, mirror } = await search(philomena, 1);
  for (let n = 0; n < 3; n++) site.addComment(1);
  site.intercept = rewriting(matching(/search\/comments/), nothing);
  await mirror();
  expect(await user.gaps()).toMatchObject([
    { thread: "1", remedy: expect.stringContaining("rebuild the index") },
  ]);
});

test.each([{}, { old: true }])(
  "Danbooru: an ugoira keeps its delays (%j)",
  async (options) => {
    const { site, user, mirror } = await search(danbooru, 1, options);
    site.addImage({ format: "zip", delays: [40, 250] });
    site.addImage({ format: "zip" });
    await mirror();
    const held = await user.held();
    expect(held[2].details.frameDelays).toEqual([40, 250]);
    expect(held[1].raw).not.toHaveProperty("media_metadata");
    expect(await user.gaps()).toMatchObject([{ post: "3", kind: "details" }]);
  },
);

test("Danbooru: commentary that a reply leaves out is asked for again, or is a gap", async () => {
  const { site, user, mirror } = await search(danbooru, 0);
  site.addImage({ description: "Kept" });
  site.intercept = rewriting(matching(/artist_commentary/), emptied);
  await mirror();
  expect(await user.gaps()).toMatchObject([{ post: "1", kind: "details" }]);
  site.intercept = rewriting(once(/artist_commentary/), emptied);
  await mirror({ force: true });
  expect([(await user.held())[1].text, await user.gaps()]).toEqual([
    "Kept",
    [],
  ]);
});

describe("forums", () => {
  const forum = async (engine, replies: number) => {
    const site = await serveBooru(engine);
    const topic = site.addTopic("art", { title: "Long" });
    for (let n = 0; n < replies; n++) site.addReply(topic);
    const user = visitor(site);
    const [path, board] =
      engine === danbooru
        ? ["forum_topics", "forum-topics"]
        : ["forums/art", "forum-art"];
    return {
      site,
      attempt: () => user.attempt(site.url + path, { retries: 0 }),
      outcome: async () => [
        Object.keys(await user.held(board)).length,
        await user.gaps(board),
      ],
    };
  };

  test.each([
    [philomena, /topics\?/, emptied],
    [philomena, /topics\?/, nothing],
    [philomena, /posts.*&page=1/, nothing],
    [philomena, /posts.*&page=2/, emptied],
    [philomena, /posts.*&page=1/, withLists((list) => list.slice(1))],
    [philomena, /posts.*&page=3/, withLists((list) => list.slice(0, 1))],
    [danbooru, /forum_topics.*page=a/, emptied],
    [danbooru, /forum_topics.*page=b/, emptied],
    [danbooru, /forum_posts.*page=a/, withLists((list) => list.slice(0, 9))],
    [danbooru, /forum_posts.*page=b/, withLists((list) => list.slice(9))],
  ])(
    "a page that is once short loses nothing (%#)",
    async (engine, page, change) => {
      const { site, attempt, outcome } = await forum(engine, 52);
      site.intercept = rewriting(once(page), change);
      expect([(await attempt()).status, await outcome()]).toEqual([
        0,
        [53, []],
      ]);
    },
  );

  test.each([
    [/posts.*&page=2/, 28, "posts"],
    [/topics\?/, 0, "threads"],
  ])(
    "Philomena: a page that stays empty is a gap (%s)",
    async (page, held, kind) => {
      const { site, attempt, outcome } = await forum(philomena, 52);
      site.intercept = rewriting(matching(page), emptied);
      await attempt();
      expect(await outcome()).toMatchObject([held, [{ kind }]]);
    },
  );

  test("Philomena: a count that keeps destroyed posts raises no alarm", async () => {
    const { site, attempt, outcome } = await forum(philomena, 3);
    site.intercept = rewriting(matching(/posts/), (value) => ({
      ...value,
      total: 6,
    }));
    const { status, paths } = await attempt();
    expect([status, await outcome()]).toEqual([0, [4, []]]);
    expect(paths.filter((path) => path.includes("/posts"))).toHaveLength(2);
  });
});

test("what an early end gave is kept, though the second reply no longer has it", async () => {
  const { site, user, mirror } = await search(philomena, 2);
  site.intercept = rewriting(once(/id\.gte:0/), ({ images }) => {
    site.expunge(1);
    return { images: images.slice(0, 1), total: 1 };
  });
  await mirror();
  expect(await user.held()).toHaveProperty("1");
});
