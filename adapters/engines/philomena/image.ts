import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import type { BumpError, Fetched, ThreadRead } from "../../../core/index.ts";
import { imagesBoard } from "../../kit/booru/boards.ts";
import { notAList } from "../../kit/booru/requests.ts";
import { idOf, type Replies } from "../../kit/booru/wire.ts";
import type { Api } from "./api.ts";
import { makeCategories } from "./categories.ts";
import { readImage, removalOf } from "./wire.ts";

/** One image by its number, to which no filter applies. `whole` says that no comment was left out. */
export const fetchImage = Effect.fnUntraced(function* (
  api: Api,
  id: string,
  commentsOn: (
    image: unknown,
  ) => Effect.Effect<Replies & { whole?: boolean }, BumpError>,
): Effect.fn.Return<Fetched<ThreadRead>, BumpError> {
  const path = `${api.routes.image}s/${encodeURIComponent(id)}`;
  const reply = /^\d+$/.test(id) ? yield* api.get(path) : undefined;
  if (reply === undefined) return { kind: "absent" };
  const image = reply[api.routes.image];
  if (idOf(image) === undefined)
    return yield* notAList(api.client, api.routes.base + path);
  const removal = removalOf(image);
  if (removal)
    return { kind: "absent", removed: true, note: removal.note ?? "deleted" };
  const categories = yield* makeCategories(api, yield* Clock.currentTimeMillis)(
    [image],
    "stale",
  );
  const { whole, ...comments } = yield* commentsOn(image);
  const thread = readImage(image, api.source, categories, comments);
  return {
    kind: "ok",
    value: {
      board: imagesBoard,
      thread: whole ? { ...thread, extent: "whole" } : thread,
    },
  };
});
