import * as Effect from "effect/Effect";
import { postKey, posts, threadKey, threads } from "../archive/tables.ts";
import { bestOf } from "../model/file.ts";
import { publicPost } from "../model/visibility.ts";
import { addressKey, servedAs } from "../query/file-address.ts";
import { foldLabel } from "../query/words.ts";
import { locate } from "./find.ts";
import { withIndex } from "./follow.ts";
import { addressToken, labelToken } from "./schema.ts";

/** A popular picture has one address on engines that name files by their hash. */
const mostPosts = 200;

/** The held file that a site served at an address, whole or as a thumbnail. */
export const fileServedAt = Effect.fnUntraced(function* (
  site: string,
  address: string,
  isPublic: boolean,
) {
  const match = `"${addressToken(addressKey(address))}" "${labelToken("site", foldLabel(site))}"`;
  const found = yield* withIndex((index) => {
    const rows = index.column(
      `SELECT p.n FROM text CROSS JOIN post p ON p.n = text.rowid
       WHERE text MATCH ? ${isPublic ? "AND NOT p.private" : ""}
       ORDER BY text.rowid DESC LIMIT ${mostPosts}`,
      match,
    );
    return locate(index, rows, isPublic);
  });
  for (const { ref } of found) {
    const thread = yield* threads.get(threadKey(ref.thread));
    const held = yield* posts.get(postKey(ref));
    if (!held || thread?.site !== site) continue;
    if (isPublic && thread.state === "deleted") continue;
    for (const listed of (isPublic ? publicPost(held) : held)?.files ?? []) {
      const form = servedAs(address, thread.board, listed);
      const file = bestOf(listed);
      if (form && file) return { file, form };
    }
  }
  return undefined;
});
