import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { captures } from "../../../support/needs.ts";

/** Holds the records of the crawled board against its database. */
export const expectTruth = (records) => {
  const truth = JSON.parse(
    readFileSync(captures("vichan-crawls", "truth.json"), "utf8"),
  );
  const seen = truth.posts.filter((post) => post.seen !== "never");
  const byId = new Map(records.map((one) => [Number(one.id), one]));
  expect([...byId.keys()].sort((a, b) => a - b)).toEqual(
    seen.map((post) => post.number),
  );
  expect(records).toHaveLength(seen.length);
  for (const post of seen) {
    const held = byId.get(post.number);
    const text = post.text.replace(/'''|\*\*/g, "");
    if (post.textCut) expect(held.text).toMatch(/^Cairn 1: .*not there$/s);
    expect({ ...held, cut: held.cut ?? false }).toMatchObject({
      thread: String(post.thread),
      time: new Date(post.time).toISOString(),
      name: post.name,
      trip: post.trip,
      email: post.email,
      subject: post.subject,
      text: post.textCut ? text.slice(0, held.text.length) : text,
      cut: post.textCut,
      state: post.deleted ? "deleted" : "present",
      problem: null,
      revisions: [],
      files: post.files.map(({ name, spoiler, captured, sha256 }) => ({
        name,
        spoiler,
        ...(captured === "full"
          ? { state: "stored", sha256 }
          : {
              state: "missing",
              sha256: null,
              thumbnailOnly: expect.any(String),
            }),
      })),
    });
  }
};
