import type { Fixture } from "../../core/contract/index.ts";
import { type Engine, listenSite, type SiteOptions } from "./site.ts";

/** A stand-in imageboard as the importer contract drives it. */
export const openFixture = async (
  engine: Engine,
  options?: SiteOptions,
): Promise<Fixture> => {
  const site = await listenSite(engine, options);
  const board = site.addBoard("b").id;
  const post = ({ text, file }, thread?: number) =>
    String(site.post(board, { thread, text, files: file ? [file] : [] }).no);
  const noTime = { time: "soon", date: "soon", creation: "soon" };
  return {
    url: site.url,
    board,
    pageUrl: (thread) =>
      thread ? site.threadUrl(board, +thread) : site.boardUrl(board),
    addThread: (given) => post(given),
    addReply: (thread, given) => post(given, +thread),
    editReply: (_, reply, text) => site.edit(board, +reply, { text }),
    breakReply: (_, reply) => site.edit(board, +reply, { wire: noTime }),
    deleteReply: (_, reply) => site.deletePost(board, +reply),
    deleteThread: (thread) => site.deleteThread(board, +thread),
    close: site.close,
  };
};
