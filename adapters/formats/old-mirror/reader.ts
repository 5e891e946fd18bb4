import type { OldReader } from "../../../core/import/old-reader.ts";
import * as jschan from "../../engines/jschan/thread.ts";
import * as lynxchan from "../../engines/lynxchan/thread.ts";
import * as tinyib from "../../engines/tinyib/thread.ts";
import { readPage } from "../../engines/vichan/page.ts";
import * as vichan from "../../engines/vichan/thread.ts";
import { listOf, numberOf, recordOf } from "../../kit/imageboard/wire.ts";
import { addressOf, engines, savedPages } from "./pages.ts";

export const reader: OldReader = {
  engines,
  addressOf,
  pages: savedPages,

  thread: ({ json, page: html }, source) => {
    for (const [engine, { readThread }] of Object.entries({
      jschan,
      lynxchan,
      // Its pages say more than its JSON.
      ...(html === undefined && { tinyib }),
    })) {
      const thread = readThread(json, source);
      if (thread) return { engine, thread };
    }
    const page = html === undefined ? undefined : readPage(html);
    const thread = vichan.readThread(json, source, page);
    const { title, description } = page ?? {};
    const board = title ? { id: source.board, title, description } : undefined;
    return thread && { engine: "vichan", thread, board };
  },

  catalog: (json, { fields }) => {
    const entries = (listOf(json) ?? []).flatMap(
      (item) => listOf(recordOf(item, fields).threads) ?? [item],
    );
    return new Map(
      entries.flatMap((entry): Array<[string, unknown]> => {
        const record = recordOf(entry, fields);
        const id = numberOf(record.no ?? record.postId ?? record.threadId);
        if (id === undefined) return [];
        if ("no" in record) return [[id, record.time && { posts: [entry] }]];
        // LynxChan's catalog leaves out too much of a post to stand in for it.
        return [[id, "postId" in record && { ...record, replies: [] }]];
      }),
    );
  },
};
