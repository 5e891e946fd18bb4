import assert from "node:assert/strict";
import { isEdit } from "../mirror/merge-post.ts";
import { plainText } from "../model/text.ts";
import { addConversation, addThread, type Checks } from "./trial.ts";
import { served, succeeding, type Visitor } from "./visitor.ts";

/** Gives, each time, the threads that a pass would now take to have changed. */
const watcher = (visitor: Visitor) => {
  const seen = new Map<string, string>();
  let since: Parameters<Visitor["catalog"]>[0];
  return async (): Promise<string[]> => {
    if (visitor.hasFeed)
      return (await succeeding(visitor.followFeed())).map(({ id }) => id);
    const fetched = await succeeding(visitor.catalog(since));
    if (fetched.kind === "unchanged") return [];
    const { threads } = served(fetched, "The catalog");
    since = fetched.kind === "ok" ? fetched.validators : undefined;
    const changed = threads.filter(
      (one) => seen.get(one.id) !== one.fingerprint,
    );
    for (const { id, fingerprint } of changed) seen.set(id, fingerprint);
    return changed.map(({ id }) => id);
  };
};

export const changes: Checks = {
  "shows a new thread on the next pass": async ({ site, visitor }) => {
    const changed = watcher(visitor);
    await addThread(site, 1);
    await changed();
    const id = await addThread(site, 2);
    assert.ok((await changed()).includes(id));
  },

  "shows a new reply on the next pass": async ({ site, visitor }) => {
    if (!site.addReply) return "skipped";
    const changed = watcher(visitor);
    const id = await addThread(site, 1);
    await addThread(site, 2);
    await changed();
    await site.addReply(id, { text: "News" });
    assert.ok((await changed()).includes(id));
  },

  "keeps the fingerprint of a thread that has not changed": async ({
    site,
    visitor,
  }) => {
    if (visitor.hasFeed) return "skipped";
    const changed = watcher(visitor);
    const id = await addThread(site);
    await changed();
    // Enough to push it on to another page.
    for (let n = 1; n <= 16; n++) await addThread(site, n);
    assert.ok(!(await changed()).includes(id));
  },

  "shows an edit, even to a conditional request": async ({ site, visitor }) => {
    const made = await addConversation(site);
    if (!made || !site.editReply) return "skipped";
    const first = await succeeding(visitor.fetchThread(made.thread));
    const before = served(first, "The thread").thread.posts;
    await site.editReply(made.thread, made.replies[1], "Changed");
    const since = first.kind === "ok" ? first.validators : undefined;
    const again = await succeeding(visitor.fetchThread(made.thread, since));
    const edited = served(again, "The edited thread").thread.posts.filter(
      (post, at) => isEdit(before[at] ?? post, post),
    );
    assert.deepEqual(
      edited.map(({ id, time, body }) => [id, time, plainText(body)]),
      [[made.replies[1], before[2]?.time, "Changed"]],
    );
  },

  "shows that a reply was deleted": async ({ site, visitor }) => {
    const made = await addConversation(site);
    if (!made || !site.deleteReply) return "skipped";
    const [first, deleted, last] = made.replies;
    await site.deleteReply(made.thread, deleted);
    const { posts, extent, deletedPosts } = await visitor.thread(made.thread);
    assert.deepEqual(
      posts.slice(1).map(({ id }) => id),
      [first, last],
    );
    assert.ok(extent === "whole" || deletedPosts?.includes(deleted));
  },

  "reports a deleted thread as absent": async ({ site, visitor }) => {
    const kept = await addThread(site, 1);
    const deleted = await addThread(site, 2);
    await site.deleteThread(deleted);
    const fetched = await succeeding(visitor.fetchThread(deleted));
    // Some engines go on serving it, and say that it is removed.
    const marked = fetched.kind === "ok" && fetched.value.thread.removed;
    assert.ok(fetched.kind === "absent" || marked);
    assert.deepEqual(await visitor.listed(), [kept]);
  },
};
