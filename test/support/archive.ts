import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { rememberBoard, rememberSite } from "../../core/archive/boards.ts";
import { updatePost } from "../../core/archive/write.ts";
import { saveThread } from "../../core/mirror/save.ts";
import { emptyTally } from "../../core/mirror/tally.ts";
import { makeAttachment } from "../../core/model/file.ts";
import { makePost } from "../../core/model/post.ts";
import { fromPlainText } from "../../core/model/text.ts";
import { postRef } from "../../core/model/thread.ts";
import { networkLayer } from "../../daemon/network.ts";
import { archiveLayer, configLayer } from "../../daemon/services.ts";
import { storeBytes } from "./blobs.ts";

/** Every service, on the archive at `path`, with `data` as its sites.json. */
const services = (path: string, data = {}) =>
  networkLayer.pipe(
    Layer.provideMerge(archiveLayer(path, true)),
    Layer.provideMerge(
      configLayer({ file: join(path, "..", "sites.json"), data, flags: {} }),
    ),
  );

/** Runs an effect in this process, with the archive open for it alone. */
export const inArchive = (path: string, effect, data = {}) =>
  Effect.runPromise(
    Effect.provide(Effect.scoped(effect), services(path, data)),
  );

export const epoch = Date.UTC(2020, 0, 1);

const contents = new Map<string, Uint8Array>();

/** A listed file. `seed` stores `bytes` for it; without them it stays pending. */
export const file = (name: string, bytes?: Uint8Array, more = {}) => {
  const url = `/src/${contents.size}/${encodeURIComponent(name)}`;
  contents.set(url, bytes);
  return makeAttachment({ name, urls: [url], ...more });
};

/** A served post, made a minute after the number before it. */
export const post = (id: number | string, text = "", more = {}) =>
  makePost({
    id: String(id),
    time: epoch + Number(String(id).replace(/\D/g, "")) * 60_000,
    name: "Anonymous",
    body: fromPlainText(text),
    ...more,
  });

/** A served thread, whole. */
export const thread = (posts, more = {}) => ({
  id: posts[0].id,
  flags: {},
  posts,
  extent: "whole",
  ...more,
});

/** Merges served threads into `site/board`, as a mirror would. */
export const seed = (
  name: string,
  threads,
  { engine = "vichan", ...info } = {},
) =>
  Effect.gen(function* () {
    const [site, board] = name.split("/");
    yield* rememberSite({ name: site, engine, url: `http://${site}/` });
    yield* rememberBoard(site, { id: board, ...info });
    for (const served of threads) {
      const held = yield* saveThread(
        { ref: { site, board }, tally: emptyTally() },
        served,
      );
      for (const one of held?.posts ?? []) {
        for (const [position, listed] of one.files.entries()) {
          const bytes = contents.get(listed.urls[0]);
          if (!bytes || listed.state !== "pending") continue;
          const blob = yield* storeBytes([bytes]);
          const stored = {
            ...listed,
            ...blob,
            mime: blob.mime ?? listed.mime,
            state: "stored",
          };
          yield* updatePost(postRef(held, one), (was) => ({
            ...was,
            files: was.files.with(position, stored),
          }));
        }
      }
    }
  });
