import * as Effect from "effect/Effect";
import {
  fillPath,
  type Importer,
  rootBoard,
  whenFetched,
} from "../../../core/index.ts";
import type { Reader } from "../../kit/imageboard/lazy.ts";
import { firstSign, sign } from "../../kit/imageboard/recognize.ts";
import { fetchAs, ifServed } from "../../kit/imageboard/requests.ts";
import { sourceOf } from "../../kit/imageboard/source.ts";
import { folderOf } from "../../kit/pages/links.ts";
import { readCatalog, readThread } from "./thread.ts";

const catalogPath = (board: string) => `${folderOf(board)}catalog.json`;
const threadPath = (board: string, thread: string) =>
  folderOf(board) + fillPath("res/{thread}.json", { thread });

/** `pages` reads what the JSON leaves out: e-mail addresses, and so sage, and the titles of staff and board. */
export const readerBeside = (pages: Importer): Reader => ({
  boards: (client) => pages.boards?.(client) ?? Effect.succeed([]),

  catalog: (client, board, since) =>
    fetchAs(
      client,
      catalogPath(board),
      "a TinyIB catalog",
      (json) => readCatalog(json, client.settings.fields),
      since,
    ),

  thread: (client, board, id, since) =>
    whenFetched(
      fetchAs(
        client,
        threadPath(board, id),
        "a TinyIB thread",
        (json) => readThread(json, sourceOf(client, board, id)),
        since,
      ),
      Effect.fnUntraced(function* (thread) {
        const page = yield* ifServed(pages.thread(client, board, id)).pipe(
          Effect.catchIf(
            ({ reason }) => reason === "malformed" || reason === "refused",
            () => Effect.succeed(undefined),
          ),
        );
        const shown = new Map(page?.thread.posts.map((one) => [one.id, one]));
        const posts = thread.posts.map((post) => {
          const { email = null, capcode = null } = shown.get(post.id) ?? {};
          return { ...post, email, capcode };
        });
        return { thread: { ...thread, posts }, board: page?.board };
      }),
    ),

  recognize: (client, { board = rootBoard, thread }) =>
    firstSign([
      sign(client, catalogPath(board), (json, fields) =>
        Boolean(readCatalog(json, fields)),
      ),
      thread !== undefined &&
        sign(client, threadPath(board, thread), (json) =>
          Boolean(readThread(json, sourceOf(client, board, thread))),
        ),
    ]),
});
