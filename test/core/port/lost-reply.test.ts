import * as Effect from "effect/Effect";
import { describe, expect, it } from "vitest";
import { engines, lynxchan, vichan } from "../../sites/engines.ts";
import { post, thread } from "../../support/archive.ts";
import { porting, textsOn } from "./porting.ts";

const isPost = ({ method, url }) =>
  method === "POST" && /post|Thread\.js/.test(url);
const alike = [
  thread([1, 2, 3].map((id) => post(id, "bump"))),
  thread([post(4, "bump")]),
];
const once = [["bump"], ["bump", "bump", "bump"]];

describe.each(engines)("on $name", (engine) => {
  it("finds each post whose reply was lost, among others just like it", async () => {
    const { site, hold, port } = await porting(engine, {
      afterPost: () => true,
    });
    await hold(alike);
    expect((await port()).readBack).toMatchObject({
      agreeing: 4,
      differences: [],
    });
    expect(textsOn(site)).toEqual(once);
  });

  it("sends again a post that never arrived, and takes no earlier one for it", async () => {
    const { site, hold, port } = await porting(engine);
    let posts = 0;
    site.intercept = (request, response) =>
      isPost(request) && posts++ % 2 === 0 && !!response.writeHead(502).end();
    await hold(alike);
    await port();
    expect(textsOn(site)).toEqual(once);
  });

  it("doubles nothing when two ports run at once", async () => {
    const { site, hold, run, effect } = await porting(engine);
    await hold(alike);
    await run(Effect.all([effect(), effect()], { concurrency: 2 }));
    expect(textsOn(site)).toEqual(once);
  });
});

it("knows its post past a word filter and a stranger's reply", async () => {
  const filter = (text) => text.replace("soup", "stew");
  const { site, hold, port } = await porting(vichan, { filter });
  site.rules.afterPost = ({ thread: no }) =>
    !!site.post("new", { thread: no, text: "hello" });
  await hold([thread([post(1, "a"), post(2, "a bowl of soup for all of us")])]);
  await port();
  expect(textsOn(site)).toEqual([
    ["a", "hello", "a bowl of stew for all of us", "hello"],
  ]);
});

it("waits for a post that the target's cache shows late", async () => {
  const { site, hold, port } = await porting(
    lynxchan,
    {},
    { portSettle: "60s" },
  );
  let stale = 0;
  site.rules.afterPost = ({ no }) => {
    site.deletePost("new", no);
    stale = 3;
    site.intercept = () => void (--stale === 0 && site.restore("new", no));
    return true;
  };
  await hold([thread([post(1, "a"), post(2, "b")])]);
  await port();
  expect(textsOn(site)).toEqual([["a", "b"]]);
});

it("gives up on a target that stays down, and finishes in the next run", async () => {
  const { site, hold, port, fails } = await porting(
    lynxchan,
    {},
    { retries: 0 },
  );
  site.rules.afterPost = () => {
    site.intercept = (_, response) => !!response.writeHead(503).end();
    return true;
  };
  await hold([thread([post(1, "a"), post(2, "b")])]);
  expect((await fails()).reason).toBe("unreachable");
  site.rules.afterPost = site.intercept = undefined;
  await port();
  expect(textsOn(site)).toEqual([["a", "b"]]);
});
