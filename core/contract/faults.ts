import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import * as Effect from "effect/Effect";
import { type BumpError, reasons } from "../base/error.ts";
import {
  addConversation,
  addThread,
  type Checks,
  type Trial,
} from "./trial.ts";
import { openVisitor, type Visitor } from "./visitor.ts";

type Answer = readonly [what: string, status: number, body: string];

const nonsense: ReadonlyArray<Answer> = [
  ["a page", 200, "<!doctype html><title>Welcome</title>"],
  ["cut JSON", 200, '{"posts":[{"no":'],
  ["nothing", 200, ""],
  ["null", 200, "null"],
  ["an empty object", 200, "{}"],
  ["an error object", 200, '{"error":"Try again later"}'],
  ["a list of strangers", 200, '[{"stranger":true},7]'],
  ["a server error", 500, "[]"],
];

/** Visits a server that gives each answer in turn, to every request. */
const withStranger = async (
  { adapter, site }: Trial,
  answers: ReadonlyArray<Answer>,
  check: (visitor: Visitor, what: string) => Promise<void>,
): Promise<undefined> => {
  let answer = { status: 0, body: "" };
  const server = createServer((_, response) => {
    response.writeHead(answer.status, { connection: "close" }).end(answer.body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  // Its own addresses alone, so that no request goes to the engine's usual hosts.
  const settings = { ...site.settings, apiUrl: url, mediaUrl: url };
  const visitor = await openVisitor(
    { ...adapter, manners: undefined },
    { url, board: site.board, settings },
  );
  try {
    for (const [what, status, body] of answers) {
      answer = { status, body };
      await check(visitor, what);
    }
  } finally {
    await visitor.close();
    server.close();
  }
};

const mustFail = async (
  call: Effect.Effect<unknown, BumpError>,
  message: string,
) => {
  const outcome = await Effect.runPromise(Effect.either(call));
  assert.ok(outcome._tag === "Left", message);
  assert.ok(reasons.includes(outcome.left.reason), "A failure has a reason.");
};

export const faults: Checks = {
  "keeps an odd post raw, and the rest of its thread": async ({
    site,
    visitor,
  }) => {
    const made = await addConversation(site);
    if (!made || !site.breakReply) return "skipped";
    await site.breakReply(made.thread, made.replies[1]);
    const { posts } = await visitor.thread(made.thread);
    const odd = posts.filter(({ problem }) => problem !== null);
    assert.equal(posts.length, 4);
    assert.equal(odd.length, 1);
    assert.ok(odd[0]?.raw, "An odd post's record is kept in `raw`.");
  },

  "fails on a reply that is no thread": async (trial) => {
    const id = await addThread(trial.site);
    return withStranger(trial, nonsense, (visitor, what) =>
      mustFail(visitor.fetchThread(id), `It takes ${what} for an answer.`),
    );
  },

  "fails on a reply that lists no threads, and never calls it empty": (trial) =>
    withStranger(trial, nonsense, (visitor, what) =>
      mustFail(
        visitor.hasFeed ? visitor.followFeed() : visitor.catalog(),
        `It takes ${what} for an answer.`,
      ),
    ),

  "does not recognise a stranger": (trial) =>
    withStranger(
      trial,
      [...nonsense, ["404", 404, ""]],
      async ({ importer, client }, what) => {
        const root = client.root();
        for (const at of [{ root }, { root, board: trial.site.board }]) {
          const known = await Effect.runPromise(
            Effect.orElseSucceed(importer.recognize(client, at), () => false),
          );
          assert.ok(!known, `It recognises a site that answers ${what}.`);
        }
      },
    ),
};
