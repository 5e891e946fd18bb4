import { describe, expect, test } from "vitest";
import { danbooru, philomena, serveBooru } from "../../../sites/boorus.ts";
import { answering } from "../../../support/mirror.ts";
import { visitor } from "./mirroring.ts";

describe.each([
  {
    engine: philomena,
    board: "forum-art",
    forum: "art",
    topic: "art/second-thoughts/post/2#post_2",
  },
  {
    engine: danbooru,
    board: "forum-topics",
    forum: "forum_topics",
    topic: "forum_topics/2?page=1",
  },
])("$engine.name", ({ engine, board, forum, topic }) => {
  test("mirrors a forum, and follows replies, edits and removals", async () => {
    const site = await serveBooru(engine);
    const topics = Array.from({ length: 60 }, (_, at) =>
      site.addTopic("art", { title: `Topic ${at}`, locked: at === 5 }),
    );
    const rude = site.addReply(topics[0], { body: "Rude", author: "bo" });
    const user = visitor(site);
    await user.mirror(site.url + forum);
    let held = await user.held(board);
    expect(Object.keys(held)).toHaveLength(61);
    expect(held[6]).toMatchObject({
      subject: "Topic 5",
      text: "Opening",
      locked: true,
    });
    expect(held[61]).toMatchObject({
      thread: held[1].thread,
      name: "bo",
      subject: null,
    });
    expect((await user.mirror(site.url + forum)).paths).toHaveLength(2);

    site.editMessage(rude, { hidden: true });
    site.editMessage(topics[0].posts[0], { body: "Reworded" });
    site.addReply(topics[0], { body: "New" });
    Object.assign(topics[30], { hidden: true, updated: site.now() });
    await user.mirror(site.url + forum);
    held = await user.held(board);
    expect(held).toMatchObject({
      1: { text: "Reworded", revisions: [{ text: "Opening" }] },
      31: { threadState: "deleted", text: "Opening" },
      61: { state: "deleted", text: "Rude" },
      62: { text: "New" },
    });
  });

  test("mirrors one topic by its address", async () => {
    const site = await serveBooru(engine);
    for (const title of ["First", "Second thoughts"])
      site.addTopic("art", { title });
    const user = visitor(site);
    await user.mirror(site.url + topic);
    expect(Object.values(await user.held(board))).toMatchObject([
      { subject: "Second thoughts" },
    ]);
  });
});

describe("Philomena", () => {
  const longTopic = async (options, replies: number) => {
    const site = await serveBooru(philomena, options);
    const topic = site.addTopic("art", { title: "Long" });
    for (let n = 0; n < replies; n++) site.addReply(topic);
    return { site, topic, user: visitor(site), url: `${site.url}forums/art` };
  };

  test.each([{}, { old: true }])(
    "reads past the holes that destroyed posts leave: %j",
    async (options) => {
      const { site, topic, user, url } = await longTopic(options, 109);
      for (const post of topic.posts.slice(20, 80)) post.destroyed = true;
      await user.mirror(url, { retries: 0 });
      expect(Object.keys(await user.held("forum-art"))).toHaveLength(50);
      topic.posts[1].destroyed = true;
      site.addReply(topic);
      await user.mirror(url, { retries: 0 });
      expect(await user.held("forum-art")).toHaveProperty("111");
    },
  );

  test("a reply to a long topic costs only its last pages, until the topic is rechecked", async () => {
    const { site, topic, user, url } = await longTopic({}, 245);
    await user.mirror(url);
    site.editMessage(topic.posts[3], { hidden: true });
    for (let n = 0; n < 10; n++) site.addReply(topic);
    const { paths, summary } = await user.mirror(url);
    expect(paths.filter((path) => path.includes("/posts"))).toHaveLength(2);
    expect(summary).toContain("10 new posts, 0 edited, 0 deleted");
    await user.mirror(url, { recheck: 0 });
    expect((await user.held("forum-art"))[4].state).toBe("deleted");
  });

  test("nothing is sent after a ban on a later page of a topic", async () => {
    const { site, user, url } = await longTopic({}, 60);
    const isSecond = (path: string) =>
      path.includes("posts?per_page=25&page=2");
    site.intercept = answering(isSecond, 500);
    const { status, said, paths } = await user.attempt(url);
    expect([status, paths.filter(isSecond).length]).toEqual([3, 1]);
    expect(paths.at(-1)).toSatisfy(isSecond);
    expect(said).toContain("nothing for 16 min");
    expect((await user.attempt(url)).paths).toEqual([]);
  });

  test("a topic that is bumped while the list is paged is not missed", async () => {
    const site = await serveBooru(philomena);
    const topics = Array.from({ length: 70 }, (_, at) =>
      site.addTopic("art", { title: `Topic ${at}` }),
    );
    site.intercept = ({ url }) => {
      if (url.includes("page=2") && topics[0].posts.length === 1)
        site.addReply(topics[0]);
    };
    const user = visitor(site);
    await user.mirror(`${site.url}art`);
    expect(Object.keys(await user.held("forum-art"))).toHaveLength(71);
  });

  test("a forum that does not exist is answered with those that do", async () => {
    const { site, user } = await longTopic({}, 0);
    expect(await user.attempt(`${site.url}forums`)).toMatchObject({
      status: 1,
      said: expect.stringContaining("images, forum-art"),
    });
  });
});
