import { expect, it } from "vitest";
import { picture } from "../../../../cli/demo/picture.ts";
import { targetEntry, textsOn, unhurried } from "../../../core/port/porting.ts";
import { apiKey, serveBooruTarget } from "../../../sites/booru/target.ts";
import { danbooru, philomena, serveBooru } from "../../../sites/boorus.ts";
import { jschan, lynxchan } from "../../../sites/engines.ts";
import { pictureFile } from "../../../sites/model.ts";
import { serveSite } from "../../../sites/site.ts";
import { serveTarget } from "../../../sites/target.ts";
import { newUser } from "../../../support/command.ts";
import { seeded } from "../../../support/random.ts";
import { sized } from "../../../support/size.ts";
import { booruEntry } from "./porting.ts";

const numbers = [1, 2, 3, 4, 5, 6, 7, 8];

const instants = ["stored", "arriving", "answered"];
/** The round trip has every kind for both boorus, so the others may do with one. */
const someInstants = sized(["stored"], instants);

/** Kills the port at these kinds of instant, with replies lost meanwhile, then lets it end. */
const portWithKills = async (kinds, user, site, ...args: string[]) => {
  const command = ["port", ...args, "--no-header", "--yes", "--json"];
  const random = seeded(args.join().length);
  for (const how of kinds) {
    const { child, finished } = user.start(...command);
    const kill = () => child.kill("SIGKILL") && finished;
    let left = 2;
    site.rules.afterPost = async () => {
      if (--left > 0) return true;
      if (how === "stored") await kill();
      if (how === "answered") setTimeout(kill, random.below(15));
    };
    site.intercept = async ({ method }) =>
      left <= 0 && method === "POST" && !!(await kill());
    expect((await finished).status, how).toBe(null);
  }
  site.rules.afterPost = site.intercept = undefined;
  const output = await user.ok(...command);
  expect(output).not.toContain(apiKey);
  expect(JSON.parse(output).readBack.differences).toEqual([]);
};

const oldBooru = async () => {
  const site = await serveBooru(philomena);
  for (const id of numbers) {
    site.addImage({
      bytes: picture(id),
      tags: [
        id % 2 ? "safe" : "explicit",
        "artist:ann",
        "blue sky",
        "oc:alice",
      ],
      sources: [`https://art.example/${id}`],
      description: `**View** ${id}${id > 1 ? `, after >>${id - 1}` : ""}`,
    });
    // They are alike, so that one could be taken for the one before it.
    if (id % 4 === 1)
      for (const _ of [1, 2]) site.addComment(id, { body: "nice" });
  }
  return site;
};

const source = (site) => ({ url: site.url, rate: 0, filter: "everything" });

it("ports Philomena to Danbooru and back through kills, with nothing doubled", async () => {
  const user = newUser();
  const old = await oldBooru();
  const [there, back] = await Promise.all(
    [danbooru, philomena].map((engine) => serveBooruTarget(engine)),
  );
  there.addImage({ id: 100, bytes: picture(100) });
  there.expunge(100);
  const [middle, fresh] = [there, back].map((site) =>
    booruEntry(site, user.home),
  );
  user.configure({ sites: { old: source(old), middle, fresh } });

  await user.ok("mirror", "old/images");
  await portWithKills(instants, user, there, "old/images", there.url);
  expect([...there.images.values()].map(({ rating }) => rating).join("")).toBe(
    "gegegege",
  );
  expect(there.images.get(102)).toMatchObject({
    tags: ["ann", "blue_sky", "alice_(oc)"],
    description: "[b]View[/b] 2, after post #101",
  });
  expect(there.comments.map(({ image }) => image)).toEqual([
    101, 101, 105, 105,
  ]);
  expect(there.rules.accidents).toEqual([]);

  await user.ok("mirror", "middle/images");
  await portWithKills(instants, user, back, "middle/images", "fresh");
  const essence = (site) =>
    [...site.images.values()].map((one) => ({
      bytes: one.original ?? one.bytes,
      tags: one.tags.toSorted(),
      sources: one.sources,
      description: one.description,
    }));
  expect(essence(back)).toEqual(essence(old));
});

it("ports a booru into an imageboard through kills, an image to a thread", async () => {
  const user = newUser();
  const site = await serveTarget(jschan, unhurried);
  const old = source(await oldBooru());
  user.configure({ sites: { old, fresh: targetEntry(site, user.home) } });
  await user.ok("mirror", "old/images");
  await portWithKills(someInstants, user, site, "old/images", "fresh/new");
  const threads = textsOn(site).reverse();
  expect(threads.map((posts) => posts.slice(1).join())).toEqual(
    numbers.map((id) => (id % 4 === 1 ? "nice,nice" : "")),
  );
  expect(threads[1][0]).toMatch(
    /Rating: explicit\nTags: .*blue sky.*\nSource: https:\/\/art.example\/2/,
  );
  const posts = [...site.board("new").posts.values()];
  expect(posts.flatMap(({ files }) => files.map(({ bytes }) => bytes))).toEqual(
    numbers.map((id) => picture(id)),
  );
});

it.each([philomena, danbooru])(
  "ports an imageboard into $name through kills, with the key from the environment",
  async (engine) => {
    const user = newUser({ BUMP_API_KEY: apiKey });
    const old = await serveSite(lynxchan);
    const files = numbers.map((id) => pictureFile(id));
    old.post("b", { text: "Views", files: files.slice(0, 3) });
    for (const one of files.slice(3)) {
      old.post("b", { thread: 1, text: "bump" });
      old.post("b", { thread: 1, files: [one] });
    }
    const site = await serveBooruTarget(engine);
    user.configure({ defaults: { portSettle: 0 } });
    await user.ok("mirror", old.boardUrl("b"), "--rate", "0");
    const given = "--username admin --rate 0 --rating safe --tags hills,sky";
    await portWithKills(
      someInstants,
      user,
      site,
      `${old.host}/b`,
      site.url,
      ...given.split(" "),
    );
    const images = [...site.images.values()];
    expect(images.map((one) => one.original ?? one.bytes)).toEqual(
      files.map(({ bytes }) => bytes),
    );
    expect(images[3].sources).toEqual([`${old.url}b/res/1.html#3`]);
    expect(site.comments).toHaveLength(engine === danbooru ? 5 : 0);
  },
);
