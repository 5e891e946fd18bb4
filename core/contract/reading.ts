import assert from "node:assert/strict";
import { asRoot } from "../config/layers.ts";
import { isEdit } from "../mirror/merge-post.ts";
import { plainText } from "../model/text.ts";
import { addConversation, addThread, type Checks, pixel } from "./trial.ts";
import { succeeding } from "./visitor.ts";

const awkward = `1 < 2 & "3" > 0, l'été\n日本語 🎌`;
/** More than one page of most catalogs. */
const manyThreads = 23;
const unusedNumber = "987654";

export const reading: Checks = {
  "locates and recognises a pasted board and thread": async ({
    site,
    visitor: { importer, client },
  }) => {
    for (const thread of [await addThread(site), undefined]) {
      const url = site.pageUrl(thread);
      const at = importer
        .locate(new URL(url))
        .find(({ root, board }) => root === site.url && board === site.board);
      assert.ok(at, `${url} is not located on its site and board.`);
      assert.equal(at.thread, thread);
      const known = await succeeding(importer.recognize(client, at));
      assert.ok(known, `${url} is not recognised.`);
    }
  },

  "gives well-formed roots for any address": async ({ site, visitor }) => {
    for (const path of ["", "%", "%E0%A4/x", "a//b/../", "?=&#", "1/2/3/4.5"]) {
      for (const { root } of visitor.importer.locate(new URL(path, site.url)))
        assert.equal(root, asRoot(root), "A root ends in a slash.");
    }
  },

  "lists no threads on an empty board": async ({ visitor }) => {
    assert.deepEqual(await visitor.listed(), []);
  },

  "lists every thread": async ({ site, visitor }) => {
    const ids: string[] = [];
    for (let n = 0; n < manyThreads; n++) ids.push(await addThread(site, n));
    assert.deepEqual(await visitor.listed(), ids.sort());
  },

  "names the board, if it lists any": async ({ site, visitor }) => {
    const { importer, client } = visitor;
    const boards =
      importer.boards && (await succeeding(importer.boards(client)));
    if (!boards?.length) return "skipped";
    assert.ok(boards.some(({ id }) => id === site.board));
  },

  "gives a post's text as it was written, and its record": async ({
    site,
    visitor,
  }) => {
    const id = await site.addThread({ text: awkward, file: pixel(0) });
    const thread = await visitor.thread(id);
    const [opening] = thread.posts;
    assert.equal(thread.id, id);
    assert.equal(opening?.problem, null);
    assert.equal(plainText(opening.body), awkward);
    assert.ok(opening.raw, "The engine's own record is kept in `raw`.");
    assert.ok(opening.time > Date.UTC(1990, 0), "A time is in milliseconds.");
  },

  "gives an address that serves a file's bytes": async ({ site, visitor }) => {
    const file = pixel(7);
    const id = await site.addThread({ text: "A picture", file });
    const { files = [] } = (await visitor.thread(id)).posts[0] ?? {};
    assert.equal(files.length, 1);
    const base = asRoot(visitor.client.settings.mediaUrl ?? site.url);
    for (const url of files[0]?.urls ?? []) {
      const reply = await fetch(new URL(url, base));
      const bytes = Buffer.from(await reply.arrayBuffer());
      if (reply.ok) return void assert.deepEqual(bytes, file.bytes);
    }
    assert.fail("No address of the file answers.");
  },

  "gives the replies in order, after the opening post": async ({
    site,
    visitor,
  }) => {
    const made = await addConversation(site);
    if (!made) return "skipped";
    const [, ...replies] = (await visitor.thread(made.thread)).posts;
    assert.deepEqual(
      replies.map(({ id, body }) => [id, plainText(body)]),
      ["One", "Two", "Three"].map((text, at) => [made.replies[at], text]),
    );
  },

  "reads a post the same however often it is asked for": async ({
    site,
    visitor,
  }) => {
    const id = await addThread(site);
    const [first] = (await visitor.thread(id)).posts;
    await site.addReply?.(id, { text: "A reply" });
    const [again] = (await visitor.thread(id)).posts;
    assert.ok(first && again);
    assert.deepEqual([again.id, again.time], [first.id, first.time]);
    assert.ok(!isEdit(first, again), "It would be stored as an edit.");
  },

  "reports a thread that never was as absent": async ({ visitor }) => {
    const { kind } = await succeeding(visitor.fetchThread(unusedNumber));
    assert.equal(kind, "absent");
  },

  "reports a board that never was as absent": async ({ visitor }) => {
    if (visitor.hasFeed) return "skipped";
    const { kind } = await succeeding(visitor.catalog(undefined, "nowhere"));
    assert.equal(kind, "absent");
  },
};
