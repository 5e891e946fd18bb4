import { describe, expect, test } from "vitest";
import { adaptersWith } from "../../../../adapters/index.ts";
import {
  type Fixture,
  importerContract,
} from "../../../../core/contract/index.ts";
import {
  danbooru,
  listenBooru,
  philomena,
  twibooru,
} from "../../../sites/boorus.ts";

const openImages = async (engine, options): Promise<Fixture> => {
  const site = await listenBooru(engine, options);
  const edit = (reply: string, change) =>
    site.editMessage(site.comments[Number(reply.slice(1)) - 1], change);
  return {
    url: site.url,
    board: "images",
    pageUrl: (thread) =>
      thread ? site.imageUrl(+thread) : site.searchUrl("hills"),
    addThread: ({ text, file }) =>
      String(site.addImage({ description: text, ...file }).id),
    deleteThread: (thread) => site.remove(+thread),
    addReply: (thread, { text }) =>
      `c${site.addComment(+thread, { body: text }).id}`,
    editReply: (_, reply, body) => edit(reply, { body }),
    deleteReply: (_, reply) => edit(reply, { hidden: true }),
    breakReply: (_, reply) => edit(reply, { wire: { created_at: "soon" } }),
    close: site.close,
  };
};

/** A feed has no catalog. Every other check must apply. */
const aboutCatalogs = [
  "reports a board that never was as absent",
  "keeps the fingerprint of a thread that has not changed",
];

describe.each([
  ["Philomena", philomena, {}],
  ["Philomena of 2020", philomena, { old: true }],
  ["Twibooru", twibooru, {}],
  ["Danbooru", danbooru, {}],
  ["Danbooru of 2020", danbooru, { old: true }],
])("%s", (_, engine, options) => {
  const adapter = adaptersWith().engines.find(
    ({ name }) => name === engine.name,
  );
  for (const { name, run } of importerContract(adapter, () =>
    openImages(engine, options),
  )) {
    const outcome = aboutCatalogs.includes(name) ? "skipped" : "passed";
    test(name, async () => expect(await run()).toBe(outcome));
  }
});
