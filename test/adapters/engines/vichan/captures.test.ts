import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { serveRecorded } from "../../../sites/recorded.ts";
import { newUser } from "../../../support/command.ts";
import { lacking } from "../../../support/gaps.ts";
import { captures, lacksCaptures } from "../../../support/needs.ts";

const truthOf = (snapshot: string, board = "demo") =>
  JSON.parse(readFileSync(captures("vichan/truth.json"), "utf8")).snapshots[
    snapshot
  ].boards[board].threads;

const expectAgreement = (records, threads) => {
  for (const thread of threads) {
    const held = records.filter(
      (one) => one.thread === String(thread.no) && one.state === "present",
    );
    expect(held[0]).toMatchObject({
      threadState: "live",
      sticky: thread.sticky,
      locked: thread.locked,
      cyclic: thread.cycle,
    });
    expect(held).toMatchObject(
      thread.posts.map((post) => ({
        id: String(post.no),
        time: new Date(post.time * 1000).toISOString(),
        name: post.name || null,
        trip: post.trip || null,
        capcode: post.capcode || null,
        email: post.email?.replace("&amp;", "&") || null,
        subject: post.subject || null,
        embed: post.embed || null,
        banMessage: post.modifiers["ban message"] ?? null,
        flag: post.modifiers.flag ? { name: post.modifiers["flag alt"] } : null,
        problem: null,
        ...(/^[\w\s.,>]*$/.test(post.text ?? "") &&
          !/\.\.|\t/.test(post.text) && {
            text: (post.text ?? "").replaceAll("\r", ""),
          }),
        files: post.files.map((file) =>
          file.deleted
            ? { removed: true }
            : {
                name: file.name_as_sent,
                sha256: file.sha256,
                size: file.size,
                state: "stored",
                spoiler: file.spoiler,
                removed: false,
                claims: { md5: file.db_md5, size: file.db_size },
              },
        ),
      })),
    );
  }
};

const recordedSite = async (first: string, root = "") => {
  const state = { snapshot: first, pages: true };
  const site = await serveRecorded((path) =>
    state.pages || !path.endsWith(".html")
      ? captures("vichan", state.snapshot, path)
      : undefined,
  );
  const user = newUser();
  const mirror = async (...flags: string[]) => {
    await user.ok("mirror", `${site.url}${root}demo/`, "--rate", "0", ...flags);
    const [name] = JSON.parse(await user.ok("status", "--json")).boards;
    expect(lacking(name)).toEqual({});
    return user.records(`${name.site}/demo`);
  };
  return { state, user, mirror };
};

const byId = (records) => Object.fromEntries(records.map((r) => [r.id, r]));
const revised = (records) =>
  records.filter(({ revisions }) => revisions.length > 0).map(({ id }) => id);

describe.skipIf(lacksCaptures())("a real vichan's output", () => {
  test("agrees with its database, before and after it changes", async () => {
    const { state, user, mirror } = await recordedSite("t0");
    const before = await mirror();
    expect(before).toHaveLength(48);
    expectAgreement(before, truthOf("t0"));
    const was = byId(before);
    expect(was[6].text).toBe(
      `Code:\nif (a < b && c > "d") {\n\treturn '''not bold''';\n}\nafter the code`,
    );
    expect(was[3].text).toBe("Raw HTML from an admin: \none\ntwo");
    expect(was[16].quotes).toEqual(["6"]);
    expect(was[17].quotes).toEqual([]);

    // The edit of 47 and the loss of 41's file do not show in the catalog.
    state.snapshot = "t1";
    const after = await mirror("--force");
    expect(after).toHaveLength(52);
    expectAgreement(after, truthOf("t1"));
    const now = byId(after);
    for (const id of [18, 26])
      expect(now[id]).toEqual({ ...was[id], state: "deleted" });
    for (const id of [43, 44])
      expect(now[id]).toEqual({ ...was[id], threadState: "deleted" });
    expect(now[41].files).toEqual([{ ...was[41].files[0], removed: true }]);
    expect(revised(after)).toEqual(["47"]);
    expect(now[47].revisions).toMatchObject([{ text: was[47].text }]);
    expect(now[19]).toEqual(was[19]);
    await user.ok("verify", "--bytes");
  });

  test("shows all but the silent changes without a recheck", async () => {
    const { state, mirror } = await recordedSite("t0");
    await mirror();
    state.snapshot = "t1";
    const after = await mirror();
    const silent = [40, 46];
    expectAgreement(
      after,
      truthOf("t1").filter(({ no }) => !silent.includes(no)),
    );
    expect(byId(after)[43].threadState).toBe("deleted");
  });

  test("has no edits when its pages come and go", async () => {
    const { state, mirror } = await recordedSite("t0");
    state.pages = false;
    const bare = byId(await mirror());
    expect(bare[22].files).toMatchObject([{ spoiler: true, state: "stored" }]);
    expect([bare[37].flag, bare[38].banMessage]).toEqual([null, null]);

    state.pages = true;
    const full = await mirror("--force");
    expect(byId(full)[37].flag).toMatchObject({ code: "teapot" });
    expect(revised(full)).toEqual([]);
    state.pages = false;
    expect(await mirror("--force")).toEqual(full);
  });

  test.each([
    ["default", "stock/"],
    ["v5.1.5", "old/"],
  ])("agrees in %s, a sub-directory", async (snapshot, root) => {
    const { mirror } = await recordedSite(snapshot, root);
    expectAgreement(await mirror(), truthOf(snapshot));
  });
});
