import { describe, expect, test } from "vitest";
import { engines } from "../sites/engines.ts";
import { pictureFile } from "../sites/model.ts";
import { serveSite } from "../sites/site.ts";
import { newUser } from "../support/command.ts";

describe.each(engines)("$name", (engine) => {
  test("an unchanged board costs 1 request, and a reply at most 3 and its files", async () => {
    const site = await serveSite(engine);
    for (const seed of [1, 2, 3])
      site.post("b", { text: `Thread ${seed}`, files: [pictureFile(seed)] });
    const user = newUser();
    const mirror = async () => {
      site.requests.length = 0;
      await user.ok("mirror", site.boardUrl("b"), "--rate", "0");
      return site.requests.map(({ path }) => path);
    };
    await mirror();
    expect(await mirror()).toEqual(["/b/catalog.json"]);

    site.sage("b", { thread: 1, text: ">>1\nYes", files: [pictureFile(4)] });
    const paths = await mirror();
    expect(paths.filter((path) => path.endsWith(".png"))).toHaveLength(1);
    expect(paths.length).toBeLessThanOrEqual(4);
    const records = await user.records(`${site.host}/b`);
    expect(records.find(({ id }) => id === "4")).toMatchObject({
      text: ">>1\nYes",
      quotes: ["1"],
      files: [{ name: "hills-4.png", state: "stored" }],
    });
  });
});
