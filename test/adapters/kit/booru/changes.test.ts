import { describe, expect, test } from "vitest";
import { danbooru, philomena, serveBooru } from "../../../sites/boorus.ts";
import { sized } from "../../../support/size.ts";
import { fill, visitor } from "./mirroring.ts";

const [total, steps] = sized([600, 2], [10_000, 40]);

describe.each([philomena, danbooru])("$name", (engine) => {
  test(`${total} images that change during the crawl are mirrored, and then cost 3 requests`, async () => {
    const site = await serveBooru(engine, { pageLimit: 2 });
    const small = { width: 4, height: 4 };
    fill(site, total, small);
    for (let id = 1; id <= total; id += 37) site.addComment(id);
    const user = visitor(site);
    let step = 0;
    site.intercept = ({ url }) => {
      if (
        !/id\.gt%3A\d+&|tags=hills&limit=200&page=a/.test(url) ||
        step >= steps
      )
        return;
      step += 1;
      site.addImage(small);
      site.retag(step * 3, ["safe", "hills", "early"]);
      site.retag(total - step * 3, ["safe", "hills", "late"]);
      site.remove(step * 3 + 1);
      site.addComment(step * 3 + 2);
    };
    const mirror = (force = false) =>
      user.mirror(site.searchUrl("hills"), { textOnly: true, force });
    await mirror();
    expect(step).toBe(steps);
    const unchanged = await mirror();
    expect(unchanged.paths.length).toBeLessThanOrEqual(3);
    expect(unchanged.summary).toContain("0 new posts, 0 edited, 0 deleted");
    // No list of Philomena's shows a retag: that takes a full pass.
    if (engine === philomena) await mirror(true);
    const held = await user.held();
    const summary = (tags: string[], deleted: unknown) =>
      `${tags.toSorted()} ${!!deleted}`;
    expect(
      [...site.images.keys()].map((id) =>
        summary(held[id].tags, held[id].threadState === "deleted"),
      ),
    ).toEqual(
      [...site.images.values()].map(({ tags, deleted }) =>
        summary(tags, deleted),
      ),
    );
    expect(
      Object.values(held).filter(({ files }) => files[0]?.state === "pending"),
    ).toHaveLength(total + steps);
    const living = site.comments.filter(
      ({ image }) => !site.images.get(image).deleted,
    );
    expect(
      living.filter(
        ({ id, image }) => held[`c${id}`]?.thread !== String(image),
      ),
    ).toEqual([]);
    expect(site.refused).toEqual([]);
  });

  test("hundreds of changes within one second are all found, and cost 3 requests afterwards", async () => {
    let time = Date.UTC(2024, 0, 1);
    const site = await serveBooru(engine, { now: () => time, pageLimit: 1 });
    fill(site, 500);
    const user = visitor(site);
    const mirror = () =>
      user.mirror(site.searchUrl("hills"), { textOnly: true });
    await mirror();
    time += 3_600_000;
    for (let id = 1; id <= 450; id++)
      site.edit(id, { sources: [`https://art.example/${id}`] });
    for (let id = 1; id <= 130; id++) site.addComment(1 + (id % 2));
    expect((await mirror()).summary).toContain("130 new posts, 450 edited");
    expect((await mirror()).paths.length).toBeLessThanOrEqual(3);
  });

  test("a change that reaches the search late is still found", async () => {
    const site = await serveBooru(engine);
    fill(site, 300);
    const user = visitor(site);
    const mirror = () =>
      user.mirror(site.searchUrl("hills"), { textOnly: true });
    await mirror();
    site.edit(7, {
      sources: ["https://art.example/7"],
      updated: site.images.get(300).updated - 20_000,
    });
    await mirror();
    expect((await user.held())[7].sources).toEqual(["https://art.example/7"]);
  });

  test("comments on old images are added, edited and marked when hidden", async () => {
    const site = await serveBooru(engine);
    fill(site, 220);
    const [edited, hidden] = [
      site.addComment(1, { body: "First" }),
      site.addComment(2, { body: "Rude" }),
    ];
    const user = visitor(site);
    const mirror = (force = false) =>
      user.mirror(site.searchUrl("hills"), { textOnly: true, force });
    await mirror();
    site.editMessage(edited, { body: "Second" });
    site.addComment(3, { body: "New" });
    await mirror();
    expect(await user.held()).toMatchObject({
      c1: { text: "Second", revisions: [{ text: "First" }] },
      c3: { thread: "3" },
    });
    site.editMessage(hidden, { hidden: true });
    await mirror(engine === philomena);
    expect((await user.held()).c2).toMatchObject({
      state: "deleted",
      text: "Rude",
    });
  });

  test("mirrors a gallery or pool", async () => {
    const site = await serveBooru(engine);
    fill(site, 4);
    site.galleries.set(5, [4, 2]);
    const user = visitor(site);
    await user.mirror(
      `${site.url}${engine === danbooru ? "pools" : "galleries"}/5`,
    );
    expect(Object.keys(await user.held())).toEqual(["2", "4"]);
  });

  test("a wrong key is refused, a right one is used, and neither is shown", async () => {
    const site = await serveBooru(engine);
    site.accounts.push({
      name: "ada",
      key: "right-key",
      level: "gold",
      filter: 2,
    });
    site.addImage({ tags: ["explicit", "hills"], restricted: true });
    const user = visitor(site, { RIGHT: "right-key", WRONG: "wrong-key" });
    const withKey = (env: string) => {
      user.configure({
        sites: {
          [site.host]: {
            url: site.url,
            engine: engine.name,
            username: "ada",
            apiKey: { env },
          },
        },
      });
      return user.bump("mirror", site.searchUrl("hills"), "--rate", "0");
    };
    const wrong = await withKey("WRONG");
    expect(wrong).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("does not accept the API key"),
    });
    const right = await withKey("RIGHT");
    const held = await user.held();
    expect(held[1].files[0].state).toBe("stored");
    expect(JSON.stringify([wrong, right, held])).not.toMatch(
      /(right|wrong)-key/,
    );
    site.requests.length = 0;
    expect((await withKey("RIGHT")).status).toBe(0);
    expect(site.requests.length).toBeLessThanOrEqual(3);
  });

  test("keeps to the engine's rate limit by default", async () => {
    const site = await serveBooru(engine, { limits: true });
    fill(site, engine === danbooru ? 201 : 800);
    const user = visitor(site);
    await user.ok(
      "mirror",
      site.searchUrl("hills"),
      "--no-media",
      "--engine",
      engine.name,
    );
    expect(site.requests.length).toBeGreaterThan(engine === danbooru ? 10 : 20);
    expect(site.refused).toEqual([]);
  });
});
