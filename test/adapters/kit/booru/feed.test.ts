import { describe, expect, test } from "vitest";
import { picture } from "../../../../cli/demo/picture.ts";
import { hashOf } from "../../../sites/booru/state.ts";
import {
  danbooru,
  philomena,
  serveBooru,
  twibooru,
} from "../../../sites/boorus.ts";
import { until } from "../../../support/until.ts";
import { fill, visitor } from "./mirroring.ts";

describe.each([philomena, twibooru, danbooru])("$name", (engine) => {
  const artist = engine === danbooru ? "artist" : "origin";

  test("keeps an image with its tags, sources, comments and file", async () => {
    const site = await serveBooru(engine);
    site.tag("ada", artist);
    const image = site.addImage({
      tags: ["safe", "hills", "ada"],
      sources: ["https://art.example/1"],
      description: "Green hills",
      score: 7,
    });
    site.addImage({ tags: ["safe", "sea"] });
    site.addComment(1, { body: "Lovely", author: "bo" });
    const user = visitor(site);
    const { downloads } = await user.mirror(site.searchUrl("hills"));
    const held = await user.held();
    expect(Object.keys(held)).toEqual(["1", "c1"]);
    expect(held[1]).toMatchObject({
      time: "2020-01-01T00:00:00.000Z",
      name: engine === twibooru ? null : "painter",
      text: "Green hills",
      rating: engine === danbooru ? "general" : "safe",
      tagCategories: { ada: artist },
      sources: ["https://art.example/1"],
      score: 7,
      files: [
        {
          state: "stored",
          sha256: hashOf("sha256", image.bytes),
          url: expect.stringMatching(/^\/(img|data)\//),
        },
      ],
    });
    expect(held[1].tags.sort()).toEqual(["ada", "hills", "safe"]);
    expect(held.c1).toMatchObject({
      thread: "1",
      text: "Lovely",
      name: engine === twibooru ? null : "bo",
    });
    expect(downloads).toHaveLength(1);
  });

  test("mirrors one image by its address, and images by number", async () => {
    const site = await serveBooru(engine);
    fill(site, 4);
    site.addComment(2);
    const user = visitor(site);
    await user.mirror(site.imageUrl(2));
    expect(Object.keys(await user.held())).toEqual(["2", "c1"]);
    await user.mirror(`${site.host}/images`, { ids: [{ from: 3, to: 3 }] });
    expect(Object.keys(await user.held())).toEqual(["2", "3", "c1"]);
    expect((await user.attempt(site.imageUrl(9))).said).toContain(
      "has no thread 9",
    );
  });

  test("a retag is a revision, with no second download", async () => {
    const site = await serveBooru(engine);
    fill(site, 60);
    const user = visitor(site);
    await user.mirror(site.searchUrl("hills"));
    site.retag(3, ["safe", "hills", "cloud"]);
    site.retag(4, ["safe", "sea"]);
    const { downloads } = await user.mirror(site.searchUrl("hills"), {
      recheck: 0,
    });
    const held = await user.held();
    expect(held[3].tags.sort()).toEqual(["cloud", "hills", "safe"]);
    expect(held[3].revisions.map(({ tags }) => tags.sort())).toEqual([
      ["hills", "safe", "sky"],
    ]);
    // It has left the search, and is asked for to learn why.
    expect(held[4]).toMatchObject({
      threadState: "live",
      tags: ["safe", "sea"],
    });
    expect(held[5].revisions).toEqual([]);
    expect(downloads).toEqual([]);
    const asksAgain = async () =>
      (await user.mirror(site.searchUrl("hills"), { recheck: 0 })).paths.some(
        (path) => /(images|posts)\/4\b/.test(path),
      );
    for (const expected of [true, true, false])
      expect(await asksAgain()).toBe(expected);
  });

  test("a removal marks the copy, and a return undoes that", async () => {
    const site = await serveBooru(engine);
    fill(site, 4, { description: "Kept" });
    const user = visitor(site);
    await user.mirror(site.searchUrl("hills"));
    site.remove(1);
    site.merge(2, 3);
    site.expunge(4);
    await user.mirror(site.searchUrl("hills"), { force: true });
    expect(
      (await user.mirror(site.searchUrl("hills"), { force: true })).summary,
    ).not.toContain("threads deleted");
    let held = await user.held();
    for (const id of [1, 2, 4]) {
      expect(held[id]).toMatchObject({
        threadState: "deleted",
        text: "Kept",
        revisions: [],
        files: [{ state: "stored" }],
      });
    }
    if (engine !== danbooru)
      expect([held[1].threadNote, held[2].threadNote]).toEqual([
        "Off topic",
        "merged into 3",
      ]);
    site.restore(1);
    await user.mirror(site.searchUrl("hills"));
    held = await user.held();
    expect([held[1].threadState, held[2].threadState]).toEqual([
      "live",
      "deleted",
    ]);
  });

  test("a replaced file is kept beside the new one", async () => {
    const site = await serveBooru(engine);
    site.addImage();
    const user = visitor(site);
    await user.mirror(site.searchUrl("hills"));
    site.edit(1, { bytes: picture(99) });
    await user.mirror(site.searchUrl("hills"));
    expect((await user.held())[1].files).toMatchObject([
      { state: "stored", removed: true },
      { sha256: hashOf("sha256", picture(99)), removed: false },
    ]);
  });

  test("a crawl that is killed goes on where it stopped", async () => {
    const site = await serveBooru(engine);
    fill(site, 450);
    const user = visitor(site);
    let hanging = false;
    site.intercept = ({ url }) =>
      (hanging ||= /id\.gt%3A400&|page=a400/.test(url));
    const first = user.start(
      "mirror",
      site.searchUrl("hills"),
      "--rate",
      "0",
      "--no-media",
    );
    await until("the page after 400", () => hanging);
    first.child.kill("SIGKILL");
    await first.finished;
    site.intercept = undefined;
    const { paths } = await user.mirror(site.searchUrl("hills"), {
      textOnly: true,
    });
    expect(Object.keys(await user.held())).toHaveLength(450);
    expect(paths.join()).not.toMatch(
      /id\.gte:0|id\.gt:200&|page=a200|tags=hills&page=a0/,
    );
  });

  test("with no search, the board's saved searches are refreshed, and the site's address means all of it", async () => {
    const site = await serveBooru(engine);
    const add = (name: string) => site.addImage({ tags: ["safe", name] });
    ["hills", "sea", "town"].forEach(add);
    const user = visitor(site);
    await user.mirror(site.searchUrl("hills"));
    await user.mirror(site.searchUrl("sea"));
    ["hills", "sea", "town"].forEach(add);
    await user.mirror(`${site.host}/images`);
    expect(Object.keys(await user.held())).toEqual(["1", "2", "4", "5"]);
    await user.mirror(site.url);
    expect(Object.keys(await user.held())).toHaveLength(6);
  });

  test("a record that cannot be read is kept raw, and never replaces a good copy", async () => {
    const site = await serveBooru(engine);
    fill(site, 2);
    const user = visitor(site);
    await user.mirror(site.searchUrl("hills"));
    site.edit(1, { wire: { created_at: "soon" } });
    site.addImage({ wire: { created_at: null } });
    site.addImage();
    await user.mirror(site.searchUrl("hills"));
    const held = await user.held();
    expect(held[1]).toMatchObject({ problem: null, revisions: [] });
    expect(held[3]).toMatchObject({
      problem: expect.stringContaining("created_at"),
      raw: { id: 3 },
    });
    expect(held[4].files[0].state).toBe("stored");
  });
});
